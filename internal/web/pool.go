package web

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"
	"net/url"
	"slices"
	"sync"
)

const (
	// idleRoutes bounds the memory of idle connections when there are many hosts.
	idleRoutes     = 16
	maxHeaderBytes = 256 << 10
)

// route is all that decides whether two requests may share a connection.
type route struct {
	origin  string
	trust   trust
	private bool
}

// pool holds the connections of the routes used last.
type pool struct {
	mu     sync.Mutex
	recent []pooled
}

type pooled struct {
	route
	transport *http.Transport
}

func (p *pool) get(r route, create func() *http.Transport) *http.Transport {
	p.mu.Lock()
	defer p.mu.Unlock()
	entry := pooled{route: r}
	if i := slices.IndexFunc(p.recent, func(e pooled) bool { return e.route == r }); i >= 0 {
		entry = p.recent[i]
		p.recent = slices.Delete(p.recent, i, i+1)
	} else {
		entry.transport = create()
	}
	if len(p.recent) == idleRoutes {
		p.recent[0].transport.CloseIdleConnections()
		p.recent = slices.Delete(p.recent, 0, 1)
	}
	p.recent = append(p.recent, entry)
	return entry.transport
}

func (p *pool) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, entry := range p.recent {
		entry.transport.CloseIdleConnections()
	}
	p.recent = nil
}

func (p *pass) proxyFor(u *url.URL) *url.URL {
	// The only error is a refusal to trust HTTP_PROXY under CGI.
	proxy, _ := p.Proxy(&http.Request{URL: u})
	return proxy
}

// newTransport speaks HTTP/1.1 only: HTTP/2 buffers megabytes for each stream.
func (p *pass) newTransport(u *url.URL, r route) *http.Transport {
	address := hostPort(u)
	transport := &http.Transport{
		DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) {
			return p.dial(ctx, address, r.private)
		},
		TLSClientConfig:        r.trust.config(u.Hostname(), p.Now),
		TLSHandshakeTimeout:    2 * p.Stall, // frees the connection of a request that has already stalled
		DisableCompression:     true,
		MaxConnsPerHost:        connectionsPerHost,
		MaxIdleConnsPerHost:    connectionsPerHost,
		IdleConnTimeout:        defaultStall,
		MaxResponseHeaderBytes: maxHeaderBytes,
	}
	if proxy := p.proxyFor(u); proxy != nil {
		p.useProxy(transport, *proxy)
	}
	return transport
}

func (p *pass) useProxy(transport *http.Transport, proxy url.URL) {
	// An HTTPS proxy is checked here, as the transport's check is for the server behind it.
	secure := proxy.Scheme == "https"
	if secure {
		proxy.Host, proxy.Scheme = hostPort(&proxy), "http"
	}
	transport.Proxy = http.ProxyURL(&proxy)
	transport.DialContext = func(ctx context.Context, _, address string) (net.Conn, error) {
		conn, err := p.dial(ctx, address, true)
		switch {
		case KindOf(err) == Unreachable:
			failure := fail(Unreachable, "the proxy %s cannot be reached; check HTTP_PROXY and HTTPS_PROXY", address)
			failure.unconnected = true
			return nil, failure
		case err == nil && secure:
			conn = tls.Client(conn, trust{}.config(proxy.Hostname(), p.Now))
		}
		return conn, err
	}
}
