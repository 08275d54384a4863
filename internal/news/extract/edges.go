package extract

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// trimEdges drops what stands before the text's first paragraph and after its
// last, where most of the furniture is that no name gives away.
func (d *document) trimEdges(body *box, usual place, facts Facts) {
	d.trimStart(body, usual, facts)
	dropTrailingBoxes(body, usual, facts)
	trimEnd(body, facts)
	dropEmptyHeadings(body)
}

func (d *document) trimStart(body *box, usual place, facts Facts) {
	const mostLines = 200
	prose := 0
	aboveHeadline := body.holds(d.headline) && 4*d.proseBefore(body, d.headline) < body.sum().prose
	for i, line := range slices.Collect(body.kept()) {
		if prose > 2*paragraph || i == mostLines {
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
		case prose == 0 && !line.isHeading() && line.size < shortLine && line.within(body, isItem) == nil && isHeaderPart(line):
			line.dropped = line.pictures == 0
		case prose == 0 && isStrayLabel(line, body, usual):
			line.dropped = true
		case line.prose >= shortLine:
			prose += line.prose
		}
	}
}

// isHeaderPart knows a button's label and an author's name, which only count as such above the text.
func isHeaderPart(line *box) bool {
	folded := fold(line.words())
	name, isBy := strings.CutPrefix(folded, "by ")
	return !endsAsSentence(line.words()) && (line.is("address") || controls.equal(folded) || closings.equal(strings.Trim(folded, "0123456789 ")) ||
		isBy && wordCount(name) <= 2 && !strings.HasSuffix(line.words(), "."))
}

// isStrayLabel knows the section's name, a button or a badge above the text.
func isStrayLabel(line, body *box, usual place) bool {
	text := line.words()
	headsBox := line.parent != body && line.parent.firstText() == line && line.parent.prose >= sentence && line.parent.proseAt(usual) == 0
	return line.place != usual && !headsBox && line.size < shortLine/2 && line.pictures == 0 && line.is("div") && digits(text) == 0 && !endsAsSentence(text) && !strings.HasSuffix(text, ":")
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
