package feeds

import (
	"cmp"
	"strings"

	"readersync/internal/scan/xmlscan"
)

// media gathers an item's Media RSS elements.
type media struct {
	thumbnail      string // The widest, shown only when there is no picture.
	thumbnailWidth int64
	caption        string // For pictures with none of their own.
	lastWidth      int64  // Of the last picture.
}

func (m *media) field(local string, e *xmlscan.Element, n *entry) {
	switch local {
	case "content":
		m.content(e, "", n)
	case "group":
		m.group(e, n)
	case "thumbnail":
		if width := count(e.Attr("width")); m.thumbnail == "" || width > m.thumbnailWidth {
			m.thumbnail, m.thumbnailWidth = e.Resolve(e.Attr("url")), width
		}
	case "title":
		n.fallback.Title = cmp.Or(n.fallback.Title, title(e))
	case "description":
		description := untyped(e)
		m.caption = description.line()
		n.fallback.Summary = cmp.Or(n.fallback.Summary, description.html())
	}
}

// group holds versions of one thing, so only its widest picture is taken.
func (m *media) group(e *xmlscan.Element, n *entry) {
	var widest *xmlscan.Element
	for child := e.FirstChild(); child != nil; child = child.Next() {
		switch local := strings.ToLower(child.Name.Local); {
		case local != "content" || !isMediaPicture(child):
			m.field(local, child, n)
		case widest == nil || count(child.Attr("width")) > count(widest.Attr("width")):
			widest = child
		}
	}
	if widest != nil {
		m.content(widest, caption(e), n)
	}
}

func (m *media) content(e *xmlscan.Element, groupCaption string, n *entry) {
	address := e.Resolve(e.Attr("url"))
	if !isMediaPicture(e) {
		n.attach(address, e.Attr("type"), e.Attr("fileSize"), "")
		if thumbnail := e.Child("thumbnail"); thumbnail != nil {
			m.field("thumbnail", thumbnail, n)
		}
		return
	}
	// WordPress lists the author's portrait as if it were an illustration.
	if strings.Contains(address, "gravatar.com/avatar") {
		return
	}
	// Some publishers list each size of a picture with no group round them.
	if last := len(n.Pictures) - 1; last >= 0 && e.Attr("width") != "" && samePath(n.Pictures[last].URL, address) {
		if width := count(e.Attr("width")); width > m.lastWidth {
			n.Pictures[last].URL, m.lastWidth = address, width
		}
		return
	}
	m.lastWidth = count(e.Attr("width"))
	n.addPicture(address, cmp.Or(caption(e), groupCaption))
}

func (m *media) finish(item *Item) {
	if len(item.Pictures) == 0 {
		item.addPicture(m.thumbnail, "")
	} else if len(item.Pictures) == 1 && cmp.Or(item.Summary, item.Content) != "" {
		item.addPicture(item.Pictures[0].URL, m.caption)
	}
}

// samePath says whether two addresses name one picture file and differ only in their queries.
func samePath(a, b string) bool {
	a, _, _ = strings.Cut(a, "?")
	b, _, _ = strings.Cut(b, "?")
	return a == b && isPicture("", a)
}

func isMediaPicture(e *xmlscan.Element) bool {
	return isPicture(strings.ToLower(cmp.Or(e.Attr("type"), e.Attr("medium"))), e.Attr("url")) ||
		e.Attr("type")+e.Attr("medium")+e.Attr("duration") == "" && e.Attr("width") != ""
}

func caption(e *xmlscan.Element) string {
	return cmp.Or(untyped(e.Child("description")).line(), untyped(e.Child("title")).line())
}
