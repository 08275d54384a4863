package extract

import (
	"path"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// opening returns the subtitle and the lead picture, which pages set with the
// headline and apart from the text.
func (d *document) opening(body *box, facts Facts) []*html.Node {
	var nodes []*html.Node
	above := d.linesAbove(body)
	for _, line := range d.subtitles(above, body, facts) {
		nodes = append(nodes, dom.Element("p", "subtitle", dom.Children(line.node)...))
	}
	if figure := d.leadPicture(above, body, facts); figure != nil {
		nodes = append(nodes, figure)
	}
	return nodes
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
		if described || isNamedSubtitle(line, body) || d.headline != nil && (line.prose >= 3*sentence/2 && line.is("p", "div") || next && (line.isHeading() || line.is("p")) && line.size >= shortLine) {
			found, opening = append(found, line), opening+" "+folded
		}
	}
	return found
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

// leadPicture returns a figure, or nil. It prefers the picture that the page names as its own.
func (d *document) leadPicture(above []*box, body *box, facts Facts) *html.Node {
	shown := map[string]bool{}
	for line := range body.kept() {
		for _, img := range dom.Find(line.node, "img") {
			shown[pictureName(dom.Attr(img, "src"))] = true
		}
	}
	stated := pictureName(facts.picture)
	if stated != "" && shown[stated] {
		return nil
	}
	var best *box
	var bestImg *html.Node
	for _, line := range above {
		for _, img := range dom.Find(line.node, "img") {
			name := pictureName(dom.Attr(img, "src"))
			switch {
			case name != "" && shown[name] || isSmall(img):
			case stated != "" && (name == stated || strings.Contains(dom.Attr(img, "srcset"), stated)) && !strings.Contains(stated, "logo"):
				return figureOf(img, line, body)
			case best == nil && d.mayLead(line, img, body):
				best, bestImg = line, img
			}
		}
	}
	if best == nil {
		return nil
	}
	return figureOf(bestImg, best, body)
}

func (d *document) mayLead(line *box, img *html.Node, body *box) bool {
	if isApart(line, body) || line.linked > 0 {
		return false
	}
	marked := line.within(nil, func(b *box) bool {
		return !b.holds(body) && (b.is("figure") || dom.ClassHolds(b.node, "featured", "hero", "lead", "post-thumbnail", "post-image", "article-image", "main-image", "aufmacher"))
	}) != nil || dom.HasClass(img, "wp-post-image") || dom.Within(img, "picture")
	if d.headline != nil && line.first >= d.headline.first {
		return marked || line.links == 0
	}
	return marked && line.within(nil, func(b *box) bool { return b.is("article", "main") && b.holds(body) }) != nil
}

// isSmall knows icons, logos and authors' portraits.
func isSmall(img *html.Node) bool {
	const leastWidth = 200
	width, err := strconv.Atoi(strings.TrimSuffix(dom.Attr(img, "width"), "px"))
	address := strings.ToLower(dom.Attr(img, "src"))
	return err == nil && width < leastWidth || dom.ClassHolds(img, "avatar", "logo", "icon", "author") ||
		strings.Contains(address, "avatar") || strings.Contains(address, "logo") || strings.Contains(address, "/icon") || strings.HasSuffix(address, ".svg")
}

// pictureName is the same for a picture's sizes, as in "pier.jpg?w=600" and "pier-300x200.jpg".
func pictureName(address string) string {
	address, _, _ = strings.Cut(address, "?")
	if address == "" || strings.HasPrefix(address, "data:") {
		return ""
	}
	name, _, _ := strings.Cut(path.Base(address), ".")
	if i := strings.LastIndexAny(name, "-_"); i > 0 && strings.Contains(name[i:], "x") && digits(name[i:]) == len(name[i:])-2 {
		name = name[:i]
	}
	return name
}

// figureOf joins a picture and the caption that is nearest to it.
func figureOf(img *html.Node, line, body *box) *html.Node {
	figure := dom.Element("figure", "", img)
	for b := line; b != nil && !b.holds(body) && b.size < 4*paragraph; b = b.parent {
		for other := range b.kept() {
			caption := other.within(b.parent, isCaption) != nil || b.is("figure") && other.prose > 0
			if caption && other.size > 0 && other.first >= line.first && other.pictures <= line.pictures && !isApart(other, line) && trimCaption(other.node) {
				figure.AppendChild(dom.Element("figcaption", "", dom.Children(other.node)...))
				return figure
			}
		}
	}
	return figure
}
