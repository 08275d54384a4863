package extract

import (
	"strings"

	"readersync/internal/news/dom"
)

// place is the same for boxes that a template would make by one rule: those
// with the same tag and first class, in parents that have one place. So the
// paragraphs of a text share theirs, however the page has cut it into parts,
// and whatever its classes are called. A line's own class does not count.
type place int32

func (d *document) findPlaces() {
	type key struct {
		parent     place
		tag, class string
	}
	known := map[key]place{}
	var visit func(b *box, parent place)
	visit = func(b *box, parent place) {
		k := key{parent: parent, tag: b.node.Data}
		if !b.isLine() && !b.is("p") {
			k.class = firstClass(b)
		}
		if b.place = known[k]; b.place == 0 {
			b.place = place(len(known) + 1)
			known[k] = b.place
		}
		for _, child := range b.children {
			visit(child, b.place)
		}
	}
	visit(d.root, 0)
}

func firstClass(b *box) string {
	class, _, _ := strings.Cut(dom.Attr(b.node, "class"), " ")
	return class
}

// usualPlace returns the place that has the most of b's own prose: that of a text's paragraphs.
func usualPlace(b *box) place {
	var usual place
	prose := map[place]int{}
	for line := range b.kept() {
		if line.prose == 0 || line.within(b, isForeignOrCaption) != nil {
			continue
		}
		if prose[line.place] += line.prose; prose[line.place] > prose[usual] {
			usual = line.place
		}
	}
	return usual
}

// placesRound returns the places of the boxes between body and its lines at one place.
func placesRound(body *box, p place) map[place]bool {
	places := map[place]bool{}
	for line := range body.kept() {
		if line.place == p {
			for b := line; b != body; b = b.parent {
				places[b.place] = true
			}
			break
		}
	}
	return places
}

// proseAt is the prose that b has at a place, outside the foreign and dropped boxes in it.
func (b *box) proseAt(p place) int {
	if b.place == p {
		return b.prose
	}
	prose := 0
	for _, child := range b.children {
		if !child.dropped && !child.role.isForeign() {
			prose += child.proseAt(p)
		}
	}
	return prose
}
