package opml

import (
	"html"
	"slices"
	"strings"

	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

// Edit reads a file whole, so that it can be changed and written again by
// Bytes. No data, or blank data, gives an empty document.
func Edit(data []byte) (*Document, error) {
	if IsBlank(data) {
		data = []byte(empty)
	}
	d, err := parse(data, "", true)
	if err != nil {
		return nil, err
	}
	// XML has room for only one of the two, and the choice is not ours to make.
	for node := range d.Nodes() {
		settings := node.Settings()
		for i, s := range settings {
			if slices.ContainsFunc(settings[:i], func(earlier Setting) bool { return earlier.Name == s.Name }) {
				return nil, &Error{Line: s.Line, Text: s.Name + " is given twice with different values; delete one"}
			}
		}
		if twice := node.twoAddresses(); twice != nil {
			return nil, twice
		}
	}
	return d, nil
}

// IsBlank reports whether a file has nothing in it but spaces and a byte-order mark.
func IsBlank(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return strings.IndexByte(blank+"\x00\xef\xbb\xbf\xfe\xff", b) < 0 })
}

// Add appends a source or an include to the named top-level folder, which is
// made if need be, or to the body if the name is "".
func (d *Document) Add(folder, kind, name, address string, settings []Setting) *Node {
	node := newElement(outlineRole)
	node.setStandard("type", kind)
	node.Rename(name)
	if kind == "include" {
		node.setStandard("url", address)
	} else {
		node.setStandard("xmlUrl", address)
	}
	for _, s := range settings {
		node.Set(s.Name, s.Value)
	}
	d.preserving(nil, func() { d.append(d.folderIn(d.body, folder), node) })
	return node
}

// Remove takes out a source or a list, or a folder with all that is in it.
func (d *Document) Remove(node *Node) {
	d.preserving(nil, func() { d.lift(node) })
}

// Move puts a source or a list at the end of the named top-level folder, or of
// the body. It stays the same source, with the same login.
func (d *Document) Move(node *Node, folder string) {
	d.preserving(nil, func() {
		if target := d.folderIn(d.body, folder); target != node.parent {
			d.lift(node)
			d.append(target, node)
		}
	})
}

// SetAddress gives a source or a list another address. It keeps its login, and so do its neighbours.
func (d *Document) SetAddress(node *Node, address string) {
	d.preserving(nil, func() {
		if node.value("xmlUrl") == "" {
			node.setStandard("url", address)
		} else {
			node.setStandard("xmlUrl", address)
		}
	})
}

// Folder returns the top-level folder of this name, or nil.
func (d *Document) Folder(name string) *Node { return d.body.folder(name) }

func (n *Node) folder(name string) *Node {
	for child := range n.outlines() {
		if child.Kind() == KindFolder && strings.EqualFold(child.Name(), strings.Join(strings.Fields(name), " ")) {
			return child
		}
	}
	return nil
}

func (d *Document) folderIn(parent *Node, name string) *Node {
	if strings.TrimSpace(name) == "" {
		return parent
	}
	folder := parent.folder(name)
	if folder == nil {
		folder = newElement(outlineRole)
		folder.Rename(name)
		d.append(parent, folder)
	}
	return folder
}

// MakeDefaults returns the defaults element, which is added if need be.
func (d *Document) MakeDefaults() *Node {
	if d.defaults == nil {
		d.defaults = newElement(defaultsRole)
		d.append(d.head, d.defaults)
	}
	return d.defaults
}

// Rename gives an outline a name in plain text.
func (n *Node) Rename(name string) {
	if n.value("title") != "" && n.value("title") == n.value("text") {
		n.setStandard("title", name)
	}
	// The text attribute holds HTML.
	if textenc.Plain(name) != name {
		name = html.EscapeString(name)
	}
	n.setStandard("text", name)
}

func (n *Node) setStandard(name, value string) {
	n.put(xmlscan.Attr{Name: xmlscan.Name{Local: name}, Value: value}, func(attr xmlscan.Attr) bool {
		return isOurs(attr.Name) && strings.EqualFold(attr.Name.Local, name)
	})
}

// Set writes a setting on the node.
func (n *Node) Set(name, value string) {
	n.put(xmlscan.Attr{Name: xmlscan.Name{Prefix: "rs", Local: name}, Value: value}, func(attr xmlscan.Attr) bool {
		return settingName(attr) == name
	})
}

// Clear takes a setting off the node.
func (n *Node) Clear(name string) {
	n.attrs = slices.DeleteFunc(n.attrs, func(attr xmlscan.Attr) bool { return settingName(attr) == name })
}

// put replaces the attributes that match with one, in the place of the first.
func (n *Node) put(attr xmlscan.Attr, matches func(xmlscan.Attr) bool) {
	at := slices.IndexFunc(n.attrs, matches)
	if at < 0 {
		at = len(n.attrs)
	}
	n.attrs = slices.Insert(slices.DeleteFunc(n.attrs, matches), at, attr)
}

// lift detaches an outline and the line that it stood on. Sources that were
// nested in a source stay behind.
func (d *Document) lift(node *Node) {
	parent := node.parent
	at := slices.Index(parent.children, node)
	var staying []*Node
	if node.Kind() != KindFolder {
		staying = node.takeNeighbours()
	}
	for _, child := range staying {
		child.parent = parent
	}
	parent.children = slices.Replace(parent.children, at, at+1, staying...)
	if at > 0 && len(staying) == 0 && parent.children[at-1].isBlank() {
		before := parent.children[at-1]
		before.raw = strings.TrimSuffix(strings.TrimSuffix(strings.TrimRight(before.raw, " \t"), "\n"), "\r")
	}
}

// takeNeighbours detaches the sources and folders nested in a source.
func (n *Node) takeNeighbours() (taken []*Node) {
	n.children = slices.DeleteFunc(n.children, func(child *Node) bool {
		isNeighbour := child.lists()
		if isNeighbour {
			taken = append(taken, child)
		}
		return isNeighbour
	})
	return taken
}

// lists reports whether an outline is, or holds, a source or a list.
func (n *Node) lists() bool {
	kind := n.Kind()
	return n.isOutline() && (kind == KindSource || kind == KindList || slices.ContainsFunc(n.children, (*Node).lists))
}

func (n *Node) isBlank() bool { return n.kind == textNode && strings.Trim(n.raw, blank) == "" }

func (n *Node) isPlaceholder() bool {
	return n.isOutline() && len(n.attrs) == 2 && len(n.children) == 0 && n.value("text") == placeholder && n.value("isComment") == "true"
}

// append adds a last child on a line of its own, indented like its neighbours.
func (d *Document) append(parent, node *Node) {
	if first := slices.IndexFunc(parent.children, (*Node).isOutline); first >= 0 && parent.children[first].isPlaceholder() {
		d.lift(parent.children[first])
	}
	closing := &Node{kind: textNode, raw: d.newline + parent.indent}
	if last := len(parent.children) - 1; last >= 0 && parent.children[last].isBlank() {
		closing, parent.children = parent.children[last], parent.children[:last]
	}
	node.indent = parent.indent + "  "
	if strings.HasSuffix(parent.indent, "\t") {
		node.indent = parent.indent + "\t"
	}
	for _, sibling := range slices.Backward(parent.children) {
		if sibling.kind == elementNode && sibling.indent != "" {
			node.indent = sibling.indent
			break
		}
	}
	parent.add(&Node{kind: textNode, raw: d.newline + node.indent})
	parent.add(node)
	parent.add(closing)
}
