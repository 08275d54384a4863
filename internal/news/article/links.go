package article

import (
	"fmt"
	"net/netip"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
	"readersync/internal/web"
)

const (
	maxLinkLength = 2000
	// Servers refuse longer addresses, and a base is copied into every link.
	maxAddressLength = 8000
)

// resolve reads a reference as a browser would. It returns nil for one that is
// empty or makes no sense. base may be nil.
func resolve(base *url.URL, ref string) *url.URL {
	if len(ref) > maxAddressLength {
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

func isWeb(u *url.URL) bool {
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

// outwardLink spells u so that the strictest reader accepts it, with no login
// and no campaign tags. It returns "" for a link that must not be written: of
// another scheme, or holding a secret.
func outwardLink(u *url.URL, redact func(string) string) string {
	var link string
	switch {
	case u != nil && u.Scheme == "mailto" && strings.Contains(u.Opaque, "@"):
		link = "mailto:" + escape(u.Opaque, "@")
	case isWeb(u):
		host := hostName(u)
		if host == "" {
			return ""
		}
		link = u.Scheme + "://" + host + escape(u.EscapedPath(), ":@/")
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
	}
	if len(link) > maxLinkLength || redact != nil && redact(link) != link {
		return ""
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

// localTarget returns the id that href names in the article itself, or "".
func (c *cleaner) localTarget(href string) string {
	if !strings.Contains(href, "#") {
		return ""
	}
	u := resolve(c.base, href)
	if u == nil || href[0] != '#' && !samePage(u, c.base) && !samePage(u, c.page) {
		return ""
	}
	return u.Fragment
}

func samePage(a, b *url.URL) bool {
	return a != nil && b != nil && a.Host == b.Host && a.RawQuery == b.RawQuery &&
		strings.TrimSuffix(a.Path, "/") == strings.TrimSuffix(b.Path, "/")
}

// findTargets gives a new, valid id to each place that a link points at. All
// other ids are dropped.
func (c *cleaner) findTargets(root *html.Node) {
	c.ids, c.placed = map[string]string{}, map[string]bool{}
	for _, link := range dom.Find(root, "a") {
		if target := c.localTarget(dom.Attr(link, "href")); target != "" && c.ids[target] == "" {
			c.ids[target] = "n" + strconv.Itoa(len(c.ids)+1)
		}
	}
}

// anchor puts source's id, if it is wanted and not yet used, on what source became.
func (c *cleaner) anchor(source *html.Node, nodes []*Node) []*Node {
	for _, name := range []string{"id", "name"} {
		id := c.ids[dom.Attr(source, name)]
		if id == "" || c.placed[id] {
			continue
		}
		c.placed[id] = true
		if len(nodes) == 0 || nodes[0].Tag == "" || nodes[0].Attr("id") != "" {
			nodes = slices.Insert(nodes, 0, Element("span"))
		}
		nodes[0].With("id", id)
	}
	return nodes
}

func (c *cleaner) link(source *html.Node) []*Node {
	href := dom.Attr(source, "href")
	if target := c.localTarget(href); target != "" {
		href = "#" + c.ids[target]
	} else {
		href = outwardLink(resolve(c.base, href), c.redact)
	}
	if href == "" || c.inLink {
		return c.children(source)
	}
	c.inLink = true
	children := c.children(source)
	c.inLink = false
	if href[0] == '#' && len(children) == 1 && slices.Contains([]string{"#", "¶", "§", "🔗"}, strings.TrimSpace(children[0].Text)) {
		return nil // a heading's link to itself
	}
	return wrapInline(children, func(run []*Node) *Node {
		// A tap on a picture should turn the page.
		if plainText(run...) == "" && href[0] != '#' {
			return Element("span", run...)
		}
		return Element("a", run...).With("href", href)
	})
}

// dropBrokenLinks leaves as text each link whose target is not in the article.
func dropBrokenLinks(body []*Node) {
	present := map[string]bool{}
	for _, anchor := range anchorsIn(body) {
		present[anchor.Attr("id")] = true
	}
	for n := range Walk(body) {
		if id, local := strings.CutPrefix(n.Attr("href"), "#"); local && !present[id] {
			n.With("href", "").Tag = "span"
		}
	}
}

// baseOf returns what relative links in a document found at location start from.
func baseOf(root *html.Node, location *url.URL) *url.URL {
	for _, n := range dom.Find(root, "base") {
		if base := resolve(location, dom.Attr(n, "href")); isWeb(base) {
			return base
		}
	}
	return location
}

// renameIDs puts a prefix before each id and each link to one.
func renameIDs(body []*Node, prefix string) {
	for n := range Walk(body) {
		if id := n.Attr("id"); id != "" {
			n.With("id", prefix+id)
		}
		if id, local := strings.CutPrefix(n.Attr("href"), "#"); local {
			n.With("href", "#"+prefix+id)
		}
	}
}
