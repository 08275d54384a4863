package extract

import (
	"slices"
	"strings"

	"readersync/internal/news/dom"
)

// belongsAnyway reports whether b's content shows it to be a part of a text, whatever it is named.
func (d *document) belongsAnyway(b *box) bool {
	switch {
	case b.holds(d.headline):
		return b != d.headline
	case b.role == hiddenRole:
		return false
	case b.is("td", "th", "tr") && b.size < sentence:
		return true // a column of dates or authors
	case b.is("p") && b.prose >= sentence && !d.names.roleOf(b.node, "class").isForeign() && d.names.roleOf(b.node, "id").isForeign():
		return true // its id is made of its words
	case isCaptionedPhoto(b), b.parent.is("figure") && hasCaption(b), b.role == linksRole && lacksLinks(b):
		return true
	case b.is("footer") && b.parent.is("blockquote", "figure"):
		return true
	}
	return isSubheading(b) || isSection(b) || wrapsOnly(b, isQuotation) || isListing(b)
}

// isListing reports whether b is code, perhaps with a file's name or a button.
func isListing(b *box) bool {
	return wrapsOnly(b, isCode) || b.links == 0 && slices.ContainsFunc(b.children, func(child *box) bool { return isCode(child) && b.size < child.size+shortLine })
}

// lacksLinks reports whether b is too much like a text to be a list of links or buttons.
func lacksLinks(b *box) bool {
	if b.links == 0 && b.linked == 0 {
		return b.prose >= paragraph || b.pictures == 1 && isPhoto(dom.First(b.node, "img")) && !dom.ClassHolds(b.node, "related", "recommend", "popular")
	}
	return b.prose >= 3*paragraph && max(b.links, b.pictures)*2*paragraph < b.prose && 20*b.linked < b.size
}

func isCaptionedPhoto(b *box) bool {
	return b.is("figure") && b.pictures == 1 && b.inward == 0 && !dom.ClassHolds(b.node, "author", "avatar", "advert", "sponsor") && hasCaption(b)
}

func hasCaption(b *box) bool {
	return slices.ContainsFunc(b.children, func(child *box) bool { return child.is("figcaption") })
}

// isSubheading reports whether b is a heading, perhaps in a wrapper, that prose follows.
func isSubheading(b *box) bool {
	heading := b.firstText()
	if heading == nil || !heading.isHeading() || !holdsLittleBut(b, heading) || b.is("nav", "footer", "aside") {
		return false
	}
	for b.parent != nil && holdsLittleBut(b.parent, heading) {
		b = b.parent
	}
	_, after := b.siblings()
	return len(after) > 0 && !after[0].mostlyLinks() && after[0].fields == 0 &&
		(namedAfter(heading, heading) || after[0].is("p", "pre", "ul", "ol", "figure", "table", "blockquote") || after[0].isHeading())
}

// holdsLittleBut allows for a link to the heading itself, or to its editing.
func holdsLittleBut(b, heading *box) bool {
	rest := b.size - heading.size
	return rest <= editLink || rest < shortLine && len(b.children) == 2 && b.children[1].mostlyLinks() && linksWithinPage(b.children[1])
}

// isSection reports whether b is a part of a text that happens to be about
// comments, sharing or adverts: a heading, and then paragraphs of its own.
func isSection(b *box) bool {
	heading := b.firstText()
	if b.isLine() || heading == nil || !heading.isHeading() || b.fields > 0 || 3*b.linked > b.size || b.is("nav", "footer", "aside", "article") {
		return false
	}
	own := 0
	for _, child := range b.children {
		if child.is("p", "pre", "section", "blockquote", "dl") || isCode(child) {
			own += child.prose
		}
	}
	before, after := b.siblings()
	switch {
	case b.links == 0 && b.size > heading.size && isAmidProse(before, after) && labelOf(heading.words()) != advertLabel && !speaksForSite(b.words()):
		return true // furniture would lead somewhere
	case b.prose > 0 && namedAfter(b, heading) && (hasTwin(b, before) || hasTwin(b, after)):
		return true
	case own == 0 || 2*own < b.prose && !namedAfter(b, heading):
		return false
	case labelOf(heading.words()) != noLabel || isAppeal(b.words()):
		return false
	}
	return namedAfter(b, heading) || own >= paragraph && (b.is("section") || len(before) > 0 && len(after) > 0 && after[0].prose >= sentence)
}

// isAmidProse reports whether the text runs on before and after a box.
func isAmidProse(before, after []*box) bool {
	isText := func(b *box) bool { return b.prose >= sentence && b.is("p", "section") }
	return len(before) > 0 && len(after) > 0 && isText(before[len(before)-1]) && (isText(after[0]) || after[0].isHeading())
}

// hasTwin reports whether one of the nearest others is made as b is, and opens with a heading too.
func hasTwin(b *box, others []*box) bool {
	const near = 3
	for _, other := range slices.Concat(others[:min(near, len(others))], others[max(0, len(others)-near):]) {
		if other.node.Data == b.node.Data && dom.Attr(other.node, "class") == dom.Attr(b.node, "class") {
			if first := other.firstText(); first != nil && first.isHeading() {
				return true
			}
		}
	}
	return false
}

// namedAfter reports whether b's id was made of a heading's words.
func namedAfter(b, heading *box) bool {
	id, words := fold(dom.Attr(b.node, "id")), fold(heading.words())
	return id != "" && words != "" && (strings.HasSuffix(words, id) || strings.HasSuffix(id, words))
}

// wrapsOnly reports whether nearly all of b is one box of some kind.
func wrapsOnly(b *box, test func(*box) bool) bool {
	for !test(b) {
		var largest *box
		for _, child := range b.children {
			if 3*child.size > 2*b.size {
				largest = child
			}
		}
		if largest == nil {
			return false
		}
		b = largest
	}
	return true
}

// isSideNote reports whether an aside is the author's own: prose, among the paragraphs.
func isSideNote(b *box) bool {
	before, after := b.siblings()
	return len(before) > 0 && len(after) > 0 && before[len(before)-1].is("p") && (after[0].is("p") || after[0].isHeading()) &&
		(2*b.prose > b.size && 5*b.linked < b.size || b.links+b.pictures+b.fields == 0 && endsAsSentence(b.words()))
}
