package opml

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"
	"strings"

	"readersync/internal/config/addresses"
	"readersync/internal/limits"
	"readersync/internal/scan/xmlscan"
)

// builder turns tokens into a document that has one opml, head and body
// element, wherever those were typed. It pairs outlines' tags itself, because a
// repair that is fine for a feed could put a source in the wrong folder here.
type builder struct {
	text        string
	editable    bool // Keep everything, so that the file can be written again.
	flatSources bool // Take a source's ">" for "/>" unless its end tag comes next.
	mendsTags   bool // Note the stray signs in start tags.

	doc        Document
	mends      []mend
	markedTag  int64   // The offset of the last tag that had the mark of a comment before it.
	place      *Node   // The opml, head or body element that we are in, or the top.
	open       []*Node // Elements open within place.
	line       int
	elements   int
	started    bool   // An element of OPML's own was seen.
	bodyClosed bool   // No source can be missing if the file ends here.
	unclosed   bool   // The error is an outline without an end tag.
	suspect    *Node  // The first outline whose end tag looks like another's.
	cutOff     *Error // Why the file seems to end too soon, if that is known.
}

func (b *builder) build(data []byte, contentType string) (*Document, error) {
	b.doc = Document{top: &Node{}, newline: "\n"}
	if first, _, _ := strings.Cut(b.text, "\n"); strings.HasSuffix(first, "\r") {
		b.doc.newline = "\r\n"
	}
	b.place = b.doc.top
	scanner := xmlscan.New(bytes.NewReader(data), xmlscan.Options{ContentType: contentType, HandTyped: true})
	var done int64
	for {
		token, err := scanner.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil { // Only the depth can fail in a file of this size that is in memory.
			return nil, &Error{Line: b.line, Text: "the outlines are nested deeper than the limit of 256 levels; " +
				"end each source with /> and use fewer folders"}
		}
		if token.From < done || token.From == token.To {
			continue // An end tag that nobody typed.
		}
		if err := b.passedOver(b.text[done:token.From], done); err != nil {
			return nil, err
		}
		b.line, done = token.Line, token.To
		if err := b.take(token, b.text[token.From:token.To]); err != nil {
			return nil, err
		}
	}
	if err := b.passedOver(b.text[done:], done); err != nil {
		return nil, err
	}
	return b.finish(scanner.Truncated())
}

// passedOver looks at text that gave no token: declarations and stray end tags.
func (b *builder) passedOver(text string, offset int64) error {
	for {
		at := strings.IndexByte(text, '<')
		if at < 0 {
			return nil
		}
		b.noteSmartOpening(int(offset) + at)
		length := strings.IndexByte(text[at:], '>') + 1
		if length == 0 {
			return nil
		}
		tag, start := text[at:at+length], offset+int64(at)
		switch {
		case strings.HasPrefix(tag, "</"):
			if err := b.end(tag, start); err != nil {
				return err
			}
		case b.editable && isInstruction(tag):
			b.parent().add(&Node{kind: instructionNode, raw: tag})
		}
		text, offset = text[at+length:], start+int64(length)
	}
}

func (b *builder) take(token xmlscan.Token, raw string) error {
	switch token.Kind {
	case xmlscan.Start:
		return b.start(token, raw)
	case xmlscan.End:
		return b.end(raw, token.From)
	case xmlscan.Comment:
		b.noteSmartClosing(token)
		if parent := b.parent(); b.editable && strings.HasPrefix(raw, "<!--") {
			parent.add(&Node{kind: commentNode, raw: token.Text})
		} else if b.editable { // A long comment comes in pieces.
			parent.children[len(parent.children)-1].raw += token.Text
		}
		return nil
	}
	parent := b.parent()
	if at := assignment(token.Text, "xmlUrl"); at >= 0 && (!parent.isForeign() || strings.EqualFold(parent.name.Local, "title")) {
		return &Error{Line: token.Line + lineBreaks(token.Text[:at]), Text: "this source is not inside a tag; " +
			`write it as <outline text="..." xmlUrl="..."/>`}
	}
	b.noteText(token, raw)
	if parent.parent != nil && parent.parent == b.doc.head && parent.is("title") {
		b.doc.Title += token.Text
	}
	if b.editable {
		parent.add(&Node{kind: textNode, raw: raw, text: token.Text})
	}
	return nil
}

