package web

import (
	"context"
	"net/http"
	"net/url"
	"slices"

	"readersync/internal/identity"
)

const maxRedirects = 10

// fetch is one attempt at a request, through all its redirects.
type fetch struct {
	*Session
	pass    *pass
	request Request
	// ofSource says that it is for the source's own address.
	ofSource bool

	// hops are the URLs asked for so far.
	hops []*url.URL
	// gotCookie allows a second visit: some sites redirect to test for cookies.
	gotCookie bool
	// server is the last one contacted.
	server *server
}

func (f *fetch) run(ctx context.Context, u *url.URL) (*Response, error) {
	f.ofSource = f.isSource(u) || f.request.Moved
	permanent := true
	if f.request.Moved {
		f.noteMove(ctx, f.source, u)
	} else if !f.ofSource {
		u = f.upgraded(u)
	}
	for {
		answer, err := f.hop(ctx, u)
		if err != nil {
			return nil, err
		}
		u = f.hops[len(f.hops)-1]
		status := answer.StatusCode
		if !isRedirect(status) {
			response, err := f.respond(u, answer)
			if err == nil && permanent && len(f.hops) > 1 {
				response.MovedTo = u.String()
			}
			if err == nil && f.ofSource && !f.Owns(u) {
				response.Guest = f.leftLoginBehind(permanent)
			}
			return response, err
		}
		discard(answer)
		permanent = permanent && (status == http.StatusMovedPermanently || status == http.StatusPermanentRedirect)
		next, err := f.redirect(u, answer)
		if err != nil {
			return nil, err
		}
		if f.ofSource {
			f.noteMove(ctx, u, next)
		}
		u = next
	}
}

func isRedirect(status int) bool {
	switch status {
	case http.StatusMovedPermanently, http.StatusFound, http.StatusSeeOther, http.StatusTemporaryRedirect, http.StatusPermanentRedirect:
		return true
	}
	return false
}

// redirect returns where an answer to a request for u leads.
func (f *fetch) redirect(u *url.URL, answer *http.Response) (*url.URL, error) {
	location := answer.Header.Get("Location")
	next, err := u.Parse(escapeStrays(location))
	if location == "" || err != nil {
		return nil, fail(Server, "%s redirected to no valid address; check the source's address", u.Host)
	}
	if next, err = parseLink(next.String()); err != nil {
		return nil, fail(Refused, "%s redirected to something that is not a web address; only http and https are followed", u.Host)
	}
	if secure := f.upgraded(next); f.visits(secure) == 0 {
		next = secure
	}
	f.gotCookie = f.gotCookie || answer.Header.Get("Set-Cookie") != ""
	switch visits := f.visits(next); {
	case visits > 1, visits == 1 && !f.gotCookie:
		return nil, fail(Server, "%s redirects in a loop; check the address, and the login if it needs one", u.Host)
	case len(f.hops) > maxRedirects:
		return nil, fail(Server, "%s went past the limit of %d redirects; check the address", u.Host, maxRedirects)
	}
	return next, nil
}

func (f *fetch) visits(u *url.URL) (count int) {
	for _, hop := range f.hops {
		if identity.Same(hop.String(), u.String()) {
			count++
		}
	}
	return count
}

// noteMove records where the source's own URL redirects to.
func (f *fetch) noteMove(ctx context.Context, from, to *url.URL) {
	f.secrets.AddURL(to.String())
	if to.Hostname() != f.source.Hostname() {
		if home, _ := f.pass.isHome(ctx, to); !home {
			f.pass.wentPublic.Store(f.source.String(), true)
		}
	} else if to.Scheme == "https" && f.Owns(from) {
		f.secure.CompareAndSwap(nil, to)
	}
}

// hop makes one request, with the login that u may have.
func (f *fetch) hop(ctx context.Context, target *url.URL) (*http.Response, error) {
	u := *target
	u.User = nil
	header := f.request.header()
	if referer := refererFor(f.request.Referer, &u); referer != "" {
		header.Set("Referer", referer)
	}
	x, err := f.prepare(ctx, &u, header)
	if err != nil {
		return nil, err
	}
	x.once, x.file, x.head, x.impatient = f.request.Once, f.request.File, f.request.Head, f.request.Impatient
	f.hops, f.server = append(f.hops, &u), x.server

	c := Access{}.credentials(target)
	switch {
	case f.request.Bearer != "":
		return f.sendBearer(ctx, x)
	case f.Owns(&u) && f.HasLogin():
		c = f.credentials
	case c == credentials{}:
		return x.send(ctx, nil)
	}
	return f.pass.login(f.Session, &u, c).send(ctx, f, x)
}

func (f *fetch) sendBearer(ctx context.Context, x exchange) (*http.Response, error) {
	switch {
	case !identity.SameOrigin(x.url, f.hops[0]):
		return x.send(ctx, nil)
	case x.url.Scheme == "http" && f.secure.Load() != nil:
		return nil, fail(Refused, "%s wants a token over plain HTTP, where others could read it; ask the catalog's owner to use HTTPS", x.url.Host)
	case !isFieldValue(f.request.Bearer):
		return nil, fail(Server, "the catalog gave a token that cannot be sent; tell its owner")
	}
	return x.send(ctx, func(r *http.Request) { r.Header.Set("Authorization", "Bearer "+f.request.Bearer) })
}

// prepare passes a request for u through the guard.
func (f *fetch) prepare(ctx context.Context, u *url.URL, header http.Header) (exchange, error) {
	earlier, err := f.leadUp(u)
	if err != nil {
		return exchange{}, err
	}
	private, err := f.pass.guard(ctx, u, earlier)
	if err != nil {
		return exchange{}, err
	}
	return exchange{
		pass: f.pass, session: f.Session, url: u, header: header,
		route:  route{origin: identity.Origin(u), trust: f.trustFor(u), private: private},
		server: f.pass.servers.get(hostPort(u), newServer),
	}, nil
}

// leadUp returns the remote documents and redirects that led to u.
func (f *fetch) leadUp(u *url.URL) ([]*url.URL, error) {
	earlier := []*url.URL{f.namedBy}
	page, err := parseOptional(f.request.NamedBy)
	for _, step := range append(slices.Clip(f.hops), f.source, page) {
		// The user chose the source's own server, wherever it is, and it may name itself.
		if step != nil && (!f.Owns(step) || !f.Owns(u)) {
			earlier = append(earlier, step)
		}
	}
	return slices.DeleteFunc(earlier, func(step *url.URL) bool { return step == nil }), err
}
