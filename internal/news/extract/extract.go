// Package extract finds the article on a web page, and tidies a feed's own
// HTML. It does no I/O, and its work is in proportion to the tree's size.
//
// A page is measured once into boxes (box.go, places.go), which are given roles
// by their markup (names.go, roles.go) and by their shape (others.go), unless
// their content says otherwise (belongs.go, misnamed.go). The box that holds the
// text is chosen (choose.go), what does not belong is dropped from it (prune.go,
// lines.go, edges.go, ending.go), and the subtitle and lead picture are fetched
// from above it (opening.go, lead.go).
package extract

import (
	"net/url"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// Page is what a web page holds.
type Page struct {
	Facts
	// Content is the article without its headline and byline. It is not yet safe to show.
	Content *html.Node
	// Next is the reference to the article's next page, and Refresh that to which a browser is sent on.
	Next, Refresh string
}

// FromPage takes root apart. The content is what the user selected or, if
// nothing, what reads most like an article. location is the page's address and
// first that of the article's first page; either may be nil.
func FromPage(root *html.Node, location, first *url.URL, selected []*html.Node) Page {
	page := Page{Facts: readFacts(root), Next: nextPage(root, location, first)}
	page.Content = dom.Element("div", "")
	for _, n := range selected {
		dom.Detach(n)
		page.Content.AppendChild(n)
	}
	doc := measure(root, page.hosts(root, location)...)
	page.Refresh = refreshTarget(root, doc.root.prose)
	doc.findHeadline(page.Facts)
	page.complete(doc)
	if len(selected) > 0 {
		return page
	}
	doc.assignRoles()
	size := 0
	if body := doc.chooseBody(page.Facts); body != nil {
		usual := usualPlace(body)
		doc.prune(body, usual)
		doc.trimEdges(body, usual, page.Facts)
		if left := body.sum(); left.size == 0 && left.pictures == 0 {
			body.restore() // a wall or a notice, which the caller may want to name
		}
		opening := doc.opening(body, page.Facts)
		size = body.sum().size
		page.Content = dom.Element("div", "", append(opening, body.take()...)...)
	}
	if stated := statedBody(page.body, size); stated != nil {
		page.Content = withPictureOf(page.Content, stated)
	}
	return page
}

// TidyItem drops the furniture from a feed item's HTML, all of which is
// otherwise taken to belong.
func TidyItem(root *html.Node) {
	doc := measure(root)
	doc.pruneItem()
	doc.root.detachDropped()
	for _, wrapper := range doc.wrappers {
		dom.Replace(wrapper, dom.Children(wrapper)...)
	}
}
