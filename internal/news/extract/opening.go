package extract

import (
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
	"readersync/internal/plain"
)

// opening returns the subtitle, the lead picture and the first paragraph, which
// pages set with the headline and apart from the text.
func (d *document) opening(body *box, facts Facts) []*html.Node {
	var nodes, paragraphs []*html.Node
	above := d.linesAbove(body)
	for _, line := range d.subtitles(above, body, facts) {
		if len(nodes)+len(paragraphs) == 0 && isOneSentence(line) {
			nodes = append(nodes, dom.Element("p", "subtitle", dom.Children(line.node)...))
		} else {
			paragraphs = append(paragraphs, dom.Element("p", "", dom.Children(line.node)...))
		}
	}
	if figure := d.leadPicture(above, body, facts); figure != nil {
		nodes = append(nodes, figure)
	}
	return append(nodes, paragraphs...)
}

// isOneSentence tells a subtitle from a first paragraph that is set apart.
func isOneSentence(line *box) bool {
	return line.size < paragraph && (line.isHeading() || !plain.ContainsAny(line.words(), ". ", "! ", "? "))
}

// linesAbove lists what lies between the body and a little above the headline.
func (d *document) linesAbove(body *box) []*box {
	const (
		aboveHeadline = 8
		farthest      = 150
	)
	start := body.first - aboveHeadline
	if d.headline != nil && d.headline.first < body.last {
		start = max(d.headline.first-aboveHeadline, body.first-farthest)
	}
	return d.lines[min(max(0, start), body.first):body.first]
}

// isApart reports whether a line is in some foreign box that the body is not in.
func isApart(line, body *box) bool {
	return line.within(nil, func(b *box) bool { return b.role.isForeign() && !b.holds(body) }) != nil
}

func (d *document) subtitles(above []*box, body *box, facts Facts) []*box {
	const most = 3
	var found []*box
	opening := fold(openingOf(body))
	for i, line := range above {
		if line.size < shortLine/2 || line.size > 5*paragraph || line == d.headline || 3*line.linked > line.size || len(found) == most {
			continue
		}
		text := line.words()
		folded := fold(text)
		described := sameOpening(folded, fold(facts.Description))
		if d.headline != nil && line.first < d.headline.first || line.within(nil, isCaption) != nil || line.within(nil, func(b *box) bool { return b.is("figure") }) != nil ||
			isApart(line, body) && !described || facts.isTitle(text) || isByline(text) || isAppeal(text) || isCredit(text) ||
			strings.Contains(opening, folded[:min(len(folded), shortLine)]) || followsPicture(above, i) && !described && !isNamedSubtitle(line, body) {
			continue
		}
		next := d.headline != nil && line.first == d.headline.last+1
		if described || isNamedSubtitle(line, body) || d.headline != nil && (isFirstParagraph(line) || next && (line.isHeading() || line.is("p") && (line.size >= shortLine || line.parent.is("hgroup")))) {
			found, opening = append(found, line), opening+" "+folded
		}
	}
	return found
}

func isFirstParagraph(line *box) bool {
	return line.is("p", "div") && (line.prose >= 3*sentence/2 || line.prose >= sentence && endsAsSentence(line.words()))
}

func isNamedSubtitle(line, body *box) bool {
	return line.within(nil, func(b *box) bool { return b.role == subtitleRole && !b.holds(body) }) != nil
}

// followsPicture reports whether a line shares a small box with the picture before it, as a caption does.
func followsPicture(lines []*box, i int) bool {
	return lines[i].pictures > 0 || i > 0 && lines[i-1].pictures > 0 && lines[i].parent.holds(lines[i-1]) && lines[i].parent.last-lines[i].parent.first < 3
}

// openingOf returns the first few paragraphs' text.
func openingOf(body *box) string {
	var text strings.Builder
	for line := range body.kept() {
		if text.WriteString(line.words() + " "); text.Len() > 8*paragraph {
			break
		}
	}
	return text.String()
}

// sameOpening allows for a description that was cut short.
func sameOpening(a, b string) bool {
	n := min(len(a), len(b), sentence)
	return n >= shortLine/2 && a[:n] == b[:n]
}
