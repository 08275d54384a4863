package web

import (
	"context"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// isPrivate reports whether an address is anything but one on the public internet.
func isPrivate(addr netip.Addr) bool {
	addr = addr.Unmap()
	if !addr.IsGlobalUnicast() || addr.IsPrivate() {
		return true
	}
	b := addr.AsSlice()
	if addr.Is4() {
		sharedByCarrier := b[0] == 100 && b[1]&0xc0 == 64
		protocolUse := b[0] == 192 && b[1] == 0 && b[2] == 0
		return b[0] == 0 || b[0] >= 240 || sharedByCarrier || protocolUse
	}
	switch {
	case string(b[:4]) == "\x00\x64\xff\x9b": // NAT64
		return isPrivate(netip.AddrFrom4([4]byte(b[12:])))
	case b[0] == 0x20 && b[1] == 0x02: // 6to4
		return isPrivate(netip.AddrFrom4([4]byte(b[2:6])))
	}
	return b[0]&0xe0 != 0x20
}

// isHomeName reports whether a host is on a private network by its spelling alone.
func isHomeName(host string) bool {
	if addr, err := netip.ParseAddr(host); err == nil {
		return isPrivate(addr)
	}
	host = strings.TrimSuffix(host, ".")
	dot := strings.LastIndexByte(host, '.')
	switch top := host[dot+1:]; top {
	case "", "localhost", "local", "localdomain", "lan", "home", "internal", "arpa":
		return true
	default:
		// Some resolvers read a name such as 0x7f.1 as an address.
		return dot < 0 || top[0] <= '9'
	}
}

// isHome reports whether a URL's host has only private addresses.
func (p *pass) isHome(ctx context.Context, u *url.URL) (bool, error) {
	addrs, err := p.names.lookup(ctx, u.Hostname())
	if err != nil && ctx.Err() == nil && p.proxyFor(u) != nil {
		// Only the proxy may be able to look names up.
		return isHomeName(u.Hostname()), nil
	}
	return err == nil && !slices.ContainsFunc(addrs, func(a netip.Addr) bool { return !isPrivate(a) }), err
}

// allHome reports whether every document that led to a request came from a private address.
func (p *pass) allHome(ctx context.Context, earlier []*url.URL) (bool, error) {
	for _, step := range earlier {
		if _, left := p.wentPublic.Load(step.String()); left {
			return false, nil
		}
		if home, err := p.isHome(ctx, step); !home {
			return false, err
		}
	}
	return true, nil
}

// guard decides whether a request for u, which the earlier addresses led to, may use private
// addresses. It fails if u has no others and may not.
func (p *pass) guard(ctx context.Context, u *url.URL, earlier []*url.URL) (private bool, err error) {
	if p.proxyFor(u) != nil {
		// The proxy picks the address, and a host that names itself gains nothing.
		if !slices.ContainsFunc(earlier, func(step *url.URL) bool { return hostPort(step) != hostPort(u) }) {
			return true, nil
		}
	} else if addrs, err := p.names.lookup(ctx, u.Hostname()); err != nil || !slices.ContainsFunc(addrs, isPrivate) {
		return false, err
	}
	home, err := p.isHome(ctx, u)
	if err != nil || !home && p.proxyFor(u) != nil {
		return false, err
	}
	private, err = p.allHome(ctx, earlier)
	switch {
	case private || !home:
		return private, nil
	case err != nil:
		return false, err
	}
	return false, fail(Refused, "a public server pointed to %s, a private address, which is not followed; "+
		"if that server is yours, list it as a source of its own", u.Host)
}
