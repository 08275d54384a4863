package feeds

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"readersync/internal/scan/xmlscan"
)

// entry gathers an RSS item or an Atom entry. What is in fallback counts only
// where the format's own elements give nothing.
type entry struct {
	Item
	fallback      Item
	permalink     string
	originalURL   string
	body, summary *xmlscan.Element
	created       time.Time
	media         media
}

func (r *syndication) item(e *xmlscan.Element) Item {
	var n entry
	for child := e.FirstChild(); child != nil && !child.Cut; child = child.Next() {
		local := strings.ToLower(child.Name.Local)
		switch vocabularyOf(child.Name) {
		case core, atom:
			n.ownField(local, child)
		case dublinCore:
			n.dublinCoreField(local, child)
		case contentModule, xhtml:
			if local == "encoded" || local == "body" {
				n.setContent(child, child.HTML())
			}
		case mediaRSS:
			n.media.field(local, child, &n)
		case itunes:
			n.itunesField(local, child)
		case feedburner:
			if local == "origlink" {
				n.originalURL = child.Resolve(child.Text())
			}
		}
	}
	n.media.finish(&n.Item)

	n.GUID = cmp.Or(n.GUID, strings.TrimSpace(e.Attr("about")), n.fallback.GUID)
	n.Title = cmp.Or(n.Title, n.fallback.Title)
	n.URL = cmp.Or(n.originalURL, n.URL, n.fallback.URL, n.permalink)
	if about := e.Attr("about"); n.URL == "" && isWebAddress(about) {
		n.URL = about
	}
	n.Summary = cmp.Or(n.Summary, n.fallback.Summary)
	n.Published = cmp.Or(n.Published, n.fallback.Published, n.created)
	n.Updated = cmp.Or(n.Updated, n.fallback.Updated)
	if len(n.Authors) == 0 {
		n.Authors = n.fallback.Authors
	}
	if len(n.Authors) == 0 {
		n.Authors = slices.Clone(r.authors)
	}
	body := cmp.Or(n.body, n.summary, e)
	n.Base = r.statedBase(body.Base)
	n.Language = cmp.Or(n.Language, languageTag(body.Lang))
	return n.Item
}

func (n *entry) ownField(local string, e *xmlscan.Element) {
	switch local {
	case "title":
		n.Title = cmp.Or(n.Title, title(e))
	case "link":
		n.link(e)
	case "guid", "id":
		n.GUID = cmp.Or(n.GUID, e.Text())
		// Many guids are not links though they do not say so, and are no use as relative ones.
		claimed := strings.ToLower(strings.TrimSpace(e.Attr("isPermaLink")))
		if claimed == "true" && strings.HasPrefix(e.Text(), "/") || claimed != "false" && isWebAddress(e.Text()) {
			n.permalink = e.Resolve(e.Text())
		}
	case "description", "summary":
		if n.Summary == "" {
			n.summary, n.Summary = e, body(e)
		}
	case "content", "full-text", "fulltext":
		n.setContent(e, body(e))
		if source := e.Resolve(e.Attr("src")); formOf(e.Attr("type")) == unreadable {
			n.attach(source, e.Attr("type"), "", "")
		} else {
			n.fallback.URL = cmp.Or(n.fallback.URL, source)
		}
	case "author":
		if e.HasChildren() || !strings.Contains(e.Text(), "@") {
			n.Authors = addName(n.Authors, author(e))
		} else { // A mailbox is second to Dublin Core's creator.
			n.fallback.Authors = addName(n.fallback.Authors, author(e))
		}
	case "source":
		for child := e.FirstChild(); child != nil; child = child.Next() {
			if strings.EqualFold(child.Name.Local, "author") {
				n.fallback.Authors = addName(n.fallback.Authors, author(child))
			}
		}
	case "comments":
		if address := e.Resolve(e.Text()); isWebAddress(e.Text()) || strings.HasPrefix(e.Text(), "/") {
			n.Comments = cmp.Or(n.Comments, address)
		}
	case "category":
		n.Categories = addName(n.Categories, cmp.Or(e.Attr("label"), e.Attr("term"), untyped(e).line()))
	case "pubdate":
		setDate(&n.Release, e.Text())
		n.Published = cmp.Or(n.Published, n.Release)
	case "published", "issued":
		setDate(&n.Published, e.Text())
	case "updated", "modified":
		setDate(&n.Updated, e.Text())
	case "created", "date":
		setDate(&n.created, e.Text())
	case "enclosure":
		n.attach(e.Resolve(cmp.Or(e.Attr("url"), e.Attr("resource"))), e.Attr("type"), e.Attr("length"), "")
	}
}

