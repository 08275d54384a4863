package extract

import (
	"slices"
	"strings"

	"readersync/internal/news/dom"
)

// prune drops from the body what is not the article's.
func (d *document) prune(body *box, usual place) {
	p := pruner{document: d, body: body}
	p.findMiddle()
	p.holdsText = placesRound(body, usual)
	p.pruneBeneath(body)
	dropLabelledLines(body, true)
	dropPromotedLinks(body)
	markCaptions(body, usual)
	tidyCaptions(body)
	dropRepeats(body)
}

type pruner struct {
	*document
	body *box
	// The lines from opened to closed are the middle of the text, without its first and last paragraphs.
	opened, closed int
	// holdsText has the places of the boxes round the text's paragraphs.
	holdsText map[place]bool
}

func (p *pruner) findMiddle() {
	p.opened, p.closed = p.body.last, p.body.first
	var paragraphs []*box
	for line := range p.body.kept() {
		if line.prose >= sentence && line.within(p.body, isForeignOrCaption) == nil {
			paragraphs = append(paragraphs, line)
		}
	}
	if n := len(paragraphs); n > 3 {
		p.opened, p.closed = paragraphs[1].first, paragraphs[n-2].first
	}
}

func (p *pruner) pruneBeneath(b *box) {
	for _, child := range b.children {
		switch {
		case child == p.headline:
			child.dropped = p.headlineIsTitle || child.first <= p.opened // else it heads a section
		case child.role == detailsRole && child.first > p.opened && child.last < p.closed && child.linked == 0 && !isByline(child.words()):
			// A time in a live report, or a name under a quotation.
		case child.role.isForeign():
			child.dropped = true
		case isQuotation(child), isCode(child), isNotes(child):
		default:
			p.pruneBeneath(child)
			child.dropped = child.within(p.body, isCaption) == nil && p.isClutter(child)
		}
	}
}

// isClutter goes by what is left in a box.
func (p *pruner) isClutter(b *box) bool {
	left := b.sum()
	switch {
	case 2*left.prose > p.body.prose, b.is("td", "th", "tr", "tbody", "thead", "li", "dd", "dt"), isHeadingAlone(b), b.size > 0 && wrapsOnly(b, isVerbatim), wrapsOnly(b, isDataTable),
		dom.ClassHolds(b.node, "callout", "admonition") && b.fields == 0 && left.linked == 0:
		return false
	case b.fields > 0 && left.prose < 2*paragraph, !b.isLine() && isIdlePlayer(b):
		return true
	case b.role == doubtfulRole && left.linked == 0 && (p.holdsText[b.place] || b.links == 0 && isAmidProse(b.siblings()) && dom.First(b.node, "p") != nil && !speaksForSite(b.words())):
		return false // a page builder's "widget", or the author's own box
	case b.role == doubtfulRole && left.pictures == 0 && left.size > 0 && left.size < paragraph && left.prose < sentence && !b.is("p") && dom.First(b.node, "table", "iframe") == nil:
		return true
	case b.isLine():
		isButton := b.is("div") && !p.holdsText[b.place] && b.size > 0 && b.inward == b.size && b.pictures == 0 && !linksWithinPage(b) && b.within(p.body, isItem) == nil
		return isButton || b.role == doubtfulRole && b.mostlyLinks()
	case b.is("ul", "ol", "table", "figure", "p"):
		return 5*left.linked > 4*left.size && isMenu(left) && !isIntroduced(b) && (left.inward > 0 || !isHeaded(b))
	}
	return left.mostlyLinks() && left.prose < paragraph && (isMenu(left) || left.pictures > 0 || b.role == doubtfulRole)
}

// isMenu tells links within the site, and buttons, from an author's list of sources.
func isMenu(a amount) bool { return 2*a.inward > a.linked || a.size < shortLine/4*a.links }

// isIdlePlayer reports whether b is the still and the title of a video that only a script could start.
func isIdlePlayer(b *box) bool {
	return b.role == doubtfulRole && b.size < 2*paragraph && dom.ClassHolds(b.node, "video", "player") &&
		dom.First(b.node, "iframe", "video", "audio") == nil && !slices.ContainsFunc(b.children, func(child *box) bool { return child.is("p") && child.prose > sentence })
}

func isHeadingAlone(b *box) bool {
	heading := b.firstText()
	return heading != nil && heading.isHeading() && holdsLittleBut(b, heading) && (2*heading.inward <= heading.size || linksWithinPage(heading))
}

// isIntroduced reports whether the line before b leads into it.
func isIntroduced(b *box) bool {
	before, _ := b.siblings()
	if len(before) == 0 {
		return false
	}
	line := before[len(before)-1]
	return line.isLine() && line.size > shortLine/2 && strings.HasSuffix(line.words(), ":") && labelOf(line.words()) == noLabel
}

// isHeaded reports whether b comes straight after a subheading.
func isHeaded(b *box) bool {
	before, _ := b.siblings()
	return len(before) > 0 && before[len(before)-1].isHeading() && labelOf(before[len(before)-1].words()) == noLabel
}

// dropPromotedLinks drops each paragraph that is only a headline, linked to another of the site's pages.
func dropPromotedLinks(body *box) {
	for line := range body.kept() {
		if line.linked >= shortLine/2 && line.pictures == 0 && isPromotedLink(line) && !isIntroduced(line) &&
			line.within(body, func(b *box) bool { return isVerbatim(b) || isNotes(b) || b.is("li", "dl") }) == nil {
			line.dropped = true
		}
	}
}

func isPromotedLink(line *box) bool {
	const mostLabelWords = 3
	text, label := line.words(), textBeforeLink(line.node)
	if strings.HasSuffix(label, ":") && wordCount(fold(label)) <= mostLabelWords && line.links == 1 {
		return digits(label) == 0 && line.size-line.inward <= len(label)+1 // "Read this: …", in any language
	}
	isShouted := text == strings.ToUpper(text) && text != strings.ToLower(text)
	return !line.isHeading() && (10*line.inward >= 9*line.size || 10*line.linked >= 9*line.size && isShouted)
}

// dropRepeats drops a paragraph that was there already, as for another size of
// screen, and a quotation that was pulled out of the text to be shown large.
func dropRepeats(body *box) {
	const searched, mostQuotes = 200 << 10, 30
	var text string
	type wording struct {
		opening string
		size    int
	}
	seenIn, quotes := map[wording]*box{}, 0
	for _, line := range slices.Collect(body.kept()) {
		if line.size < shortLine || line.within(body, func(b *box) bool { return isCode(b) || b.is("li", "td") }) != nil {
			continue
		}
		words := wording{line.words(), line.size}
		switch first := seenIn[words]; {
		case first != nil:
			// A refrain is repeated among the same paragraphs.
			line.dropped = first != line.parent && line.size > sentence && line.pictures == 0
		case quotes < mostQuotes && isPulled(line):
			if quotes++; text == "" {
				text = fold(dom.Text(body.node, searched))
			}
			line.dropped = strings.Count(text, fold(words.opening)) > 1
		}
		if !line.dropped {
			seenIn[words] = line.parent
		}
	}
}

func isPulled(line *box) bool {
	const levels = 3
	for b, level := line, 0; b != nil && level < levels; b, level = b.parent, level+1 {
		if dom.ClassHolds(b.node, "pull-quote", "pullquote", "pull_quote") || b.is("aside", "figure") && b.pictures == 0 && b.links == 0 {
			return true
		}
	}
	return false
}
