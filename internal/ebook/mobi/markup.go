package mobi

import (
	"bufio"
	"fmt"
	"io"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
)

// typesetter writes Mobipocket's HTML, which has tags and attributes in place of styles.
type typesetter struct {
	out     *bufio.Writer
	at      int64
	anchors map[string]int64
	link    func(href string) string // the position of a place in the book
	align   string
	inPre   bool
}

func newTypesetter(out io.Writer, at int64, link func(string) string) *typesetter {
	return &typesetter{out: bufio.NewWriter(out), at: at, anchors: map[string]int64{}, link: link}
}

// put leaves errors for Flush to report.
func (t *typesetter) put(parts ...string) {
	for _, part := range parts {
		_, _ = t.out.WriteString(part)
		t.at += int64(len(part))
	}
}

func (t *typesetter) page(page book.Page) {
	if t.align = ` align="left"`; page.Direction == "rtl" {
		t.align = ` align="right"`
	}
	for n := range page.Body {
		t.node(n)
	}
	t.put("<mbp:pagebreak/>")
}

func (t *typesetter) node(n *markup.Node) {
	if n.Tag == "" {
		text := markup.Escape(n.Text)
		if t.inPre {
			text = strings.ReplaceAll(strings.ReplaceAll(text, "\t", "    "), "  ", "\u00a0\u00a0")
			text = strings.ReplaceAll(text, "\n", "<br/>")
		}
		t.put(text)
		return
	}
	if id := n.Attr("id"); id != "" {
		t.anchors[id] = t.at
	}
	opening, closing := t.tags(n)
	t.put(opening)
	was := t.inPre
	t.inPre = was || n.Tag == "pre"
	for _, child := range n.Children {
		t.node(child)
	}
	t.inPre = was
	t.put(closing)
}

func (t *typesetter) tags(n *markup.Node) (opening, closing string) {
	if opening, closing = t.styled(n.Attr("class")); opening != "" {
		return opening, closing
	}
	tag, attributes := n.Tag, ""
	switch tag {
	case "img":
		return fmt.Sprintf(`<img recindex="%05d"/>`, book.Number(n.Attr("src"))), ""
	case "br", "hr":
		return "<" + tag + "/>", ""
	case "span", "ruby", "rp", "rt", "tbody":
		return "", ""
	case "q":
		return "“", "”"
	case "pre":
		return `<p height="1em" width="0" align="left"><font size="2"><tt>`, "</tt></font></p>"
	case "dt":
		return `<p height="0.5em" width="0"><b>`, "</b></p>"
	case "a":
		href := n.Attr("href")
		if attributes = ` href="` + markup.Escape(href) + `"`; !strings.Contains(href, ":") {
			attributes = " filepos=" + t.link(href)
		}
	case "p":
		if attributes = ` height="0.6em" width="0"`; len(n.Children) == 1 && n.Children[0].Tag == "img" {
			attributes += ` align="center"`
		}
	case "h1", "h2", "h3", "h4", "h5", "h6":
		tag, attributes = fmt.Sprintf("h%c", min(tag[1]+1, '4')), t.align
	case "table":
		attributes = ` border="1"`
	case "dl":
		tag = "div"
	case "dd":
		tag = "blockquote"
	case "em":
		tag = "i"
	case "strong":
		tag = "b"
	case "code":
		tag = "tt"
	}
	for _, attr := range n.Attrs {
		if attr.Name == "colspan" || attr.Name == "rowspan" || attr.Name == "start" {
			attributes += " " + attr.Name + `="` + attr.Value + `"`
		}
	}
	return "<" + tag + attributes + ">", "</" + tag + ">"
}

// styled does for a class what the style sheet does in an EPUB.
func (t *typesetter) styled(class string) (opening, closing string) {
	if class == "" {
		return "", ""
	}
	small := `<p height="0.2em" width="0"` + t.align + `><font size="2">`
	switch class, _, _ = strings.Cut(class, " "); class {
	case "cover":
		return `<p width="0" align="center">`, "</p>"
	case "masthead":
		return `<h1 align="center">`, "</h1>"
	case "dateline":
		return `<hr/><p width="0" align="center"><font size="2">`, "</font></p><hr/>"
	case "section":
		return "<h3" + t.align + ">", "</h3><hr/>"
	case "skip":
		return small, "</font></p><hr/>"
	case "byline", "caption", "summary", "notice", "sections":
		return small, "</font></p>"
	case "lead":
		return `<p height="1em" width="0"` + t.align + "><b>", "</b></p>"
	case "subtitle":
		return `<p height="0.6em" width="0"` + t.align + "><i>", "</i></p>"
	case "time":
		return `<font size="1">`, "</font>"
	case "alt":
		return "<i>", "</i>"
	case "aside":
		return "<blockquote>", "</blockquote>"
	}
	return "", ""
}
