package markup

import (
	"iter"
	"slices"
)

// Node is an element or, when Tag is empty, a piece of text. A tree that is given
// to a writer obeys XHTML's content models, and all of its strings are legal in XML.
type Node struct {
	Tag      string
	Text     string
	Attrs    []Attr
	Children []*Node
}

// Attr is an attribute of an element.
type Attr struct{ Name, Value string }

// Element makes an element.
func Element(tag string, children ...*Node) *Node { return &Node{Tag: tag, Children: children} }

// Text makes a piece of text.
func Text(text string) *Node { return &Node{Text: text} }

// Attr returns an attribute's value, or "".
func (n *Node) Attr(name string) string { return valueOf(n.Attrs, name) }

// With sets an attribute, or removes it if value is empty, and returns n.
func (n *Node) With(name, value string) *Node {
	n.Attrs = slices.DeleteFunc(n.Attrs, func(attr Attr) bool { return attr.Name == name })
	if value != "" {
		n.Attrs = append(n.Attrs, Attr{name, value})
	}
	return n
}

// IsVoid reports whether the element has no end tag.
func (n *Node) IsVoid() bool { return n.Tag == "img" || n.Tag == "br" || n.Tag == "hr" }

// IsHeading reports whether the element is one of h1 to h6.
func (n *Node) IsHeading() bool { return IsHeading(n.Tag) }

// IsBlock reports whether the element starts a line of its own.
func (n *Node) IsBlock() bool {
	switch n.Tag {
	case "p", "div", "blockquote", "pre", "hr", "ul", "ol", "li", "dl", "dt", "dd", "table", "caption", "tbody", "tr", "th", "td":
		return true
	}
	return n.IsHeading()
}

// Walk yields nodes and all beneath them in reading order. The caller may
// change the node that it is given.
func Walk(nodes []*Node) iter.Seq[*Node] {
	return func(yield func(*Node) bool) { walk(nodes, yield) }
}

func walk(nodes []*Node, yield func(*Node) bool) bool {
	for _, n := range nodes {
		if !yield(n) || !walk(n.Children, yield) {
			return false
		}
	}
	return true
}
