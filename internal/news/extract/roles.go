package extract

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// assignRoles gives each box the role that its markup claims, unless its content says otherwise.
func (d *document) assignRoles() {
	findKinds(d.root)
	d.findPlaces()
	d.assign(d.root)
}

func (d *document) assign(b *box) {
	b.role = max(b.role, d.claimedRole(b))
	if b.is("figcaption") && b.role != hiddenRole {
		b.role = captionRole
	}
	if b.role.isForeign() && d.belongsAnyway(b) || isCaption(b) && b.holds(d.headline) {
		b.overrule()
	}
	if isQuotation(b) || isCode(b) {
		if b.role != hiddenRole {
			b.role = plainRole
		}
		for line := range b.kept() {
			line.role = min(line.role, b.role)
		}
		return
	}
	for _, child := range b.children {
		d.assign(child)
	}
	markTeasers(b, d.headline)
}

// overrule makes b a part of the text, and shows it if it was hidden until a script or a click would.
func (b *box) overrule() {
	if b.role == hiddenRole {
		dom.Reveal(b.node)
	}
	b.role = plainRole
}

func (d *document) claimedRole(b *box) role {
	n := b.node
	switch {
	case b.is("html", "body", "main") || b.parent == nil:
		return plainRole
	case dom.IsHidden(n), isNamedHidden(n):
		return hiddenRole
	case d.isAnotherArticle(b):
		return teaserRole
	case dom.HasClass(n, "hentry", "type-post", "h-entry"):
		return plainRole // its other classes are its author and its subjects
	case b.is("figcaption"), b.pictures == 0 && b.size < 5*paragraph && isNamedCaption(n):
		return captionRole
	case isNotes(b):
		return plainRole
	}
	named := d.names.roleOf(n)
	switch {
	case b.is("nav", "footer"), dom.HasWord(n, "role", "navigation", "contentinfo", "banner", "complementary", "search", "menu", "toolbar"):
		return max(named, surroundingsRole)
	case dom.HasWord(n, "role", "dialog", "alertdialog"), dom.HasWord(n, "role", "alert") && b.prose < shortLine:
		return max(named, furnitureRole)
	case b.is("aside") && !isSideNote(b):
		return max(named, surroundingsRole)
	}
	return named
}

func isNamedCaption(n *html.Node) bool {
	class, _, _ := strings.Cut(dom.Attr(n, "class"), " ")
	return dom.HasClass(n, "caption") || strings.HasSuffix(class, "Caption") || strings.HasSuffix(class, "caption")
}

// isNamedHidden knows the classes of the common style sheets, which another may undo for a wide screen.
func isNamedHidden(n *html.Node) bool {
	return dom.HasClass(n, "d-print-block", "print-only", "only-print", "visible-print", "visible-print-block", "print-header") ||
		dom.HasClass(n, "hidden", "hide", "d-none", "is-hidden") && !dom.ClassHolds(n, ":block", ":flex", ":grid", "-block", "-flex")
}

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
	return isSubheading(b) || isSection(b) || wrapsOnly(b, isQuotation) || wrapsOnly(b, isCode)
}

// lacksLinks reports whether b is too much like a text to be a list of links or buttons.
func lacksLinks(b *box) bool {
	return b.links == 0 && b.linked == 0 && b.prose >= paragraph || b.prose >= 3*paragraph && b.links*2*paragraph < b.prose && b.pictures*2*paragraph < b.prose && 20*b.linked < b.size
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
	if heading == nil || !heading.isHeading() || b.size > heading.size+editLink || b.is("nav", "footer", "aside") {
		return false
	}
	for b.parent != nil && b.parent.size <= heading.size+editLink {
		b = b.parent
	}
	_, after := b.siblings()
	return len(after) > 0 && !after[0].mostlyLinks() && after[0].fields == 0 &&
		(namedAfter(heading, heading) || after[0].is("p", "pre", "ul", "ol", "figure", "table", "blockquote") || after[0].isHeading())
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
	case own == 0 || 2*own < b.prose && !namedAfter(b, heading):
		return false
	case namedAfter(b, heading) && (hasTwin(b, before) || hasTwin(b, after)):
		return true
	case labelOf(heading.words()) != noLabel || isAppeal(b.words()):
		return false
	}
	return namedAfter(b, heading) || own >= paragraph && (b.is("section") || len(before) > 0 && len(after) > 0 && after[0].prose >= sentence)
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
		2*b.prose > b.size && 5*b.linked < b.size
}
