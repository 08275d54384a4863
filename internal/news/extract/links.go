package extract

import (
	"path"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// linkKind tells an author's references from a site's promotion of itself.
type linkKind uint8

const (
	noLink      linkKind = iota
	outwardLink          // to another site, or to a file
	inwardLink
)

func isLink(n *html.Node) bool { return dom.Is(n, "a") && dom.HasAttr(n, "href") }

func (d *document) kindOfLink(n *html.Node) linkKind {
	if !isLink(n) {
		return noLink
	}
	href := dom.Attr(n, "href")
	host := hostOf(href)
	ownHost := func(own string) bool { return host == own || strings.HasSuffix(host, "."+own) }
	if host != "" && !slices.ContainsFunc(d.hosts, ownHost) || isFile(href) {
		return outwardLink
	}
	return inwardLink
}

func isFile(href string) bool {
	name, _, _ := strings.Cut(href, "?")
	return slices.Contains([]string{".pdf", ".zip", ".mp3", ".epub", ".jpg", ".jpeg", ".png", ".gif", ".webp"}, strings.ToLower(path.Ext(name)))
}

// hostOf returns "" for a relative address.
func hostOf(address string) string {
	before, rest, found := strings.Cut(address, "//")
	if !found || strings.ContainsAny(before, "/?#") {
		return ""
	}
	host, _, _ := strings.Cut(rest, "/")
	return strings.TrimPrefix(strings.ToLower(host), "www.")
}

// mostLinkedHost returns the host that over half of a page's many links name, or "".
func mostLinkedHost(root *html.Node) string {
	const leastLinks = 10
	links, counts := dom.Find(root, "a"), map[string]int{}
	for _, link := range links {
		host := hostOf(dom.Attr(link, "href"))
		if counts[host]++; counts[host] > max(leastLinks, len(links)/2) {
			return host
		}
	}
	return ""
}

// looksLikeAddress tells a link that an author spelt out from one of a menu's.
func looksLikeAddress(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "http") || strings.HasPrefix(text, "www.") || strings.Index(text, "@") > 0
}

func linksWithinPage(line *box) bool {
	link := dom.First(line.node, "a")
	return link != nil && len(dom.Attr(link, "href")) > 1 && dom.Attr(link, "href")[0] == '#'
}
