// Package identity decides whether two addresses, sources or books are the
// same. It does no I/O.
//
// Digests of what it returns are stored in state.db, so a change to any of
// these forms is a change of format.
package identity

import (
	"net/url"
	"slices"
	"strings"

	"readersync/internal/web/secret"
)

// Origin is an address's scheme, host and port, spelt one way. The scheme's own port is left out.
func Origin(u *url.URL) string { return strings.ToLower(u.Scheme) + "://" + host(u) }

// SameOrigin reports whether two addresses are on one server.
func SameOrigin(a, b *url.URL) bool { return Origin(a) == Origin(b) }

func host(u *url.URL) string {
	name := strings.TrimSuffix(strings.ToLower(u.Host), ":")
	switch strings.ToLower(u.Scheme) {
	case "http":
		return strings.TrimSuffix(name, ":80")
	case "https":
		return strings.TrimSuffix(name, ":443")
	}
	return name
}

// Address spells an address one way: without login or fragment, and with its
// parameters in order. Keys and ids stay, so store only a digest of it.
func Address(raw string) string {
	raw = strings.TrimSpace(raw)
	u, err := url.Parse(raw)
	if err != nil || u.Host == "" {
		return raw
	}
	return Origin(u) + "/" + strings.TrimPrefix(u.EscapedPath(), "/") + orderedQuery(u)
}

// Same reports whether two addresses ask one server for one thing.
func Same(a, b string) bool { return Address(a) == Address(b) }

func orderedQuery(u *url.URL) string {
	parameters := strings.FieldsFunc(u.RawQuery, func(r rune) bool { return r == '&' })
	if len(parameters) == 0 {
		return ""
	}
	slices.Sort(parameters)
	return "?" + strings.Join(parameters, "&")
}

// Page is the same for the ways in which documents link to one page. Beyond
// Address, it overlooks the scheme, which servers behind a proxy get wrong,
// "www.", a final slash, escaping and campaign parameters.
func Page(raw string) string {
	u, err := url.Parse(strings.TrimSpace(raw))
	if err != nil {
		return raw
	}
	return strings.TrimPrefix(host(u), "www.") + strings.TrimSuffix(u.Path, "/") + "?" +
		queryWithout(u, func(name string) bool { return strings.HasPrefix(name, "utm_") })
}

// Link is Page with the fragment, which may be all that tells two stories apart.
func Link(raw string) string {
	u, err := url.Parse(raw)
	if err != nil || u.Host == "" {
		return raw
	}
	return Page(raw) + "#" + u.Fragment
}

// Keyless is Address with the keys in known places blanked. Addresses that
// share it may be one thing whose key was renewed, or two things: it finds
// candidates, and something else has to decide.
func Keyless(raw string) string { return secret.Identity(raw) }

// KeylessLink is the form of Link in the marks of stories that release 1 delivered.
func KeylessLink(raw string) string {
	full, err := url.Parse(raw)
	if err != nil || full.Host == "" {
		return raw
	}
	u, err := url.Parse(Keyless(raw))
	if err != nil {
		return raw
	}
	u.RawQuery = u.Query().Encode()
	return Page(u.String()) + "#" + full.Fragment
}

// Unsigned is what lasts of a link whose server signs it anew for each
// listing, or has several names. Like Keyless, it only finds candidates.
func Unsigned(raw string) string {
	if raw == "" {
		return ""
	}
	u, err := url.Parse(Keyless(raw))
	if err != nil {
		return raw
	}
	u.RawQuery = u.Query().Encode()
	return u.Path + "?" + queryWithout(u, func(name string) bool {
		name = strings.ToLower(name)
		return strings.HasPrefix(name, "x-amz-") || slices.Contains([]string{"expires", "signature", "sig", "session", "sid"}, name)
	})
}

func queryWithout(u *url.URL, drop func(name string) bool) string {
	query, err := url.ParseQuery(u.RawQuery)
	if err != nil {
		// What does not parse, such as "a=1;b=2", still tells pages apart.
		return strings.TrimPrefix(orderedQuery(u), "?")
	}
	for name := range query {
		if drop(name) {
			delete(query, name)
		}
	}
	return query.Encode()
}
