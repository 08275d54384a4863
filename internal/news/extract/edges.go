package extract

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// trimEdges drops what stands before the text's first paragraph and after its
// last, where most of the furniture is that no name gives away.
func (d *document) trimEdges(body *box, facts Facts) {
	d.trimStart(body, facts)
	trimEnd(body, facts)
	dropEmptyHeadings(body)
}

func (d *document) trimStart(body *box, facts Facts) {
	prose := 0
	aboveHeadline := body.holds(d.headline) && 4*d.proseBefore(body, d.headline) < body.sum().prose
	for _, line := range slices.Collect(body.kept()) {
		if prose > 2*paragraph {
			return
		}
		text := line.words()
		switch {
		case line.size == 0 && line.pictures == 1 && prose == 0:
			line.dropped = isPortrait(dom.First(line.node, "img"), facts)
		case line.size == 0 || line.within(body, isVerbatim) != nil || line.within(body, isCaption) != nil:
		case aboveHeadline && line.first < d.headline.first && line.prose < sentence:
			line.dropped = line.pictures == 0
		case facts.isTitle(text) && line.prose < paragraph, isByline(text), facts.isAuthor(text):
			line.dropped = line.pictures == 0
		case prose == 0 && line.mostlyLinks() && line.size < shortLine && !line.isHeading() && line.within(body, isItem) == nil:
			line.dropped = line.pictures == 0
		case line.prose >= shortLine:
			prose += line.prose
		}
	}
}

// isPortrait knows the author's picture in a byline.
func isPortrait(img *html.Node, facts Facts) bool {
	return dom.ClassHolds(img, "avatar", "author") || isSmall(img) && facts.isAuthor(dom.Attr(img, "alt"))
}

func (d *document) proseBefore(body, end *box) int {
	prose := 0
	for line := range body.kept() {
		if line.first < end.first {
			prose += line.prose
		}
	}
	return prose
}

func trimEnd(body *box, facts Facts) {
	lines := slices.Collect(body.kept())
	total := body.sum().prose
	// A closing label ends the article, if little prose follows it.
	after, linked := 0, 0
	for i := len(lines) - 1; i > 0 && 4*after < total && lines[i].within(body, isNotes) == nil; i-- {
		line := lines[i]
		if line.size > 0 && line.size < sentence && line.within(body, isVerbatim) == nil && !line.is("li") && endsArticle(line, after, linked) {
			for _, rest := range lines[i:] {
				rest.dropped = true
			}
			lines = lines[:i]
		}
		after, linked = after+line.prose, linked+line.inward
	}
	for _, line := range slices.Backward(lines) {
		text := line.words()
		switch {
		case line.size == 0:
		case line.within(body, func(b *box) bool { return isVerbatim(b) || isCaption(b) || isNotes(b) || b.is("ul", "ol") }) != nil:
			return
		case 2*line.inward > line.size, line.mostlyLinks() && line.size < shortLine/2, isByline(text), line.isHeading(), isSignature(line, facts):
			line.dropped = line.pictures == 0
		default:
			return
		}
	}
}

// isSignature reports whether a closing line presents the author, or says how to reach them.
func isSignature(line *box, facts Facts) bool {
	folded := fold(line.words())
	return line.size < 2*paragraph && !strings.ContainsAny(line.words(), `"“„«`) &&
		(contacts.occur(folded) && (line.linked > 0 || strings.Contains(line.words(), "@") || digits(folded) >= 7 || strings.Contains(folded, "affiliate")) || slices.ContainsFunc(facts.Authors, func(name string) bool {
			rest, found := strings.CutPrefix(folded, fold(name)+" ")
			return found && strings.Contains(name, " ") && portraits.open(rest)
		}))
}

// endsArticle takes how much prose follows the line, and how much text that links within the site.
func endsArticle(line *box, after, linked int) bool {
	text := line.words()
	kind := labelOf(text)
	if kind != closingLabel && kind != pointerLabel || endsAsSentence(text) && !strings.HasSuffix(text, "?") {
		return false
	}
	if after < sentence {
		return true
	}
	// A section of the article may bear such a word as its name, too.
	if folded := fold(text); linked == 0 && !closings.equal(folded) && !pointers.equal(folded) {
		return false
	}
	return (line.isHeading() || strings.HasSuffix(text, ":")) && !namedAfter(line, line) && !namedAfter(line.parent, line) && wordCount(fold(text)) > 1
}

// dropEmptyHeadings drops each heading that has lost all that it stood over.
func dropEmptyHeadings(body *box) {
	var next *box
	for _, line := range slices.Backward(slices.Collect(body.kept())) {
		lostFollower := next == nil || next.first > line.first+1
		if line.isHeading() && line.pictures == 0 && lostFollower && (next == nil || next.isHeading() && next.node.Data <= line.node.Data || labelOf(line.words()) != noLabel) {
			line.dropped = true
			continue
		}
		next = line
	}
}