func (b *builder) parent() *Node {
	if len(b.open) > 0 {
		return b.open[len(b.open)-1]
	}
	return b.place
}

func (b *builder) start(token xmlscan.Token, raw string) error {
	if b.elements++; b.elements > MaxOutlines {
		return &Error{Line: token.Line, Text: "the file is over " + limits.Count(MaxOutlines, "outlines") + "; leave some sources out"}
	}
	node := &Node{kind: elementNode, name: token.Name, attrs: token.Attrs, raw: raw, Line: token.Line}
	node.role = roleOf(token.Name)
	for i, attr := range node.attrs {
		if strings.EqualFold(attr.Name.Prefix, "xmlns") {
			node.attrs[i].Name = xmlscan.Name{Prefix: "xmlns", Local: attr.Name.Local}
		}
	}
	if indent, first := indentAt(b.text, int(token.From)); first {
		node.indent = indent
	}
	if !b.mendsTags || node.role != outlineRole && node.role != defaultsRole || !b.noteStraySigns(node, int(token.From)) {
		if err := b.check(node); err != nil {
			return err
		}
	}
	if node.role != foreignRole && slices.ContainsFunc(b.open, (*Node).isExtension) {
		node.role = foreignRole // Another program's data, whatever it is called.
	}
	b.started = b.started || node.role != foreignRole
	switch node.role {
	case rootRole, headRole, bodyRole:
		if err := b.closeAll(); err != nil {
			return err
		}
		b.place = b.doc.section(node)
		b.bodyClosed = node.role == bodyRole && node.selfClosed() || b.bodyClosed && node.role != bodyRole
		if node.selfClosed() {
			b.place = b.place.parent
		}
		return nil
	case defaultsRole:
		return b.addDefaults(node)
	case outlineRole:
		return b.addOutline(node)
	}
	if node.parent = b.parent(); b.editable {
		node.parent.add(node)
	}
	b.push(node)
	return nil
}

func (b *builder) push(node *Node) {
	if !node.selfClosed() {
		b.open = append(b.open, node)
	}
}

func (b *builder) addDefaults(node *Node) error {
	if slices.ContainsFunc(b.open, (*Node).isOutline) {
		return &Error{Line: node.Line, Text: "rs:defaults is inside a folder; move it into <head>, or put its attributes on the folder"}
	}
	if b.doc.defaults != nil {
		b.doc.defaults.attrs = append(b.doc.defaults.attrs, node.attrs...)
		return nil
	}
	b.doc.defaults = node
	b.doc.section(newElement(headRole)).add(node)
	return nil
}

func (b *builder) addOutline(node *Node) error {
	if last := b.parent(); b.flatSources && last.isOutline() && last.Kind() != KindFolder {
		b.pop()
	}
	parent := b.parent()
	if parent.isForeign() {
		return &Error{Line: parent.Line, Text: "this tag holds outlines but is not one; " +
			`close it, or write a folder as <outline text="...">`}
	}
	if len(b.open) == 0 {
		parent = b.doc.section(newElement(bodyRole))
	}
	if !b.editable && node.Kind() == KindSource {
		node.attrs = slices.Clone(slices.DeleteFunc(node.attrs, isDescriptive))
	}
	if b.editable || !node.selfClosed() || node.matters() {
		parent.add(node)
	}
	b.push(node)
	return nil
}

// isDescriptive reports whether an attribute is one that exports are full of, and that a sync has no use for.
func isDescriptive(attr xmlscan.Attr) bool {
	return !isOurs(attr.Name) || slices.Contains([]string{"description", "htmlUrl", "language", "version"}, attr.Name.Local)
}

