package supervisor

import (
	"net"
	"os"
	"slices"
	"strings"
)

// networkState is what the machine could use to reach a server.
type networkState struct {
	// means names each working link, address and default route.
	means []string
	// connected is set when an address can reach beyond this machine's own links.
	connected bool
}

// gained tells real news from Wi-Fi scans and renewed leases, which the kernel
// announces too.
func (n networkState) gained(before networkState) bool {
	return slices.ContainsFunc(n.means, func(means string) bool { return !slices.Contains(before.means, means) })
}

func readNetwork() networkState {
	links, err := net.Interfaces()
	if err != nil {
		// Not knowing must not stop the retries.
		return networkState{connected: true}
	}
	var state networkState
	for _, link := range links {
		if link.Flags&net.FlagUp == 0 || link.Flags&net.FlagRunning == 0 {
			continue
		}
		state.means = append(state.means, link.Name)
		addresses, _ := link.Addrs()
		for _, address := range addresses {
			if ip, ok := address.(*net.IPNet); ok && ip.IP.IsGlobalUnicast() {
				state.means = append(state.means, link.Name+" "+ip.String())
				state.connected = true
			}
		}
	}
	routes, _ := os.ReadFile("/proc/net/route")
	for route := range strings.Lines(string(routes)) {
		if fields := strings.Fields(route); len(fields) > 2 && fields[1] == "00000000" {
			state.means = append(state.means, fields[0]+" via "+fields[2])
		}
	}
	return state
}
