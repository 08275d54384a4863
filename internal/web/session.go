package web

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"readersync/internal/identity"
	"readersync/internal/web/secret"
)

const (
	maxAttempts  = 3
	firstBackOff = 250 * time.Millisecond
)

// Session makes the requests of one source. It is safe for concurrent use.
type Session struct {
	client      *Client
	source      *url.URL
	namedBy     *url.URL
	credentials credentials
	trust       trust
	// secure is the source's HTTPS origin: its own, or the one on the same host that it redirected to.
	secure atomic.Pointer[url.URL]
	// secrets are the source's own.
	secrets *secret.Redactor
	history loginHistory
	// refusedGuest is set when the source's address has asked for the password.
	refusedGuest atomic.Bool
}

// Session prepares the requests of a source. It uses no network.
func (c *Client) Session(a Access) (*Session, error) {
	source, err := Normalize(a.URL)
	if err != nil {
		return nil, err
	}
	s := &Session{client: c, source: source, credentials: a.credentials(source)}
	source.User = nil
	s.secrets = a.Secrets()
	if source.Scheme == "https" {
		s.secure.Store(source)
	}
	if s.namedBy, err = parseOptional(a.NamedBy); err != nil {
		return nil, err
	}
	if s.trust, err = a.trust(); err != nil {
		return nil, err
	}
	if err := s.credentials.check(); err != nil {
		return nil, err
	}
	return s, nil
}

// Source is the source's address, without its login. It must not be changed.
func (s *Session) Source() *url.URL { return s.source }

// Secrets are the source's own, with those of the addresses that it has redirected to.
func (s *Session) Secrets() *secret.Redactor { return s.secrets }

func parseOptional(rawURL string) (*url.URL, error) {
	if rawURL == "" {
		return nil, nil
	}
	u, err := Normalize(rawURL)
	if err == nil {
		u.User = nil
	}
	return u, err
}

// Get fetches a resource. It follows redirects, logs in, and tries again after
// a passing failure. A body that breaks off is the caller's to ask for again.
func (s *Session) Get(ctx context.Context, r Request) (*Response, error) {
	if scheme, rest, _ := strings.Cut(strings.TrimSpace(r.URL), ":"); strings.EqualFold(scheme, "data") {
		return readDataURL(rest, r.Limit)
	}
	target, err := s.target(r.URL)
	if err != nil {
		return nil, err
	}
	p := s.client.current()
	for attempt, backOff := 1, firstBackOff; ; {
		f := fetch{Session: s, pass: p, request: r}
		response, err := f.run(ctx, target)
		if err == nil {
			return response, nil
		}
		failure, _ := errors.AsType[*Error](err)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case errors.Is(err, errCannotResume):
			r.From = 0
			continue
		case failure == nil || f.server == nil:
			return nil, err
		case r.Once || !f.server.worthRetrying(failure, attempt):
			f.server.giveUp(failure)
			return nil, err
		}
		if !failure.pausesHost() {
			if err := p.Sleep(ctx, backOff); err != nil {
				return nil, err
			}
		}
		attempt, backOff = attempt+1, min(3*backOff, firstPause)
	}
}

// target reads a request's URL. Only the source's own may lack a scheme: in a
// document, that would be a relative link.
func (s *Session) target(rawURL string) (*url.URL, error) {
	u, err := parseLink(rawURL)
	if err != nil {
		if typed, err := Normalize(rawURL); err == nil && s.isSource(typed) {
			return typed, nil
		}
	}
	return u, err
}

func (s *Session) isSource(u *url.URL) bool {
	return identity.Same(u.String(), s.source.String())
}

// Owns reports whether u has the origin that the source's login was given for,
// or the HTTPS form of it.
func (s *Session) Owns(u *url.URL) bool {
	if secure := s.secure.Load(); secure != nil && identity.SameOrigin(u, secure) {
		return true
	}
	upgrade := u.Scheme == "https" && u.Hostname() == s.source.Hostname() &&
		(port(u) == port(s.source) || port(u) == "443" && port(s.source) == "80")
	return identity.SameOrigin(u, s.source) || upgrade && s.source.Scheme == "http"
}

// upgraded returns the HTTPS form of an http link to an HTTPS source's own
// server, which is what a server behind a TLS proxy writes; else u.
func (s *Session) upgraded(u *url.URL) *url.URL {
	secure := s.secure.Load()
	if secure == nil || u.Scheme != "http" || u.Hostname() != secure.Hostname() || port(u) != "80" && port(u) != port(secure) {
		return u
	}
	changed := *u
	changed.Scheme, changed.Host = secure.Scheme, secure.Host
	return &changed
}

// trustFor keeps the pin to the source's host, and insists on it at the source's origin.
func (s *Session) trustFor(u *url.URL) trust {
	if u.Scheme != "https" {
		return trust{}
	}
	t := s.trust
	if u.Hostname() != s.source.Hostname() {
		t.pin = ""
	}
	t.onlyPin = t.pin != "" && s.Owns(u)
	return t
}
