// Package webtest imitates networks and servers for tests. Whatever name or
// address a test uses, only loopback is ever contacted.
package webtest

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"slices"
	"sync"
	"syscall"
	"time"

	"readersync/internal/web"
)

// Network is a resolver, a dialer and a sleeper. The zero value has no hosts.
type Network struct {
	mu      sync.Mutex
	names   map[string][]string
	servers map[string]string
	dialed  []string
	slept   []time.Duration
}

// Name sets the addresses of a host name.
func (n *Network) Name(host string, addrs ...string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.names == nil {
		n.names = map[string][]string{}
	}
	n.names[host] = addrs
}

// Place makes a loopback server answer at an address and port.
func (n *Network) Place(address string, server *httptest.Server) {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.servers == nil {
		n.servers = map[string]string{}
	}
	n.servers[address] = server.Listener.Addr().String()
}

// Dialed lists the addresses that were asked for, in order.
func (n *Network) Dialed() []string {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.dialed)
}

// Slept lists the pauses that were asked for. None is really made.
func (n *Network) Slept() []time.Duration {
	n.mu.Lock()
	defer n.mu.Unlock()
	return slices.Clone(n.slept)
}

// Options put a client on this network.
func (n *Network) Options() web.Options {
	return web.Options{
		Resolve: n.resolve, Dial: n.dial, Sleep: n.sleep,
		Proxy: func(*http.Request) (*url.URL, error) { return nil, nil },
	}
}

func (n *Network) resolve(_ context.Context, host string) (addrs []netip.Addr, err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, addr := range n.names[host] {
		addrs = append(addrs, netip.MustParseAddr(addr))
	}
	if addrs == nil {
		err = &net.DNSError{Name: host, IsNotFound: true}
	}
	return addrs, err
}

func (n *Network) dial(ctx context.Context, network, address string) (net.Conn, error) {
	n.mu.Lock()
	n.dialed = append(n.dialed, address)
	loopback, placed := n.servers[address]
	n.mu.Unlock()
	if !placed {
		return nil, syscall.ECONNREFUSED
	}
	return new(net.Dialer).DialContext(ctx, network, loopback)
}

func (n *Network) sleep(_ context.Context, d time.Duration) error {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.slept = append(n.slept, d)
	return nil
}
