package extract

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// This file knows other people's texts by their shape, whatever their names:
// teasers, the stories that a page loads beneath its own, and readers' comments.

// markTeasers finds the lists of other stories among b's children: several
// boxes alike, each a linked headline and a few words.
func markTeasers(b, headline *box) {
	var teasers []*box
	for _, child := range b.children {
		if !child.holds(headline) && child.size <= 3*paragraph && isTeaser(child) {
			teasers = append(teasers, child)
		}
	}
	if len(teasers) < 2 || isRoundUp(teasers) {
		return
	}
	for _, child := range b.children {
		// Some of a list's entries run longer.
		if len(teasers) > 2 && child.place == teasers[0].place && child.size <= 6*paragraph && !child.holds(headline) && isTeaser(child) {
			child.role = max(child.role, teaserRole)
		}
	}
	for _, teaser := range teasers {
		teaser.role = max(teaser.role, teaserRole)
	}
}

// isRoundUp reports whether what look like teasers are an article's entries.
// Those have text of their own, and stand among its paragraphs.
func isRoundUp(entries []*box) bool {
	isParagraph := func(b *box) bool { return b.is("p") && b.prose >= sentence }
	before, _ := entries[0].siblings()
	_, after := entries[len(entries)-1].siblings()
	return len(after) > 0 && isParagraph(after[0]) && entries[0].prose >= shortLine ||
		len(before) > 0 && isParagraph(before[len(before)-1]) && entries[0].prose >= sentence && len(entries) > 2 && !strings.HasSuffix(entries[0].words(), "…")
}

func isTeaser(b *box) bool {
	if b.isLine() || b.linked+b.links == 0 || b.is("p", "tr", "td", "tbody", "ul", "ol", "figure", "blockquote") {
		return false
	}
	if b.pictures > 0 && b.size > shortLine/2 && b.linked == 0 && slices.ContainsFunc(dom.Find(b.node, "a"), isCoverLink) {
		return true
	}
	for line := range b.kept() {
		switch {
		case line.prose >= sentence:
			return false
		case 10*line.inward >= 9*line.size && (line.isHeading() && line.size > shortLine/4 || b.pictures > 0 && line.size > shortLine/2):
			return !linksWithinPage(line)
		}
	}
	return false
}

// isCoverLink knows the empty link that a style sheet stretches over a teaser.
func isCoverLink(a *html.Node) bool {
	href := dom.Attr(a, "href")
	return (a.FirstChild == nil || a.FirstChild == a.LastChild && isSpace(a.FirstChild)) && strings.Count(href, "-") > 1 && !strings.Contains(href, "#") && !isFile(href)
}

// isAnotherArticle knows the stories that a page loads beneath its own.
func (d *document) isAnotherArticle(b *box) bool {
	if !d.headlineIsTitle || b.isLine() || b.first < d.headline.first || b.holds(d.headline) || !isArticle(b) {
		return false
	}
	own := d.headline.within(nil, isArticle)
	if own == nil || own.holds(b) {
		return false
	}
	for line := range b.kept() {
		if line.is("h1") || line.place == d.headline.place && own.prose >= 2*paragraph {
			return line.words() != d.headline.words()
		}
	}
	return false
}

// markComments finds a label such as "12 comments" beneath some text, with a
// dated entry after it. A manual's section on comments has no dates, and a live
// report no such label.
func (d *document) markComments() {
	const (
		entryWithin = 10 // lines
		mostLabels  = 10
	)
	lines, prose, labels := d.belowHeadline(), 0, 0
	for i, line := range lines {
		if prose += line.prose; prose < paragraph || !isCommentsLabel(line) {
			continue
		}
		if labels++; labels > mostLabels {
			return
		}
		whole := line
		for whole.parent != nil && whole.parent.firstText() == line && !whole.parent.holds(d.headline) {
			whole = whole.parent
		}
		boxes := []*box{whole}
		if whole.prose < shortLine {
			_, after := whole.siblings()
			boxes = append(boxes, after...)
		}
		end := min(len(lines), i+entryWithin, i+1+boxes[len(boxes)-1].last-line.first)
		if slices.ContainsFunc(lines[i+1:end], isDated) && (line.isHeading() || prose >= 5*paragraph) {
			for _, b := range boxes {
				b.role = max(b.role, commentsRole)
			}
		}
	}
}

func isCommentsLabel(line *box) bool {
	if line.size == 0 || line.size > 3*sentence/2 || !line.isHeading() && (line.size > shortLine/2 || line.linked > 0) {
		return false
	}
	folded := fold(line.words())
	name := strings.Trim(folded, "0123456789 ")
	return commentLabels.equal(name) || line.isHeading() && digits(folded[:min(len(folded), 1)]) > 0 && commentLabels.open(name)
}

// isDated reports whether a line may be the head of a reader's comment.
func isDated(line *box) bool {
	return line.size < sentence && (dom.First(line.node, "time") != nil || digits(line.words()) >= 5 && !endsAsSentence(line.words()) || strings.HasSuffix(line.words(), " ago"))
}
