package dom

import (
	"bytes"

	"golang.org/x/net/html"
)

// Tree parses the markup. What is nested too deep is read again as a plain run
// of paragraphs, so that no text is lost.
func (m Markup) Tree() *html.Node {
	for _, source := range []func() []byte{func() []byte { return m.html }, m.flat} {
		root, err := html.ParseWithOptions(bytes.NewReader(source()), html.ParseOptionEnableScripting(false))
		if err == nil && !deeperThan(root, maxDepth) {
			return root
		}
	}
	return &html.Node{Type: html.DocumentNode}
}

// flat keeps only tags that cannot nest.
func (m Markup) flat() []byte {
	var out bytes.Buffer
	tokens := html.NewTokenizer(bytes.NewReader(m.html))
	for kind := tokens.Next(); kind != html.ErrorToken; kind = tokens.Next() {
		from := out.Len()
		out.Write(tokens.Raw())
		if kind == html.TextToken {
			continue
		}
		tokens.NextIsNotRawText()
		switch name, _ := tokens.TagName(); string(name) {
		case "img", "br", "hr", "meta", "base", "title", "script", "html":
		default:
			out.Truncate(from)
			if IsBlockName(string(name)) {
				out.WriteString("<p>")
			}
		}
	}
	return out.Bytes()
}

func deeperThan(n *html.Node, depth int) bool {
	for child := range n.ChildNodes() {
		if depth == 0 || deeperThan(child, depth-1) {
			return true
		}
	}
	return false
}
