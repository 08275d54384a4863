package dom

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// Tree parses the markup. What is nested too deep is read again as a plain run
// of paragraphs, so that no text is lost.
func (m Markup) Tree() *html.Node {
	for _, source := range []func() io.Reader{m.reader, m.flat} {
		root, err := html.ParseWithOptions(source(), html.ParseOptionEnableScripting(false))
		if err == nil && !deeperThan(root, maxDepth) {
			shortenAttributes(root)
			return root
		}
	}
	return &html.Node{Type: html.DocumentNode}
}

// shortenAttributes bounds the attributes that are read again for each element beneath.
func shortenAttributes(root *html.Node) {
	const most, longest = 100, 1000
	for n := range root.Descendants() {
		n.Attr = n.Attr[:min(len(n.Attr), most)]
		for i, a := range n.Attr {
			if len(a.Val) > longest && slices.Contains([]string{"class", "id", "style", "role", "rel", "itemprop", "title"}, a.Key) {
				n.Attr[i].Val = strings.ToValidUTF8(a.Val[:longest], "")
			}
		}
	}
}

// flat keeps only tags that cannot nest.
func (m Markup) flat() io.Reader {
	var out bytes.Buffer
	tokens := html.NewTokenizer(m.reader())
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
	return &out
}

func deeperThan(n *html.Node, depth int) bool {
	for child := range n.ChildNodes() {
		if depth == 0 || deeperThan(child, depth-1) {
			return true
		}
	}
	return false
}