func (n *entry) setContent(e *xmlscan.Element, html string) {
	if len(html) > len(n.Content) {
		n.body, n.Content = e, html
	}
}

func (n *entry) link(e *xmlscan.Element) {
	rel, href := relation(e), e.Resolve(e.Attr("href"))
	if page := pageLink(e); page != "" {
		n.URL = cmp.Or(n.URL, page)
	} else if rel == "replies" && formOf(e.Attr("type")) >= htmlForm {
		n.Comments = cmp.Or(n.Comments, href)
	} else if rel == "enclosure" || rel == "alternate" {
		n.attach(href, e.Attr("type"), e.Attr("length"), "")
		if rel == "alternate" {
			n.fallback.URL = cmp.Or(n.fallback.URL, href)
		}
	}
}

func (n *entry) dublinCoreField(local string, e *xmlscan.Element) {
	switch local {
	case "title":
		n.fallback.Title = cmp.Or(n.fallback.Title, title(e))
	case "creator", "author": // Dublin Core has no author, but feeds write it.
		n.Authors = addName(n.Authors, author(e))
	case "subject":
		n.Categories = addName(n.Categories, untyped(e).line())
	case "description", "abstract":
		n.fallback.Summary = cmp.Or(n.fallback.Summary, e.HTML())
	case "identifier":
		n.fallback.GUID = cmp.Or(n.fallback.GUID, e.Text())
	case "language":
		n.Language = languageTag(e.Text())
	case "date", "issued":
		setDate(&n.fallback.Published, e.Text())
	case "created":
		setDate(&n.created, e.Text())
	case "modified":
		setDate(&n.fallback.Updated, e.Text())
	}
}

func (n *entry) itunesField(local string, e *xmlscan.Element) {
	switch local {
	case "author":
		n.fallback.Authors = addName(n.fallback.Authors, author(e))
	case "summary":
		n.fallback.Summary = cmp.Or(n.fallback.Summary, untyped(e).html())
	}
}

func isAtomText(e *xmlscan.Element) bool {
	return vocabularyOf(e.Name) == atom || e.Attr("type") != "" || e.Attr("mode") != ""
}

func title(e *xmlscan.Element) string {
	if isAtomText(e) {
		return atomText(e).line()
	}
	return untyped(e).line()
}

func body(e *xmlscan.Element) string {
	if isAtomText(e) {
		return atomText(e).html()
	}
	return e.HTML()
}

func author(e *xmlscan.Element) string {
	for _, part := range [...]string{"name", "email"} {
		if name := untyped(e.Child(part)).line(); name != "" {
			return name
		}
	}
	if e.Child("name") != nil || e.Child("uri") != nil {
		return ""
	}
	return personName(untyped(e).line())
}

func relation(link *xmlscan.Element) string {
	rel := strings.ToLower(strings.TrimSpace(link.Attr("rel")))
	return cmp.Or(strings.TrimPrefix(rel, "http://www.iana.org/assignments/relation/"), "alternate")
}

// pageLink returns a link's address if it leads to the web page of its feed or item.
func pageLink(link *xmlscan.Element) string {
	href := link.Attr("href")
	switch {
	case href == "":
		return link.Resolve(link.Text())
	case relation(link) == "alternate" && formOf(link.Attr("type")) != unreadable:
		return link.Resolve(href)
	}
	return ""
}
