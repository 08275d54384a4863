package extract

import (
	"strings"
	"unicode"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// Sizes of text, in letters.
const (
	shortLine = 50  // a label, a date or a name
	sentence  = 80  // a line this long is prose however it ends
	paragraph = 200 // a full one
	editLink  = 16  // what a wiki sets beside a heading
)

// measure puts each loose run of text in an element of its own, and makes the boxes.
func measure(root *html.Node, hosts ...string) *document {
	m := measurer{document: &document{names: nameRoles{}, hosts: hosts}, holdsBlock: map[*html.Node]bool{}}
	m.findBlocks(root)
	if m.root = m.box(root, noLink); m.root == nil {
		m.root = &box{node: root}
	}
	return m.document
}

type measurer struct {
	*document
	holdsBlock map[*html.Node]bool
}

// findBlocks notes the elements that hold blocks, which makes blocks of them too.
func (m *measurer) findBlocks(n *html.Node) (isBlock bool) {
	if n.Type == html.TextNode || dom.IsMachinery(n) || dom.Is(n, "math", "video", "audio", "iframe") {
		return false
	}
	for child := range n.ChildNodes() {
		if m.findBlocks(child) {
			m.holdsBlock[n] = true
		}
	}
	return m.isBlock(n)
}

func (m *measurer) isBlock(n *html.Node) bool {
	return n.Type == html.ElementNode && (dom.IsBlockName(n.Data) || m.holdsBlock[n])
}

// box returns nil for an element that holds nothing.
func (m *measurer) box(n *html.Node, link linkKind) *box {
	b := &box{node: n, first: len(m.lines)}
	link = max(link, m.kindOfLink(n))
	if dom.IsHeading(n) || dom.Is(n, "pre", "xmp", "listing") || !m.holdsBlock[n] && !hasBlankLine(n) {
		return m.line(b, link)
	}
	m.wrapRuns(n)
	for child := range n.ChildNodes() {
		if !m.isBlock(child) {
			continue
		}
		if inner := m.box(child, link); inner != nil {
			inner.parent, b.children = b, append(b.children, inner)
			b.add(inner.amount)
		}
	}
	if b.isLine() {
		return nil
	}
	b.last = len(m.lines) - 1
	return b
}

// hasBlankLine reports whether two line breaks part n's text.
func hasBlankLine(n *html.Node) bool {
	for child := range n.ChildNodes() {
		if startsBlankLine(child) {
			return true
		}
	}
	return false
}

func startsBlankLine(n *html.Node) bool {
	if !dom.Is(n, "br") {
		return false
	}
	next := n.NextSibling
	if next != nil && isSpace(next) {
		next = next.NextSibling
	}
	return dom.Is(next, "br")
}

func isSpace(n *html.Node) bool { return n.Type == html.TextNode && strings.TrimSpace(n.Data) == "" }

func (m *measurer) wrapRuns(n *html.Node) {
	var run *html.Node
	for _, child := range dom.Children(n) {
		switch {
		case m.isBlock(child):
			run = nil
			continue
		case run == nil && (isSpace(child) || dom.Is(child, "br") || child.Type == html.DoctypeNode):
			continue
		case run == nil:
			run = dom.Element("p", "")
			n.InsertBefore(run, child)
			m.wrappers = append(m.wrappers, run)
		case startsBlankLine(child):
			run = nil
			continue
		}
		n.RemoveChild(child)
		run.AppendChild(child)
	}
}

func (m *measurer) line(b *box, link linkKind) *box {
	t := tally{document: m.document}
	t.count(b.node, link, plainRole)
	if t.amount == (amount{}) && !t.player && !b.is("hr") {
		return nil
	}
	b.amount, b.last = t.amount, b.first
	m.lines = append(m.lines, b)
	switch free := b.size - b.linked; {
	case b.isHeading(), 3*b.linked > 2*b.size:
	case free >= sentence, t.ended && free >= shortLine/2, b.is("pre"):
		b.prose = free
	default:
		b.prose = free / 4
	}
	if 4*t.named > 3*b.size && !b.isHeading() && !b.is("pre") {
		b.role = t.role // the line is nothing but such an element
	}
	return b
}

// tally counts a line.
type tally struct {
	amount
	*document
	// named is the text in inline elements whose names give them a role.
	named  int
	role   role
	ended  bool // as a sentence does
	player bool
}

func (t *tally) count(n *html.Node, link linkKind, inRole role) {
	for child := range n.ChildNodes() {
		switch {
		case child.Type == html.TextNode:
			size := t.letters(child.Data)
			if t.size += size; link != noLink && !looksLikeAddress(child.Data) {
				t.linked += size
				if link == inwardLink {
					t.inward += size
				}
			}
			if inRole != plainRole && size > 0 {
				t.named, t.role = t.named+size, inRole
			}
		case dom.Is(child, "input", "textarea", "select"):
			if kind := dom.Attr(child, "type"); kind != "hidden" && kind != "checkbox" && kind != "radio" {
				t.fields++
			}
		case dom.Is(child, "iframe", "video", "audio"):
			t.player = true
		case child.Type != html.ElementNode, dom.IsMachinery(child), dom.IsHidden(child):
		case child.Data == "img":
			t.pictures++
		default:
			childRole := inRole
			if inRole == plainRole && n.Data != "code" && child.Data != "code" {
				childRole = t.names.inlineRole(child)
			}
			if isLink(child) {
				t.links++
			}
			t.count(child, max(link, t.kindOfLink(child)), childRole)
		}
	}
}

// letters counts a Chinese, Japanese or Korean sign as three, for it says about as much.
func (t *tally) letters(text string) int {
	size := 0
	for _, r := range text {
		switch {
		case r <= ' ' || r > '~' && unicode.IsSpace(r):
			continue
		case r >= 0x2e80:
			size += 2
		}
		size++
		switch r {
		case '.', '!', '?', '。', '！', '？', '؟', '।', '։', '።':
			t.ended = true
		case '"', '\'', '”', '“', '’', '»', '«', '」', ')':
		default:
			t.ended = false
		}
	}
	return size
}
