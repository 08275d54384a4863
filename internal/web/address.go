package web

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"unicode"
)

// Normalize turns an address as a person typed it into an http or https URL.
// Where the scheme is missing, or is opds or feed, a host on the home network
// or with a port of its own gets http, and any other https.
func Normalize(typed string) (*url.URL, error) {
	text := strings.Trim(strings.TrimSpace(typed), `<>"`)
	if scheme, _ := cutScheme(text); scheme == "" {
		text = "feed://" + strings.TrimPrefix(text, "//")
	}
	u, err := parseLink(text)
	if err == nil {
		_, fragment, _ := strings.Cut(text, "#")
		keepLibrary(u, fragment)
	}
	return u, err
}

// keepLibrary moves calibre's choice of library, virtual library and search from
// the fragment, where a browser shows them, to the query, where they last.
func keepLibrary(u *url.URL, fragment string) {
	shown, _ := url.ParseQuery(fragment)
	for _, name := range []string{"library_id", "vl", "search"} {
		if value := shown.Get(name); value != "" && shown.Has("library_id") && !u.Query().Has(name) {
			u.RawQuery = strings.TrimPrefix(u.RawQuery+"&"+url.Values{name: {value}}.Encode(), "&")
		}
	}
}

// cutScheme does not take "host:8080" or "user:password@host" to have a scheme.
func cutScheme(text string) (scheme, rest string) {
	scheme, rest, found := strings.Cut(text, ":")
	if !found || strings.ContainsAny(scheme, "/?#@[") {
		return "", text
	}
	scheme = strings.ToLower(scheme)
	authority, _, _ := strings.Cut(strings.ReplaceAll(rest, "?", "/"), "/")
	if scheme == "mailto" || scheme == "feed" && strings.Contains(rest, "://") {
		return scheme, rest
	}
	if _, err := strconv.Atoi(authority); err == nil || strings.Contains(authority, "@") {
		return "", text
	}
	return scheme, rest
}

// parseLink reads an absolute URL, from a document or a person.
func parseLink(text string) (*url.URL, error) {
	scheme, rest := cutScheme(strings.TrimSpace(text))
	guess := scheme == "opds" || scheme == "feed"
	if guess {
		// Both feed:https://host and opds://https://host are in use.
		if inner, innerRest := cutScheme(strings.TrimPrefix(rest, "//")); inner == "http" || inner == "https" {
			scheme, rest, guess = inner, innerRest, false
		}
	} else if scheme != "http" && scheme != "https" {
		return nil, fail(Refused, "the address is not a web address; only http and https are followed")
	}
	u, err := url.Parse(scheme + ":" + escapeStrays(rest))
	if err != nil || !tidyHost(u) {
		return nil, fail(Refused, "the address is not a valid URL; check it for mistakes, and give a password with / ? or # in it separately")
	}
	if guess {
		u.Scheme = "https"
		if port := u.Port(); !strings.HasSuffix(port, "443") && (port != "" || isHomeName(u.Hostname())) {
			u.Scheme = "http"
		}
	}
	u.RawQuery = escapeBytes(u.RawQuery, func(i int) bool {
		c := u.RawQuery[i]
		return c == ' ' || c == '"' || c == '<' || c == '>' || c >= 0x80
	})
	u.Fragment, u.RawFragment = "", ""
	return u, nil
}

// escapeStrays mends what browsers accept and net/url does not: line breaks,
// any character in a login, and a percent sign that begins no escape.
func escapeStrays(text string) string {
	text, _, _ = strings.Cut(text, "#")
	text = strings.Map(func(r rune) rune {
		if r == '\t' || r == '\r' || r == '\n' {
			return -1
		}
		return r
	}, text)
	query, loginEnd := strings.IndexByte(text+"?", '?'), 0
	if authority, found := strings.CutPrefix(text[:query], "//"); found {
		authority, _, _ = strings.Cut(authority, "/")
		loginEnd = strings.LastIndexByte(authority, '@') + len("//")
	}
	return escapeBytes(text, func(i int) bool {
		if text[i] == '%' {
			return i < query && (i+2 >= len(text) || !isHex(text[i+1]) || !isHex(text[i+2]))
		}
		return i < loginEnd && (text[i] >= 0x7f || text[i] <= ' ' || strings.IndexByte("\"<>[\\]^`{|}", text[i]) >= 0)
	})
}

func isHex(c byte) bool { return strings.IndexByte("0123456789abcdefABCDEF", c) >= 0 }

func escapeBytes(text string, needsEscape func(i int) bool) string {
	var out strings.Builder
	for i := range len(text) {
		if needsEscape(i) {
			fmt.Fprintf(&out, "%%%02X", text[i])
		} else {
			out.WriteByte(text[i])
		}
	}
	return out.String()
}

// tidyHost puts the host in lower-case ASCII, and reports whether it is usable.
func tidyHost(u *url.URL) bool {
	const longest = 300
	if number, err := strconv.ParseUint(u.Port(), 10, 16); u.Port() != "" && (err != nil || number == 0) || len(u.Host) > longest {
		return false
	}
	if _, err := netip.ParseAddr(u.Hostname()); err == nil {
		return strings.HasPrefix(u.Host, "[") == strings.Contains(u.Hostname(), ":")
	}
	u.Host = strings.ToLower(strings.TrimSuffix(u.Host, ":"))
	if strings.ContainsFunc(u.Host, func(r rune) bool { return r > unicode.MaxASCII }) {
		u.Host = punycode(u.Host)
	}
	return u.Hostname() != "" && strings.Trim(u.Hostname(), "abcdefghijklmnopqrstuvwxyz0123456789.-_") == ""
}

// punycode borrows net/http's encoder; package idna would link its tables a second time.
func punycode(host string) string {
	var wire strings.Builder
	if (&http.Request{URL: &url.URL{Host: host}}).Write(&wire) != nil {
		return ""
	}
	_, encoded, _ := strings.Cut(wire.String(), "\r\nHost: ")
	encoded, _, _ = strings.Cut(encoded, "\r\n")
	return encoded
}

func port(u *url.URL) string {
	switch {
	case u.Port() != "":
		return u.Port()
	case u.Scheme == "https":
		return "443"
	}
	return "80"
}

func hostPort(u *url.URL) string { return net.JoinHostPort(u.Hostname(), port(u)) }
