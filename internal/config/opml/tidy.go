package opml

import (
	"slices"
	"strconv"
	"strings"

	"readersync/internal/scan/xmlscan"
)

const xmlNamespace = "http://www.w3.org/XML/1998/namespace"

// tidy makes the tree valid OPML 2.0 without changing what it means.
func (d *Document) tidy() {
	// Only comments and instructions may stand outside the root.
	d.top.children = slices.DeleteFunc(d.top.children, func(node *Node) bool {
		if node.isForeign() {
			d.append(d.head, node)
		}
		return node.isForeign() || node.kind == textNode && !node.isBlank()
	})
	if !slices.ContainsFunc(d.body.children, (*Node).isOutline) {
		node := newElement(outlineRole)
		node.setStandard("text", placeholder)
		node.setStandard("isComment", "true")
		d.append(d.body, node)
	}
	d.root.setStandard("version", "2.0")

	ours := xmlscan.Name{Space: Namespace, Prefix: "rs"}
	for n := 2; d.top.bindsOtherwise(ours); n++ {
		ours.Prefix = "rs" + strconv.Itoa(n)
	}
	if d.root.tidy(ours) {
		d.root.declare(ours)
	}
	d.root.declareAll(map[string]string{"xml": xmlNamespace})
}

func isDeclaration(name xmlscan.Name) bool {
	return name.Prefix == "xmlns" || name.String() == "xmlns"
}

// bindsOtherwise reports whether another program's names use the same prefix.
func (n *Node) bindsOtherwise(ours xmlscan.Name) bool {
	for _, attr := range n.attrs {
		if attr.Name.Prefix == ours.Prefix && !isOurs(attr.Name) ||
			attr.Name.Prefix == "xmlns" && attr.Name.Local == ours.Prefix && attr.Value != "" && !meansOurs(attr.Value) {
			return true
		}
	}
	return n.name.Prefix == ours.Prefix && !isOurs(n.name) ||
		slices.ContainsFunc(n.children, func(child *Node) bool { return child.bindsOtherwise(ours) })
}

// tidy spells names as the specifications do, and reports whether it used ours.
func (n *Node) tidy(ours xmlscan.Name) (used bool) {
	inOurs := func(name xmlscan.Name, local string) xmlscan.Name {
		if name.Space != Namespace || name.Prefix == "" || strings.EqualFold(name.Prefix, ours.Prefix) {
			name, used = ours, true
		}
		name.Local = local
		return name
	}
	switch {
	case n.role == defaultsRole:
		n.name = inOurs(n.name, n.role.tag())
	case n.role != foreignRole:
		n.name = xmlscan.Name{Local: n.role.tag()}
		n.attrs = slices.DeleteFunc(n.attrs, func(attr xmlscan.Attr) bool { return attr.Name.String() == "xmlns" })
	case n.parent.role == headRole && n.name.Prefix == "" && spelling(n.name.Local, headNames()) != "":
		n.name.Local = spelling(n.name.Local, headNames())
	}
	if n.isOutline() {
		n.complete()
	}
	for i, attr := range n.attrs {
		standard, setting := spelling(attr.Name.Local, standardNames()), settingName(attr)
		switch {
		case attr.Name.Prefix == "xmlns" && meansOurs(attr.Value):
			n.attrs[i].Value = Namespace
		case !isOurs(attr.Name), isDeclaration(attr.Name):
		case n.role == defaultsRole && setting != "":
			n.attrs[i].Name = xmlscan.Name{Local: setting}
		case n.isOutline() && setting != "":
			n.attrs[i].Name = inOurs(attr.Name, setting)
		case n.isOutline() && standard != "":
			n.attrs[i].Name = xmlscan.Name{Local: standard}
		case attr.Name.Prefix != "":
			n.attrs[i].Name = inOurs(attr.Name, attr.Name.Local)
		}
	}
	for _, child := range n.children {
		if child.kind == elementNode && child.tidy(ours) {
			used = true
		}
	}
	return used
}

