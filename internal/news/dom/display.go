package dom

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"readersync/internal/plain"
)

// IsHeading reports whether n is one of h1 to h6.
func IsHeading(n *html.Node) bool { return n.Type == html.ElementNode && isHeadingName(n.Data) }

func isHeadingName(name string) bool { return len(name) == 2 && name >= "h1" && name <= "h6" }

// IsDivision reports whether an element only sets its content apart. The parts
// of lists and tables do just that when they are found outside one.
func IsDivision(name string) bool {
	switch name {
	case "p", "div", "section", "article", "main", "header", "footer", "hgroup", "address", "center", "details", "summary",
		"form", "fieldset", "legend", "html", "body", "li", "dt", "dd", "caption", "tr", "td", "th":
		return true
	}
	return false
}

// IsBlockName reports whether an element of this name starts a line of its own.
func IsBlockName(name string) bool {
	switch name {
	case "blockquote", "pre", "xmp", "listing", "hr", "ul", "ol", "menu", "dir", "dl", "table", "thead", "tbody", "tfoot",
		"figure", "figcaption", "aside", "nav":
		return true
	}
	return IsDivision(name) || isHeadingName(name)
}

// IsMachinery reports whether an element holds nothing to be read: it is code, a control or a drawing.
func IsMachinery(n *html.Node) bool {
	switch n.Data {
	case "head", "title", "script", "style", "template", "noembed", "noframes", "object", "embed", "applet", "svg", "canvas",
		"map", "button", "input", "select", "textarea", "datalist", "dialog", "rp", "annotation", "annotation-xml":
		return n.Type == html.ElementNode
	}
	return false
}

// IsHidden reports whether a browser with scripts would not show an element,
// as far as can be told without the style sheets.
func IsHidden(n *html.Node) bool {
	if len(n.Attr) == 0 {
		return Is(n, "noscript")
	}
	if style := Style(n); n.Data == "noscript" || style != "" && plain.ContainsAny(style, "display:none", "visibility:hidden") {
		return true
	}
	// Such classes hide text from all but those who have it read aloud.
	class := Attr(n, "class")
	return HasAttr(n, "hidden") && Attr(n, "hidden") != "until-found" || plain.ContainsAny(class, "creen", "sr-only", "isually", "invisible") &&
		ClassHolds(n, "screen-reader", "screenreader", "sr-only", "visually-hidden", "visuallyhidden", "element-invisible", "off-screen", "offscreen") &&
		!strings.Contains(class, "not-sr-only")
}

// Reveal undoes what IsHidden looks for.
func Reveal(n *html.Node) {
	for _, name := range []string{"hidden", "style", "class"} {
		if IsHidden(n) {
			SetAttr(n, name, "")
		}
	}
	if n.Data == "noscript" {
		n.Data, n.DataAtom = "div", atom.Div
	}
}

// Text returns what a reader would see of n, on one line. It stops soon after limit bytes.
func Text(n *html.Node, limit int) string {
	line := lineBuilder{limit: limit}
	line.add(n)
	return line.text.String()
}

type lineBuilder struct {
	text  strings.Builder
	limit int
	space bool // one is owed before the next letter
}

func (l *lineBuilder) add(n *html.Node) {
	if n.Type == html.TextNode {
		l.write(n.Data)
		return
	}
	parts := n.Data == "br" || IsBlockName(n.Data)
	l.space = l.space || parts
	for child := n.FirstChild; child != nil && l.text.Len() <= l.limit; child = child.NextSibling {
		if child.Type != html.ElementNode || !IsMachinery(child) && !IsHidden(child) {
			l.add(child)
		}
	}
	l.space = l.space || parts
}

func (l *lineBuilder) write(text string) {
	for _, r := range text {
		switch {
		case l.text.Len() > l.limit:
			return
		case r <= ' ' || r > '~' && unicode.IsSpace(r):
			l.space = true
		case r != '\u00ad' && r != '\u200b':
			if l.text.Len() == 0 {
				l.text.Grow(min(len(text), l.limit) + utf8.UTFMax)
			} else if l.space {
				l.text.WriteByte(' ')
			}
			l.space = false
			l.text.WriteRune(r)
		}
	}
}
