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
	if host != "" && !slices.ContainsFunc(d.hosts, ownHost) || slices.Contains([]string{".pdf", ".zip", ".mp3", ".epub", ".jpg", ".png"}, path.Ext(href)) {
		return outwardLink
	}
	return inwardLink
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

// looksLikeAddress tells a link that an author spelt out from one of a menu's.
func looksLikeAddress(text string) bool {
	text = strings.TrimSpace(text)
	return strings.HasPrefix(text, "http") || strings.HasPrefix(text, "www.") || strings.Index(text, "@") > 0
}

func linksWithinPage(line *box) bool {
	link := dom.First(line.node, "a")
	return link != nil && len(dom.Attr(link, "href")) > 1 && dom.Attr(link, "href")[0] == '#'
}
