package setup

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/plain/advice"
)

// Loopback is a source on a reader's drive whose address means "this machine",
// which on the reader is the reader itself. It holds no secret.
type Loopback struct {
	// ID is the source's, or an included list's name. A draft has no ID and no Name.
	ID, Name string
	// Host is as in its address. Offered is this PC's own address on the network, or "" if none is known.
	Host, Offered string

	file string
	line int
}

// Warning words the problem, with the kind advice.UseOwnAddress and Offered as its value.
func (l Loopback) Warning() error {
	step := advice.Step{Kind: advice.UseOwnAddress, Value: l.Offered, Text: "give the server's address on your network in its place"}
	if l.Offered != "" {
		step.Text = fmt.Sprintf("put this PC's network address, %s, in its place, and let the server answer there", l.Offered)
	}
	return step.After(fmt.Errorf("on the reader, %s means the reader itself, so only a PC can sync this source", l.Host))
}

// Loopbacks lists such sources. A library that is no reader's drive has none.
func (e *Editor) Loopbacks(ctx context.Context) []Loopback {
	c, err := config.Load(ctx, e.configOptions())
	if err != nil {
		return nil // Check reports a file that cannot be read.
	}
	return e.loopbacksIn(c)
}

func (e *Editor) loopbacksIn(c *config.Config) []Loopback {
	return append(e.loopbacksAmong(c.Sources), e.loopbacksAmong(c.Unfetched)...)
}

func (e *Editor) loopbacksAmong(sources []config.Source) (found []Loopback) {
	for _, source := range sources {
		if address, err := opml.ParseURL(source.Access.URL); err == nil && isLoopback(address.Hostname()) {
			found = append(found, Loopback{ID: cmp.Or(source.ID, source.Name), Name: source.Name, Host: address.Hostname(), file: source.File, line: source.Line})
		}
	}
	if len(found) == 0 {
		return nil
	}
	reader, offered := e.reader(), ""
	if reader.Kind == devices.Generic {
		return nil
	}
	if !reader.OnDevice {
		offered = bestAddress(interfaceAddresses())
	}
	for i := range found {
		found[i].Offered = offered
	}
	return found
}

// LoopbackOf says whether a draft would be such a source.
func (e *Editor) LoopbackOf(d Draft) (Loopback, bool) {
	var source config.Source
	source.Access.URL = d.URL
	if found := e.loopbacksAmong([]config.Source{source}); len(found) > 0 {
		return found[0], true
	}
	return Loopback{}, false
}

// OnHost returns the draft with another host, such as a Loopback's Offered, and the same port, path and login.
func (d Draft) OnHost(host string) Draft {
	if address, err := opml.ParseURL(d.URL); err == nil {
		d.URL = new(onHost(address, host)).String()
	}
	return d
}

// SetHost is SetAddress for the host alone.
func (e *Editor) SetHost(ctx context.Context, source, host string) error {
	return e.change(ctx, Target{Source: source}, func(own *ownerFiles, m match) error {
		old, err := m.node.URL()
		if err != nil {
			return &agent.UsageError{Err: err}
		}
		return own.setAddress(m, onHost(old, host))
	})
}

func onHost(address *url.URL, host string) url.URL {
	moved := *address
	moved.Host = strings.TrimSuffix(net.JoinHostPort(host, address.Port()), ":")
	return moved
}

func (e *Editor) reader() devices.Info {
	o := e.options
	device, err := devices.Open(devices.Options{Host: o.Host, Library: o.Library, Kind: cmp.Or(o.Device, devices.Auto)})
	if err != nil {
		return devices.Info{Kind: devices.Generic}
	}
	return device.Info()
}

func isLoopback(host string) bool {
	if address, err := netip.ParseAddr(host); err == nil {
		return address.Unmap().IsLoopback() || address.IsUnspecified()
	}
	host = strings.TrimSuffix(host, ".")
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || host == "localhost.localdomain" || host == "127.1"
}

type interfaceAddress struct {
	name    string
	address netip.Addr
}

// interfaceAddresses asks the system, and sends nothing.
func interfaceAddresses() (found []interfaceAddress) {
	interfaces, _ := net.Interfaces()
	for _, i := range interfaces {
		if i.Flags&net.FlagRunning == 0 || i.Flags&(net.FlagLoopback|net.FlagPointToPoint) != 0 {
			continue
		}
		addresses, _ := i.Addrs()
		for _, a := range addresses {
			if prefix, err := netip.ParsePrefix(a.String()); err == nil {
				found = append(found, interfaceAddress{i.Name, prefix.Addr()})
			}
		}
	}
	return found
}

// bestAddress picks the IPv4 address that a reader on the home Wi-Fi is most likely to reach.
func bestAddress(all []interfaceAddress) string {
	all = slices.DeleteFunc(all, func(a interfaceAddress) bool {
		return !a.address.Is4() || !a.address.IsGlobalUnicast() || a.isVirtual()
	})
	if len(all) == 0 {
		return ""
	}
	rank := func(a interfaceAddress) int {
		if !a.address.IsPrivate() {
			return 3
		}
		return slices.Index([]byte{192, 10, 172}, a.address.As4()[0])
	}
	return slices.MinFunc(all, func(a, b interfaceAddress) int { return cmp.Compare(rank(a), rank(b)) }).address.String()
}

// isVirtual knows containers', virtual machines' and VPNs' interfaces by their
// names, and VirtualBox's and a reader's USB network by their addresses.
func (a interfaceAddress) isVirtual() bool {
	name := strings.ToLower(a.name)
	return slices.ContainsFunc([]string{
		"docker", "br-", "veth", "virbr", "lxc", "lxd", "podman", "cni", "vmnet", "vmware", "vbox", "virtualbox", "bridge1",
		"tun", "tap", "utun", "wg", "zt", "zerotier", "tailscale",
	}, func(prefix string) bool {
		return strings.HasPrefix(name, prefix) && !strings.Contains(name, "external")
	}) ||
		slices.ContainsFunc([]string{"192.168.56.", "10.11.99."}, func(prefix string) bool { return strings.HasPrefix(a.address.String(), prefix) })
}
