// Package href reads links to the web as browsers do, and spells them as a book must.
package href

import (
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"readersync/internal/web"
)

// Servers refuse longer addresses, and a base is copied into every link.
const maxLength = 8000

// Resolve reads a reference as a browser would. It returns nil for one that is
// empty or makes no sense. base may be nil.
func Resolve(base *url.URL, ref string) *url.URL {
	if len(ref) > maxLength {
		return nil
	}
	ref = strings.Map(func(r rune) rune {
		if r < ' ' {
			return -1
		}
		return r
	}, strings.TrimSpace(ref))
	u, err := url.Parse(escape(ref, `:/?#[]@`))
	switch {
	case ref == "" || err != nil:
		return nil
	case base != nil:
		return base.ResolveReference(u)
	}
	return u
}

// IsWeb reports whether u, which may be nil, is an HTTP or HTTPS address with a host.
func IsWeb(u *url.URL) bool {
	return u != nil && (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != ""
}

// escape percent-encodes all but RFC 3986's plain characters, valid escapes
// and the delimiters in keep.
func escape(text, keep string) string {
	isHex := func(i int) bool { return i < len(text) && strings.IndexByte("0123456789abcdefABCDEF", text[i]) >= 0 }
	var out strings.Builder
	for i := range len(text) {
		c := text[i]
		if c|0x20 >= 'a' && c|0x20 <= 'z' || c >= '0' && c <= '9' || strings.IndexByte("-._~!$&'()*+,;=", c) >= 0 ||
			strings.IndexByte(keep, c) >= 0 || c == '%' && isHex(i+1) && isHex(i+2) {
			out.WriteByte(c)
		} else {
			fmt.Fprintf(&out, "%%%02X", c)
		}
	}
	return out.String()
}

// Spell writes u so that the strictest reader accepts it, with no login and no
// campaign tags. It returns "" for what is neither a web nor a mail address.
func Spell(u *url.URL) string {
	if u != nil && u.Scheme == "mailto" && strings.Contains(u.Opaque, "@") {
		return "mailto:" + escape(u.Opaque, "@")
	}
	if !IsWeb(u) {
		return ""
	}
	host := hostName(u)
	if host == "" {
		return ""
	}
	link := u.Scheme + "://" + host + escape(u.EscapedPath(), ":@/")
	query := slices.DeleteFunc(strings.Split(u.RawQuery, "&"), func(pair string) bool {
		return pair == "" || strings.HasPrefix(pair, "utm_") || strings.HasPrefix(pair, "fbclid=") || strings.HasPrefix(pair, "gclid=")
	})
	if len(query) > 0 {
		link += "?" + escape(strings.Join(query, "&"), ":@/?")
	}
	// Checkers parse "epubcfi(" as a place in this book.
	if u.Fragment != "" && !strings.Contains(u.Fragment, "epubcfi(") {
		link += "#" + escape(u.EscapedFragment(), ":@/?")
	}
	return link
}

// hostName returns u's host and port in ASCII, or "" if they are not valid.
func hostName(u *url.URL) string {
	host := strings.TrimSuffix(u.Hostname(), ".")
	address, err := netip.ParseAddr(host)
	switch {
	case err != nil:
		if host = asciiName(host); host == "" {
			return ""
		}
	case address.Is6():
		host = "[" + address.WithZone("").String() + "]"
	}
	if u.Port() == "" {
		return host
	}
	if _, err := strconv.ParseUint(u.Port(), 10, 16); err != nil {
		return ""
	}
	return host + ":" + u.Port()
}

// asciiName returns "" unless host is a name of letters, digits and inner hyphens.
func asciiName(host string) string {
	u, err := web.Normalize("http://" + host)
	if err != nil {
		return ""
	}
	labels := strings.Split(u.Host, ".")
	isInvalid := func(label string) bool {
		return label == "" || strings.Trim(label, "-") != label || strings.ContainsAny(label, "_:[")
	}
	// A name whose last label starts with a digit is a mistyped address.
	if slices.ContainsFunc(labels, isInvalid) || labels[len(labels)-1][0] <= '9' {
		return ""
	}
	return u.Host
}
