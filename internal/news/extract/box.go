package extract

import (
	"iter"
	"slices"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// box is an element that is set as a block. One without children is a line: a
// paragraph, a heading, an item, or a picture by itself. All text is in lines.
type box struct {
	node     *html.Node
	parent   *box
	children []*box
	// first and last are the numbers of its lines, counted through the page.
	first, last int
	amount
	// own is the amount without the foreign boxes and captions in it, once the body is being chosen.
	own     amount
	role    role
	kind    kind
	place   place
	dropped bool
	text    string // a short line's, once it has been asked for
}

// amount says how much a box holds. Text is counted in letters.
type amount struct {
	// inward is the part of the linked text that leads to other pages of the site.
	size, linked, inward int
	// prose is the text that reads as sentences.
	prose           int
	pictures, links int
	// fields are those of forms.
	fields int
}

func (a *amount) add(b amount) {
	a.size += b.size
	a.linked += b.linked
	a.inward += b.inward
	a.prose += b.prose
	a.pictures += b.pictures
	a.links += b.links
	a.fields += b.fields
}

func (a amount) mostlyLinks() bool { return 2*a.linked > a.size }

// document is a page or an item, as boxes.
type document struct {
	root     *box
	lines    []*box
	headline *box // may be nil
	// headlineIsTitle says that it matches one of the page's titles.
	headlineIsTitle bool
	// wrappers are the elements that were put round loose text.
	wrappers []*html.Node
	hosts    []string // the site's
	names    nameRoles
}

// belowHeadline returns all the lines if there is no headline.
func (d *document) belowHeadline() []*box {
	if d.headline == nil {
		return d.lines
	}
	return d.lines[d.headline.last+1:]
}

func (b *box) is(names ...string) bool { return dom.Is(b.node, names...) }

func (b *box) isLine() bool { return len(b.children) == 0 }

func (b *box) isHeading() bool { return dom.IsHeading(b.node) }

// holds reports whether other, which may be nil, is b or is beneath it.
func (b *box) holds(other *box) bool {
	return other != nil && b.first <= other.first && other.last <= b.last
}

// within returns the nearest box, from b upwards and beneath top, that passes the test.
func (b *box) within(top *box, test func(*box) bool) *box {
	for ; b != nil && b != top; b = b.parent {
		if test(b) {
			return b
		}
	}
	return nil
}

// words returns enough of a box's text to judge it by.
func (b *box) words() string {
	const enough = 600
	if b.text != "" || b.size == 0 {
		return b.text
	}
	text := dom.Text(b.node, enough)
	if len(text) < sentence {
		b.text = text
	}
	return text
}

// kept yields the lines beneath b that have not been dropped.
func (b *box) kept() iter.Seq[*box] {
	return func(yield func(*box) bool) { b.eachKept(yield) }
}

func (b *box) eachKept(yield func(*box) bool) bool {
	if b.isLine() {
		return yield(b)
	}
	for _, child := range b.children {
		if !child.dropped && !child.eachKept(yield) {
			return false
		}
	}
	return true
}

// firstText returns b's first line that has words, or nil.
func (b *box) firstText() *box {
	for line := range b.kept() {
		if line.size > 0 {
			return line
		}
	}
	return nil
}

// sum is the amount of what has not been dropped.
func (b *box) sum() amount {
	var total amount
	for line := range b.kept() {
		total.add(line.amount)
	}
	return total
}

// siblings returns the boxes before and after b in its parent.
func (b *box) siblings() (before, after []*box) {
	if b.parent == nil {
		return nil, nil
	}
	all := b.parent.children
	i, _ := slices.BinarySearchFunc(all, b.first, func(other *box, first int) int { return other.first - first })
	return all[:i], all[i+1:]
}

func (b *box) detachDropped() {
	for _, child := range b.children {
		switch {
		case !child.dropped:
			child.detachDropped()
		case child.is("td", "th"):
			dom.Replace(child.node, dom.Element(child.node.Data, "")) // the columns stay in line
		default:
			dom.Detach(child.node)
		}
	}
}

// take returns what is left of b. A mere container is left behind, as it may be hidden.
func (b *box) take() []*html.Node {
	b.detachDropped()
	if b.is("ul", "ol", "dl", "table", "pre", "figure") || b.isHeading() {
		return []*html.Node{b.node}
	}
	return dom.Children(b.node)
}
