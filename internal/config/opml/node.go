package opml

import (
	"iter"
	"net/url"
	"slices"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

type nodeKind uint8

const (
	elementNode nodeKind = iota + 1
	textNode
	commentNode
	instructionNode
)

// role is what an element means to OPML.
type role uint8

const (
	foreignRole role = iota
	rootRole
	headRole
	bodyRole
	defaultsRole
	outlineRole
)

// Node is an outline, or the defaults element. Within the package it is any part of the file.
type Node struct {
	Line int

	kind     nodeKind
	role     role
	name     xmlscan.Name
	attrs    []xmlscan.Attr
	raw      string // As typed; for an element, its start tag.
	text     string
	indent   string // Of the line that an element begins, if it begins one.
	parent   *Node
	children []*Node
}

// Kind is what an outline stands for.
type Kind uint8

// An outline without an address is a folder, even if it is empty.
const (
	KindFolder Kind = iota
	KindSource
	KindList  // Another OPML file, included in place.
	KindOther // A link to a web page, an episode, a saved search.
)

func roleOf(name xmlscan.Name) role {
	local := strings.ToLower(name.Local)
	if isOurs(name) && (local == "defaults" || local == "default") {
		return defaultsRole
	}
	if name.Prefix != "" && name.Space != "http://opml.org/spec2" && (name.Space != "" || !strings.EqualFold(name.Prefix, "opml")) {
		return foreignRole
	}
	for _, r := range []role{outlineRole, rootRole, headRole, bodyRole} {
		if local == r.tag() {
			return r
		}
	}
	return foreignRole
}

func (r role) tag() string { return [...]string{"", "opml", "head", "body", "defaults", "outline"}[r] }

func newElement(r role) *Node {
	return &Node{kind: elementNode, role: r, name: xmlscan.Name{Local: r.tag()}}
}

func (n *Node) add(child *Node) {
	child.parent = n
	n.children = append(n.children, child)
}

func (n *Node) is(local string) bool {
	return n.kind == elementNode && n.name.Prefix == "" && strings.EqualFold(n.name.Local, local)
}

func (n *Node) isOutline() bool   { return n.role == outlineRole }
func (n *Node) isForeign() bool   { return n.kind == elementNode && n.role == foreignRole }
func (n *Node) isExtension() bool { return n.isForeign() && n.name.Prefix != "" }

func (n *Node) selfClosed() bool {
	return strings.HasSuffix(strings.TrimRight(strings.TrimSuffix(n.raw, ">"), blank), "/")
}

func (n *Node) holdsFolder() bool {
	return slices.ContainsFunc(n.children, func(child *Node) bool { return child.isOutline() && len(child.children) > 0 })
}

// matters reports whether an outline without children is more than a note.
func (n *Node) matters() bool {
	return n.Kind() != KindFolder || len(n.attrs) > 1 || strings.Contains(n.raw, "://")
}

// attr returns one of OPML's own attributes, trimmed.
func (n *Node) attr(name string) (value string, ok bool) {
	for _, attr := range n.attrs {
		if strings.EqualFold(attr.Name.Local, name) && isOurs(attr.Name) {
			return strings.TrimSpace(attr.Value), true
		}
	}
	return "", false
}

func (n *Node) value(name string) string {
	value, _ := n.attr(name)
	return value
}

func (n *Node) isCommented() bool {
	commented, _ := ParseBool(n.value("isComment"))
	return commented
}

// outlines yields the outlines directly inside n that are not commented out.
func (n *Node) outlines() iter.Seq[*Node] {
	return func(yield func(*Node) bool) {
		for _, child := range n.children {
			if child.isOutline() && !child.isCommented() && !yield(child) {
				return
			}
		}
	}
}

// descendants yields every outline under n that is not commented out.
func (n *Node) descendants() iter.Seq[*Node] {
	return func(yield func(*Node) bool) { n.descend(yield) }
}

func (n *Node) descend(yield func(*Node) bool) bool {
	for child := range n.outlines() {
		if !yield(child) || !child.descend(yield) {
			return false
		}
	}
	return true
}

// Kind tells what the outline stands for.
func (n *Node) Kind() Kind {
	kind, address := n.Type(), n.Address()
	switch {
	case address == "":
		return KindFolder
	case kind == "include", kind == "link" && isListAddress(address):
		return KindList
	case kind == "vfolder", address == "vfolder": // Liferea's saved searches.
		return KindOther
	case n.value("xmlUrl") != "", kind == "", isSourceType(kind):
		return KindSource
	}
	return KindOther
}

func isSourceType(kind string) bool {
	return slices.Contains([]string{"rss", "opds", "atom", "feed", "catalog", "json", "ibl"}, kind)
}

func isListAddress(address string) bool {
	path, _, _ := strings.Cut(strings.ToLower(address), "?")
	return strings.HasSuffix(path, ".opml") || strings.HasSuffix(strings.ToLower(address), ".opml")
}

// Type is the outline's type attribute, in lower case.
func (n *Node) Type() string { return strings.ToLower(n.value("type")) }

// Address is a source's or a list's URL or path, as typed.
func (n *Node) Address() string {
	address := n.value("xmlUrl")
	if address == "" {
		address = n.value("url")
	}
	// Editors that wrap long lines break an address anywhere.
	if strings.ContainsAny(address, "\r\n\t") {
		return strings.Join(strings.Fields(address), "")
	}
	return address
}

// URL is the address on the web that the outline names.
func (n *Node) URL() (*url.URL, error) { return ParseURL(n.Address()) }

// Label is the name that the file gives the outline, as plain text. It is empty
// if that is only an address, which may hold a key.
func (n *Node) Label() string {
	for _, label := range []string{textenc.Plain(n.value("text")), n.value("title"), n.nameAsLabel()} {
		label = strings.Join(strings.Fields(plain.Line(label)), " ")
		if label != "" && !strings.Contains(label, "://") && !n.repeatsAddress(label) {
			return label
		}
	}
	return ""
}

func (n *Node) repeatsAddress(label string) bool {
	return strings.ContainsAny(label, "/?@") && strings.Contains(label, ".") && strings.Contains(n.Address(), label)
}

// nameAsLabel returns a bare name attribute that is no file name pattern.
func (n *Node) nameAsLabel() string {
	for _, attr := range n.attrs {
		if isLabelName(attr) {
			return attr.Value
		}
	}
	return ""
}

// Name is the outline's label, else its host.
func (n *Node) Name() string {
	if label := n.Label(); label != "" {
		return label
	}
	if address, err := n.URL(); err == nil {
		return HostName(address)
	}
	return "Untitled"
}
