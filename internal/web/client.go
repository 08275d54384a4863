// Package web is the one HTTP client. It shares connections, logs in, follows
// redirects, retries, and keeps a remote document from turning the agent
// against its owner's logins or home network.
package web

import (
	"context"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"sync"
	"time"

	"readersync/internal/config/schedule"
)

const defaultStall = 30 * time.Second

// Options are a client's surroundings. A zero field means the system's.
type Options struct {
	UserAgent string
	Now       func() time.Time
	Sleep     func(context.Context, time.Duration) error
	Proxy     func(*http.Request) (*url.URL, error)
	Resolve   func(ctx context.Context, host string) ([]netip.Addr, error)
	// Dial is always given an IP address and a port, never a name.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
	// Stall is how long a server may stay silent.
	Stall time.Duration
	// Trace, if set, hears of each request. Several may call it at once.
	Trace func(Trace)
}

// Client holds what all sources share during one pass: connections, addresses,
// cookies, and which servers and logins have failed. It is safe for concurrent use.
type Client struct {
	options Options

	mu   sync.Mutex
	pass *pass
}

// New returns a client. It opens and loads nothing until the first request.
func New(o Options) *Client {
	if o.UserAgent == "" {
		o.UserAgent = "readersync"
	}
	if o.Now == nil {
		o.Now = time.Now
	}
	if o.Sleep == nil {
		o.Sleep = schedule.Sleep
	}
	if o.Proxy == nil {
		o.Proxy = http.ProxyFromEnvironment
	}
	if o.Resolve == nil {
		o.Resolve = func(ctx context.Context, host string) ([]netip.Addr, error) {
			return net.DefaultResolver.LookupNetIP(ctx, "ip", host)
		}
	}
	if o.Dial == nil {
		// Keep-alive probes would only wake the radio: a silent connection is ended anyway.
		o.Dial = (&net.Dialer{KeepAlive: -1}).DialContext
	}
	if o.Stall == 0 {
		o.Stall = defaultStall
	}
	return &Client{options: o}
}

// Close ends a pass: it drops idle connections and forgets addresses,
// cookies and failures. The client and its sessions may then be used for another.
func (c *Client) Close() {
	c.mu.Lock()
	ended := c.pass
	c.pass = nil
	c.mu.Unlock()
	if ended != nil {
		ended.pool.close()
	}
}

// pass is all that a client has learnt since it was last closed.
type pass struct {
	Options
	names   resolver
	pool    pool
	servers table[string, server]
	logins  table[loginKey, login]
	jars    table[jarKey, jar]
	// wentPublic holds the URLs of sources that redirected to a public address.
	wentPublic sync.Map
}

func (c *Client) current() *pass {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.pass == nil {
		c.pass = &pass{Options: c.options, names: resolver{resolve: c.options.Resolve}}
	}
	return c.pass
}

// table is a map whose values are made on first use.
type table[K comparable, V any] struct {
	mu     sync.Mutex
	values map[K]*V
}

func (t *table[K, V]) get(key K, create func() *V) *V {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.values == nil {
		t.values = map[K]*V{}
	}
	if t.values[key] == nil {
		t.values[key] = create()
	}
	return t.values[key]
}
