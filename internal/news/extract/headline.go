package extract

import (
	"strings"

	"readersync/internal/news/dom"
)

// findHeadline looks for the line that says what the page's titles say, or else for a lone h1.
func (d *document) findHeadline(facts Facts) {
	folded := make([]string, len(facts.Titles))
	for i, title := range facts.Titles {
		folded[i] = fold(title)
	}
	const mostTried = 100
	best, tried := 0.0, 0
	for _, line := range d.lines {
		if line.size < 2 || line.size > 2*paragraph {
			continue
		}
		weight := headlineWeight(line)
		// Old pages set it in bold type, and some new ones in a box with a meaningless name.
		isPlain := weight == 0
		if isPlain && (d.headlineIsTitle || line.linked > 0 || line.size < shortLine/4 || line.size > paragraph || !line.is("div", "p", "td")) {
			continue
		}
		likeness := likenessToTitles(fold(line.words()), folded)
		if isPlain && likeness > 0.4 {
			weight = 0.4
		}
		score := weight * likeness
		if line.is("h1") && !line.mostlyLinks() {
			score += 0.2
		}
		if score == 0 {
			continue
		}
		if tried++; tried > mostTried {
			return
		}
		if line.within(nil, d.isOutOfSight) != nil || fold(line.words()) == fold(facts.site) || linksHome(line) {
			score /= 3
		}
		if score *= 1 + 0.3*d.proseAfter(line); score > best {
			best, d.headline, d.headlineIsTitle = score, line, likeness > 0
		}
	}
}

func linksHome(line *box) bool {
	link := dom.First(line.node, "a")
	if link == nil {
		return false
	}
	href := dom.Attr(link, "href")
	return href == "/" || dom.HasWord(link, "rel", "home") || hostOf(href) != "" && strings.Count(strings.TrimSuffix(href, "/"), "/") == 2 && !strings.Contains(href, "?")
}

func headlineWeight(line *box) float64 {
	switch {
	case line.is("h1"):
		return 1
	case line.is("h2"):
		return 0.7
	case line.isHeading():
		return 0.5
	case dom.ClassHolds(line.node, "title", "titel", "headline", "heading"):
		return 0.4
	}
	return 0
}

// likenessToTitles is the largest share of a title that the text makes up, or the reverse.
func likenessToTitles(text string, titles []string) float64 {
	const least = 0.25
	best := 0.0
	for _, title := range titles {
		short, long := text, title
		if len(short) > len(long) {
			short, long = long, short
		}
		if share := float64(len(short)) / float64(len(long)+1); share > least && strings.Contains(long, short) {
			best = max(best, share)
		}
	}
	return best
}

func (d *document) isOutOfSight(b *box) bool {
	return b.is("nav", "footer", "aside") || dom.IsHidden(b.node) || b.size < 2*paragraph && d.names.roleOf(b.node) >= surroundingsRole ||
		b.size < paragraph && (dom.ClassHolds(b.node, "logo", "site-title", "site-name", "blog-title", "branding") || dom.Attr(b.node, "id") == "logo")
}

// proseAfter says, from 0 to 1, how much prose closely follows a line.
func (d *document) proseAfter(line *box) float64 {
	const near, plenty = 25, 3 * paragraph
	prose := 0
	for _, next := range d.lines[line.first+1 : min(len(d.lines), line.first+near)] {
		prose += next.prose
	}
	return float64(min(prose, plenty)) / plenty
}
