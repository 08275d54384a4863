package dom

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/plain"
)

// Element makes an element, with a class unless that is empty. The children
// leave their old places.
func Element(name, class string, children ...*html.Node) *html.Node {
	n := &html.Node{Type: html.ElementNode, Data: name}
	if class != "" {
		SetAttr(n, "class", class)
	}
	for _, child := range children {
		Detach(child)
		n.AppendChild(child)
	}
	return n
}

// TextNode makes a piece of text.
func TextNode(text string) *html.Node { return &html.Node{Type: html.TextNode, Data: text} }

// Is reports whether n, which may be nil, is an element with one of these names.
func Is(n *html.Node, names ...string) bool {
	return n != nil && n.Type == html.ElementNode && slices.Contains(names, n.Data)
}

// Attr returns an attribute's value, or "".
func Attr(n *html.Node, name string) string {
	for _, a := range n.Attr {
		if a.Key == name {
			return strings.TrimSpace(a.Val)
		}
	}
	return ""
}

// HasAttr reports whether n has the attribute, even an empty one.
func HasAttr(n *html.Node, name string) bool {
	return slices.ContainsFunc(n.Attr, func(a html.Attribute) bool { return a.Key == name })
}

// SetAttr sets an attribute, or removes it if value is empty.
func SetAttr(n *html.Node, name, value string) {
	n.Attr = slices.DeleteFunc(n.Attr, func(a html.Attribute) bool { return a.Key == name })
	if value != "" {
		n.Attr = append(n.Attr, html.Attribute{Key: name, Val: value})
	}
}

// HasWord reports whether an attribute that lists words, such as rel, holds one of these.
func HasWord(n *html.Node, attribute string, words ...string) bool {
	value := Attr(n, attribute)
	if value == "" {
		return false
	}
	for word := range strings.FieldsSeq(value) {
		for _, wanted := range words {
			if len(word) == len(wanted) && strings.EqualFold(word, wanted) {
				return true
			}
		}
	}
	return false
}

// HasClass reports whether n has one of these classes.
func HasClass(n *html.Node, classes ...string) bool { return HasWord(n, "class", classes...) }

// ClassHolds reports whether one of these parts, which are in lower case, is anywhere in n's classes.
func ClassHolds(n *html.Node, parts ...string) bool {
	class := Attr(n, "class")
	return class != "" && plain.ContainsAny(strings.ToLower(class), parts...)
}

// Style returns n's own style, in lower case and without spaces.
func Style(n *html.Node) string {
	return strings.ToLower(strings.ReplaceAll(Attr(n, "style"), " ", ""))
}

// Find lists the elements beneath root that have one of these names.
func Find(root *html.Node, names ...string) []*html.Node {
	var found []*html.Node
	for n := root.FirstChild; n != nil; n = after(n, root) {
		if Is(n, names...) {
			found = append(found, n)
		}
	}
	return found
}

// First returns the first element beneath root that has one of these names, or nil.
func First(root *html.Node, names ...string) *html.Node {
	n := root.FirstChild
	for n != nil && !Is(n, names...) {
		n = after(n, root)
	}
	return n
}

// after steps through the tree beneath root. It is several times faster than
// Descendants, which makes a call for each level above a node.
func after(n, root *html.Node) *html.Node {
	if n.FirstChild != nil {
		return n.FirstChild
	}
	for ; n != root; n = n.Parent {
		if n.NextSibling != nil {
			return n.NextSibling
		}
	}
	return nil
}

// Within reports whether n is beneath an element that has one of these names.
func Within(n *html.Node, names ...string) bool {
	for above := range n.Ancestors() {
		if Is(above, names...) {
			return true
		}
	}
	return false
}

// Detach takes n out of its tree.
func Detach(n *html.Node) {
	if n.Parent != nil {
		n.Parent.RemoveChild(n)
	}
}

// Replace puts other nodes, which leave their old places, where n is.
func Replace(n *html.Node, others ...*html.Node) {
	if n.Parent == nil {
		return
	}
	for _, other := range others {
		Detach(other)
		n.Parent.InsertBefore(other, n)
	}
	Detach(n)
}

// Children lists n's children, so that they can be moved.
func Children(n *html.Node) []*html.Node { return slices.Collect(n.ChildNodes()) }
