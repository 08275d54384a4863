package feeds

import (
	"cmp"
	"iter"
	"net/url"
	"slices"
	"strings"

	"readersync/internal/scan/xmlscan"
)

// node is an element of an Info Bite List that defaults can add to. Methods
// that only read accept nil.
type node struct {
	name   string // In lower case; another vocabulary's keeps its prefix.
	space  string // The list's namespace.
	attrs  []xmlscan.Attr
	base   *url.URL
	parent *node

	// The value is that of source, or else literal.
	source  *xmlscan.Element
	literal string

	kids      []*node
	expanded  bool  // Source's children are among the kids.
	member    *node // The channel or the item being read.
	roles     map[string]*node
	shownName *string
	absent    bool // It is only what a defifno would create.
}

func containerNode(s *xmlscan.Scanner, start xmlscan.Token, parent *node) *node {
	n := &node{name: strings.ToLower(start.Name.Local), space: start.Name.Space, attrs: start.Attrs, base: s.Base(), parent: parent}
	if parent == nil && s.Lang() != "" {
		n.setAttr("xml:lang", s.Lang())
	}
	return n
}

func elementNode(e *xmlscan.Element, parent *node) *node {
	return &node{name: iblName(e.Name, parent.space), space: parent.space, attrs: slices.Clip(e.Attrs), base: e.Base, parent: parent, source: e}
}

func iblName(name xmlscan.Name, space string) string {
	switch {
	case name.Space == space && (space != "" || name.Prefix == ""), name.Space == "" && (name.Prefix == "" || name.Prefix == "ibl"):
		return strings.ToLower(name.Local)
	case name.Prefix == "":
		return ":" + strings.ToLower(name.Local)
	}
	return strings.ToLower(name.String())
}

// children are made on demand, so that a long XHTML value costs nothing.
func (n *node) children() []*node {
	if !n.expanded {
		n.expanded = true
		for e := range n.source.Children() {
			if !e.Cut {
				n.kids = append(n.kids, elementNode(e, n))
			}
		}
	}
	return n.kids
}

func (n *node) adopt(child *node) {
	n.kids, n.roles, n.shownName = append(n.children(), child), nil, nil
}

// all lists the children of one name. A role that refers to another has that one's.
func (n *node) all(name string) iter.Seq[*node] {
	return func(yield func(*node) bool) {
		if n == nil {
			return
		}
		for _, child := range n.definition().children() {
			if child.name == name && !yield(child) {
				return
			}
		}
		if n.member != nil && n.member.name == name {
			yield(n.member)
		}
	}
}

func (n *node) child(name string) *node {
	for child := range n.all(name) {
		return child
	}
	return nil
}

// ownAttr returns an attribute that is written on n or was given to it by a default.
func (n *node) ownAttr(name string) (string, bool) {
	prefix, local := splitName(name)
	for _, a := range n.attrs {
		if strings.EqualFold(a.Name.Local, local) && strings.EqualFold(a.Name.Prefix, prefix) {
			return strings.TrimSpace(a.Value), true
		}
	}
	return "", false
}

func splitName(name string) (prefix, local string) {
	if prefix, local, found := strings.Cut(name, ":"); found {
		return prefix, local
	}
	return "", name
}

// setAttr never replaces a value.
func (n *node) setAttr(name, value string) {
	if _, set := n.ownAttr(name); !set {
		prefix, local := splitName(name)
		n.attrs = append(n.attrs, xmlscan.Attr{Name: xmlscan.Name{Prefix: prefix, Local: local}, Value: value})
		if n.parent != nil && n.name == "role" {
			n.parent.roles = nil
		}
	}
}

// attr returns an attribute's value, be it written, inherited or the specification's default.
func (n *node) attr(name string) string {
	if n == nil {
		return ""
	}
	if value, set := n.ownAttr(name); set {
		return value
	}
	if name == "xml:lang" || name != "type" && n.parent != nil && n.parent.name == n.name {
		return n.parent.attr(name)
	}
	switch [2]string{n.name, name} {
	case [2]string{"role", "rel"}:
		if rel, set := n.definition().ownAttr("rel"); set || n.parent.name != "item" {
			return rel
		}
		return "author"
	case [2]string{"rolespec", "rel"}:
		return "name"
	case [2]string{"interval", "rel"}:
		return "minrefresh"
	case [2]string{"link", "type"}:
		return "text/html"
	case [2]string{"media", "type"}:
		return "image/jpeg"
	case [2]string{"skiptime", "duration"}:
		return "60"
	case [2]string{"rating", "domain"}:
		return "PICS"
	case [2]string{n.name, "type"}:
		return "text/plain"
	case [2]string{n.name, "mode"}:
		return "xml"
	}
	return ""
}

func (n *node) is(name, value string) bool { return strings.EqualFold(n.attr(name), value) }

func (n *node) language() string { return n.attr("xml:lang") }

func (n *node) href() string { return xmlscan.Resolve(n.base, n.attr("href")) }

// definition returns the nearest role that n refers to by id, or else n.
func (n *node) definition() *node {
	if n.name != "role" || len(n.children()) > 0 {
		return n
	}
	id, refers := n.ownAttr("id")
	for scope := n.parent; refers && scope != nil; scope = scope.parent {
		if role := scope.definedRoles()[id]; role != nil {
			return role
		}
	}
	return n
}

func (n *node) definedRoles() map[string]*node {
	if n.roles == nil {
		n.roles = map[string]*node{}
		for _, role := range n.children() {
			if id, set := role.ownAttr("id"); set && role.name == "role" && len(role.children()) > 0 {
				n.roles[id] = cmp.Or(n.roles[id], role)
			}
		}
	}
	return n.roles
}

// chosen returns the best of n's alternatives, or n if it has none: one in
// n's own language if possible, and then the richest.
func (n *node) chosen() *node {
	if !n.is("type", alternatives) {
		return n
	}
	var best *node
	bestRank, language := 0, primaryLanguage(n.language())
	for _, child := range n.children() {
		rank := int(formOf(child.attr("type")))
		if rank > 0 && primaryLanguage(child.language()) == language {
			rank += int(xhtmlForm)
		}
		if rank > bestRank {
			best, bestRank = child, rank
		}
	}
	return best
}

func primaryLanguage(tag string) string {
	primary, _, _ := strings.Cut(tag, "-")
	return strings.ToLower(primary)
}

func (n *node) text() text {
	if n = n.chosen(); n == nil {
		return text{}
	}
	mediaType, source := n.attr("type"), n.source
	if n.name == "link" { // Its type is that of its target.
		mediaType = ""
	}
	if source == nil {
		source = xmlscan.TextElement(n.literal)
	}
	return typed(source, mediaType, n.attr("mode"))
}

func (n *node) hasValue() bool {
	return n.literal != "" || n.source.HasChildren() || n.source.Text() != ""
}
