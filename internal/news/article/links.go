package article

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/ebook/href"
	"readersync/internal/news/dom"
)

const maxLinkLength = 2000

// outwardLink returns "" for a link that must not be written: of another scheme, or holding a secret.
func outwardLink(u *url.URL, redact func(string) string) string {
	link := href.Spell(u)
	if len(link) > maxLinkLength || redact != nil && redact(link) != link {
		return ""
	}
	return link
}

// localTarget returns the id that ref names in the article itself, or "".
func (c *cleaner) localTarget(ref string) string {
	if !strings.Contains(ref, "#") {
		return ""
	}
	u := href.Resolve(c.base, ref)
	if u == nil || ref[0] != '#' && !samePage(u, c.base) && !samePage(u, c.page) {
		return ""
	}
	return u.Fragment
}

func samePage(a, b *url.URL) bool {
	return a != nil && b != nil && isSamePage(a, b)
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
	ref := dom.Attr(source, "href")
	if target := c.localTarget(ref); target != "" {
		ref = "#" + c.ids[target]
	} else {
		ref = outwardLink(href.Resolve(c.base, ref), c.redact)
	}
	if ref == "" || c.inLink {
		return c.children(source)
	}
	c.inLink = true
	children := c.children(source)
	c.inLink = false
	if ref[0] == '#' && len(children) == 1 && slices.Contains([]string{"#", "¶", "§", "🔗"}, strings.TrimSpace(children[0].Text)) {
		return nil // a heading's link to itself
	}
	return wrapInline(children, func(run []*Node) *Node {
		// A tap on a picture should turn the page.
		if plainText(run...) == "" && ref[0] != '#' {
			return Element("span", run...)
		}
		return Element("a", run...).With("href", ref)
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
		if base := href.Resolve(location, dom.Attr(n, "href")); href.IsWeb(base) {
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
