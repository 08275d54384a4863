package setup

import (
	"net/netip"
	"strings"
	"testing"

	"readersync/internal/plain/advice"
	"readersync/internal/testkit"
)

func TestTheHomeNetworksAddressIsOffered(t *testing.T) {
	for interfaces, want := range map[string]string{
		"docker0=172.17.0.1,virbr0=192.168.122.1,wlan0=10.0.0.7":                                     "10.0.0.7",
		"vEthernet (WSL)=172.20.0.1,Ethernet 2=192.168.56.1,Wi-Fi=fe80::1,Wi-Fi=192.168.178.20":      "192.168.178.20",
		"vEthernet (External)=192.168.1.9":                                                           "192.168.1.9",
		"en7=10.11.99.2,bridge100=192.168.64.1,en1=203.0.113.5,en0=172.16.4.4":                       "172.16.4.4",
		"eth0=169.254.3.3,tailscale0=100.64.0.2,VMware Network Adapter VMnet8=192.168.5.1,e=fd00::2": "",
	} {
		var all []interfaceAddress
		for one := range strings.SplitSeq(interfaces, ",") {
			name, address, _ := strings.Cut(one, "=")
			all = append(all, interfaceAddress{name, netip.MustParseAddr(address)})
		}
		if got := bestAddress(all); got != want {
			t.Errorf("%s: got %q, want %q", interfaces, got, want)
		}
	}
}

func TestAnotherHostKeepsPortPathNameAndEveryLogin(t *testing.T) {
	e := editorOf(t, map[string]string{"readersync.opml": `<outline text="Home" rs:user="ida" rs:password="hunter2">
		<outline xmlUrl="http://localhost:8080/opds?library_id=A"/><outline text="B" xmlUrl="http://localhost:8080/b"/></outline>`})
	testkit.Must(t, e.SetHost(t.Context(), "localhost", "192.168.1.20"))
	sources, err := e.Sources(t.Context())
	testkit.Must(t, err)
	var got []string
	for _, s := range sources {
		got = append(got, s.Name+" "+s.Access.URL+" "+s.Access.Password)
	}
	testkit.Equal(t, got, "localhost http://192.168.1.20:8080/opds?library_id=A hunter2", "B http://localhost:8080/b hunter2")
	if err := e.SetAddress(t.Context(), "B", sources[0].Access.URL); advice.Of(err).Kind != advice.CheckAddress {
		t.Errorf("two sources at one address: %v", err)
	}
}
