package web

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// reachTime outlasts one lost DNS query, or two lost TCP openings.
	reachTime = 6 * time.Second
	// headStart is how long one address is tried before the next joins in.
	headStart = 300 * time.Millisecond
	// mostUnanswered lookups, with none answered, mean that there is no name service.
	mostUnanswered = 6
)

// resolver looks each name up once in a pass. The guard and the dialer thus
// see the same addresses, and a name cannot be rebound between them.
type resolver struct {
	resolve    func(ctx context.Context, host string) ([]netip.Addr, error)
	names      table[string, name]
	answered   atomic.Bool
	unanswered atomic.Int32
}

type name struct {
	ready chan struct{}
	err   error

	mu    sync.Mutex
	addrs []netip.Addr
}

func (r *resolver) name(host string) *name {
	return r.names.get(host, func() *name {
		n := &name{ready: make(chan struct{})}
		go func() {
			n.addrs, n.err = r.ask(host)
			close(n.ready)
		}()
		return n
	})
}

func (r *resolver) lookup(ctx context.Context, host string) ([]netip.Addr, error) {
	if addr, err := netip.ParseAddr(host); err == nil {
		return []netip.Addr{addr.Unmap()}, nil
	}
	n := r.name(host)
	select {
	case <-n.ready:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.addrs, n.err
}

func (r *resolver) ask(host string) ([]netip.Addr, error) {
	offline := fail(Offline, "the name %s could not be looked up; check that Wi-Fi is on and reaches the internet", host)
	if !r.answered.Load() && r.unanswered.Load() >= mostUnanswered {
		return nil, offline
	}
	// Every request for the host waits on this answer, so none of them may cancel it.
	ctx, cancel := context.WithTimeout(context.Background(), reachTime)
	defer cancel()
	found, err := r.resolve(ctx, host)
	dns, _ := errors.AsType[*net.DNSError](err)
	if err != nil && (dns == nil || !dns.IsNotFound) {
		if ctx.Err() != nil || dns != nil && dns.IsTimeout {
			r.unanswered.Add(1)
		}
		return nil, offline
	}
	r.answered.Store(true)
	if len(found) == 0 && isHomeName(host) {
		return nil, fail(Unreachable, "there is no server named %s on this network; check the name, or use its IP address", host)
	}
	if len(found) == 0 {
		return nil, fail(Unreachable, "there is no server named %s; check the address", host)
	}
	addrs := make([]netip.Addr, len(found))
	for i, addr := range found {
		addrs[i] = addr.Unmap()
	}
	// Many readers have no IPv6.
	sort.SliceStable(addrs, func(i, j int) bool { return addrs[i].BitLen() < addrs[j].BitLen() })
	return addrs, nil
}

// keepSide keeps a name with both public and private addresses to the side that
// answered first, so that a public server cannot hand over to a private one.
func (r *resolver) keepSide(host string, reached netip.Addr) {
	if _, err := netip.ParseAddr(host); err == nil {
		return
	}
	n := r.name(host)
	n.mu.Lock()
	defer n.mu.Unlock()
	if kept := sameSide(n.addrs, isPrivate(reached)); len(kept) > 0 {
		n.addrs = kept
	}
}

func sameSide(addrs []netip.Addr, private bool) []netip.Addr {
	return slices.DeleteFunc(slices.Clone(addrs), func(a netip.Addr) bool { return isPrivate(a) != private })
}

// dial connects to address, a host and port, using its private addresses only if allowed.
func (p *pass) dial(ctx context.Context, address string, private bool) (net.Conn, error) {
	host, port, _ := net.SplitHostPort(address)
	addrs, err := p.names.lookup(ctx, host)
	if err != nil {
		return nil, err
	}
	if !private {
		addrs = sameSide(addrs, false)
	}
	won := p.race(ctx, addrs, port)
	if won.conn == nil {
		failure := dialError(address, won.err)
		failure.unconnected = true
		return nil, failure
	}
	if private {
		p.names.keepSide(host, won.addr)
	}
	return won.conn, nil
}

type dialed struct {
	addr netip.Addr
	conn net.Conn
	err  error
}

// race returns the first connection made, or else the most telling failure.
func (p *pass) race(ctx context.Context, addrs []netip.Addr, port string) (failed dialed) {
	ctx, cancel := context.WithTimeout(ctx, min(reachTime, p.Stall/2))
	defer cancel()
	results := make(chan dialed)
	for running := 0; running > 0 || len(addrs) > 0; {
		var next <-chan time.Time
		if len(addrs) > 0 {
			go func(addr netip.Addr) {
				conn, err := p.Dial(ctx, "tcp", net.JoinHostPort(addr.String(), port))
				select {
				case results <- dialed{addr, conn, err}:
				case <-ctx.Done():
					if err == nil {
						_ = conn.Close()
					}
				}
			}(addrs[0])
			running, addrs, next = running+1, addrs[1:], time.After(headStart)
		}
		select {
		case result := <-results:
			if running--; result.err == nil {
				return result
			}
			// Having no route for IPv6 says nothing if IPv4 has one.
			if failed.err == nil || isOffline(failed.err) {
				failed = result
			}
		case <-next:
		case <-ctx.Done():
			return dialed{err: ctx.Err()}
		}
	}
	return failed
}
