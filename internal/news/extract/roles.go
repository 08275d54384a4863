package extract

import (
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
	case b.isLine() && b.first > 0 && d.lines[b.first-1].pictures > 0 && dom.ClassHolds(n, "credit") && isDescription(b.words()):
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