func (b *builder) pop() { b.open = b.open[:len(b.open)-1] }

func (b *builder) end(tag string, offset int64) error {
	typed := strings.Trim(tag, "</>"+blank)
	name := xmlscan.Name{Local: typed}
	if prefix, local, ok := strings.Cut(typed, ":"); ok {
		name = xmlscan.Name{Prefix: prefix, Local: local}
	}
	for i, node := range slices.Backward(b.open) {
		if strings.EqualFold(node.name.String(), typed) {
			if node.isOutline() && b.suspect == nil && b.misaligned(node, offset) {
				b.suspect = node
			}
			b.open = b.open[:i]
			return nil
		}
		if node.isOutline() {
			break
		}
	}
	switch role := roleOf(name); role {
	case outlineRole:
		return &Error{Line: 1 + lineBreaks(b.text[:offset]), Text: "this </outline> closes nothing, so it is unclear which folder " +
			"holds the sources above it; delete it, or end the folder's first tag with > instead of />"}
	case rootRole:
		b.place = b.doc.top
	case headRole, bodyRole:
		if b.doc.root != nil {
			b.place = b.doc.root
		}
	default:
		return nil
	}
	b.bodyClosed = b.bodyClosed || roleOf(name) != headRole
	return b.closeAll()
}

// misaligned reports whether an end tag begins its line further left than the
// start tag that it closes.
func (b *builder) misaligned(node *Node, end int64) bool {
	closed, alone := indentAt(b.text, int(end))
	return alone && len(closed) < len(node.indent)
}

// closeAll ends the open elements where a section begins or ends. Only a folder
// cannot be closed so: its missing end tag may have been meant anywhere.
func (b *builder) closeAll() error {
	for _, node := range b.open {
		if !node.isOutline() || node.Kind() != KindFolder && b.suspect == nil && len(b.open) == 1 && !node.holdsFolder() {
			continue
		}
		if b.flatSources && node.Kind() != KindFolder {
			continue
		}
		if b.suspect != nil {
			node = b.suspect
		}
		b.unclosed = true
		return &Error{Line: node.Line, Text: "the outline that begins here is never closed, so it is unclear what it holds; " +
			"end a source with /> and a folder with </outline>"}
	}
	b.open = nil
	return nil
}

func (b *builder) finish(truncated bool) (*Document, error) {
	if !b.started && !strings.Contains(b.text, "<") && addresses.HasAddress(strings.Join(splitLines(b.text), " ")) {
		return nil, &Error{Line: 1, Text: "this is not an OPML file; if it is a list of addresses, name it readersync.txt"}
	}
	if !b.started {
		return nil, &Error{Line: 1, Text: "this is not an OPML file; export the list again as OPML, or start afresh with readersync add"}
	}
	tail := b.text[strings.LastIndexByte(b.text, '>')+1:]
	if truncated && !b.bodyClosed || len(b.open) > 0 && b.open[0].isOutline() || assignment(tail, "xmlUrl") >= 0 {
		return nil, cmp.Or(b.cutOff, &Error{Line: 1 + lineBreaks(strings.TrimRight(b.text, blank+"\x00")), Text: "the file is cut off, or a comment " +
			"or a quotation mark is never closed; copy it again, or end it with </body></opml>"})
	}
	b.doc.section(newElement(headRole))
	b.doc.section(newElement(bodyRole))
	b.doc.Title = strings.Join(strings.Fields(b.doc.Title), " ")
	return &b.doc, nil
}

// section returns the document's one opml, head or body element, which is node
// if there was none.
func (d *Document) section(node *Node) *Node {
	slot, parent := &d.root, d.top
	switch node.role {
	case headRole:
		slot, parent = &d.head, d.section(newElement(rootRole))
	case bodyRole:
		d.section(newElement(headRole))
		slot, parent = &d.body, d.root
	}
	if *slot == nil {
		*slot = node
		parent.add(node)
	}
	return *slot
}
