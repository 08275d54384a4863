package article

import (
	"iter"
	"strings"

	model "readersync/internal/ebook/markup"
)

// Node is an element or a piece of text. A tree that comes from this package
// obeys XHTML's content models, and all of its strings are legal in XML.
type Node = model.Node

// Element makes an element.
func Element(tag string, children ...*Node) *Node { return model.Element(tag, children...) }

// Text makes a piece of text.
func Text(text string) *Node { return model.Text(text) }

// Walk yields nodes and all beneath them in reading order.
func Walk(nodes []*Node) iter.Seq[*Node] { return model.Walk(nodes) }

// plainText returns the words of nodes on one line.
func plainText(nodes ...*Node) string {
	var text strings.Builder
	for n := range Walk(nodes) {
		if n.IsBlock() || n.Tag == "br" {
			text.WriteByte(' ')
		}
		text.WriteString(n.Text)
	}
	return strings.TrimSpace(collapse(text.String()))
}

// isBlank reports whether nodes would leave no mark on the page.
func isBlank(nodes []*Node) bool {
	for n := range Walk(nodes) {
		if n.Tag == "img" || n.Tag == "hr" || strings.TrimSpace(n.Text) != "" {
			return false
		}
	}
	return true
}

// anchorsIn returns an empty element for each id in nodes, to stand where
// nodes are left out.
func anchorsIn(nodes []*Node) []*Node {
	var anchors []*Node
	for n := range Walk(nodes) {
		if id := n.Attr("id"); id != "" {
			anchors = append(anchors, Element("span").With("id", id))
		}
	}
	return anchors
}

func firstPicture(nodes []*Node) *Node {
	for n := range Walk(nodes) {
		if n.Tag == "img" {
			return n
		}
	}
	return nil
}