func headNames() []string {
	return []string{
		"title", "dateCreated", "dateModified", "ownerName", "ownerEmail", "ownerId", "docs", "expansionState",
		"vertScrollState", "windowTop", "windowLeft", "windowBottom", "windowRight",
	}
}

// complete gives an outline the attributes that OPML 2.0 requires.
func (n *Node) complete() {
	if _, ok := n.attr("text"); !ok {
		n.Rename(n.Name())
	}
	if commented, ok := ParseBool(n.value("isComment")); ok {
		n.setStandard("isComment", strconv.FormatBool(commented))
	}
	switch n.Kind() {
	case KindSource:
		n.setStandard("xmlUrl", n.Address())
		if n.Type() == "" {
			n.setStandard("type", "rss")
		}
	case KindList:
		if n.value("url") == "" {
			n.setStandard("url", n.Address())
		}
	}
}

func (n *Node) declare(name xmlscan.Name) {
	declaration := xmlscan.Name{Prefix: "xmlns", Local: name.Prefix}
	n.put(xmlscan.Attr{Name: declaration, Value: name.Space}, func(attr xmlscan.Attr) bool {
		return attr.Name.String() == declaration.String()
	})
}

// declareAll declares each prefix that is used where it is not in scope, and
// drops the attributes that XML cannot hold.
func (n *Node) declareAll(scope map[string]string) {
	n.attrs = slices.DeleteFunc(n.attrs, func(attr xmlscan.Attr) bool {
		reserved := attr.Name.Local == "xml" || attr.Name.Local == "xmlns" || strings.TrimSpace(attr.Value) == ""
		return !isName(attr.Name) || attr.Name.Prefix == "xmlns" && reserved
	})
	if !isName(n.name) || n.name.Prefix == "xmlns" {
		extension := n.name.Prefix != ""
		// Without a prefix it would stop hiding the outlines that it holds.
		if n.name = (xmlscan.Name{Local: "unnamed"}); extension {
			n.name.Prefix = "unnamed"
		}
	}
	hidden := map[string]string{}
	bind := func(prefix, space string) {
		if _, saved := hidden[prefix]; !saved {
			hidden[prefix] = scope[prefix]
		}
		scope[prefix] = space
	}
	names := []xmlscan.Name{n.name}
	for _, attr := range n.attrs {
		if attr.Name.Prefix == "xmlns" {
			bind(attr.Name.Local, attr.Value)
		} else {
			names = append(names, attr.Name)
		}
	}
	for _, name := range names {
		if name.Space == "" && scope[name.Prefix] == "" {
			name.Space = "urn:undeclared:" + name.Prefix
		}
		if name.Prefix != "" && name.Prefix != "xml" && name.Space != "" && name.Space != scope[name.Prefix] {
			bind(name.Prefix, name.Space)
			n.declare(name)
		}
	}
	seen := map[xmlscan.Name]bool{}
	n.attrs = slices.DeleteFunc(n.attrs, func(attr xmlscan.Attr) bool {
		expanded := xmlscan.Name{Prefix: attr.Name.Prefix, Local: attr.Name.Local}
		if space := scope[attr.Name.Prefix]; space != "" {
			expanded.Space, expanded.Prefix = space, ""
		}
		repeated := seen[expanded]
		seen[expanded] = true
		return repeated
	})
	for _, child := range n.children {
		if child.kind == elementNode {
			child.declareAll(scope)
		}
	}
	for prefix, space := range hidden {
		scope[prefix] = space
	}
}

func isName(name xmlscan.Name) bool {
	return isLocalName(name.Local) && (name.Prefix == "" || isLocalName(name.Prefix))
}

// isLocalName keeps to names that every edition of XML 1.0 allows.
func isLocalName(name string) bool {
	for i, r := range name {
		letter := r == '_' || r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= 'À' && r <= 'ÿ' && r != '×' && r != '÷' ||
			r >= 'А' && r <= 'я' || r >= '一' && r <= '龥'
		if !letter && (i == 0 || !strings.ContainsRune("0123456789-.", r)) {
			return false
		}
	}
	return name != ""
}
