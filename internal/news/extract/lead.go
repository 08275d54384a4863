package extract

import (
	"path"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
	"readersync/internal/plain"
)

// leadPicture returns a figure, or nil. It prefers the picture that the page names as its own.
func (d *document) leadPicture(above []*box, body *box, facts Facts) *html.Node {
	shown, opensWithPicture := map[string]bool{}, false
	for line := range body.kept() {
		for _, img := range dom.Find(line.node, "img") {
			shown[pictureName(dom.Attr(img, "src"))] = true
			opensWithPicture = opensWithPicture || line.first <= body.first+1
		}
	}
	stated := pictureName(facts.picture)
	if stated != "" && shown[stated] && opensWithPicture {
		return nil
	}
	var best *box
	var bestImg *html.Node
	for _, line := range above {
		const mostInLine = 4
		pictures := dom.Find(line.node, "img")
		for _, img := range pictures[:min(len(pictures), mostInLine)] {
			name := pictureName(dom.Attr(img, "src"))
			switch {
			case name != "" && shown[name] || isSmall(img):
			case stated != "" && (name == stated || strings.Contains(dom.Attr(img, "srcset"), stated)) && !strings.Contains(stated, "logo"):
				return figureOf(img, line, body)
			case (best == nil || !dom.Within(bestImg, "figure") && dom.Within(img, "figure")) && d.mayLead(line, img, body):
				best, bestImg = line, img
			}
		}
	}
	switch {
	case best != nil:
		return figureOf(bestImg, best, body)
	case len(shown) == 0 && d.hasBackground(stated):
		img := dom.Element("img", "")
		dom.SetAttr(img, "src", facts.picture)
		return dom.Element("figure", "", img)
	}
	return nil
}

// hasBackground reports whether the page shows a picture by a style, as behind its headline.
func (d *document) hasBackground(name string) bool {
	if name == "" || strings.Contains(name, "logo") {
		return false
	}
	for _, n := range dom.Find(d.root.node, "div", "header", "section", "figure", "span", "a") {
		if style := dom.Attr(n, "style"); strings.Contains(style, "url(") && strings.Contains(style, name) {
			return true
		}
	}
	return false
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
	return marked && line.links == 0 || marked && line.within(nil, func(b *box) bool { return isArticle(b) && b.holds(body) }) != nil
}

// isSmall knows icons, logos and authors' portraits.
func isSmall(img *html.Node) bool {
	const leastWidth = 200
	width, err := strconv.Atoi(strings.TrimSuffix(dom.Attr(img, "width"), "px"))
	address := strings.ToLower(dom.Attr(img, "src"))
	return err == nil && width < leastWidth || dom.ClassHolds(img, "avatar", "logo", "icon", "author") ||
		plain.ContainsAny(address, "avatar", "logo", "/icon") || strings.HasSuffix(address, ".svg")
}

// isPhoto tells one from a button's icon that states no size.
func isPhoto(img *html.Node) bool {
	return !isSmall(img) && (dom.HasAttr(img, "width") || plain.ContainsAny(strings.ToLower(dom.Attr(img, "src")), ".jpg", ".jpeg"))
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
			if other.size == 0 || other.first < line.first {
				continue
			}
			caption := other.within(b.parent, isCaption) != nil || b.is("figure") && other.prose > 0
			if caption && other.pictures <= line.pictures && !isApart(other, line) && trimCaption(other.node) {
				figure.AppendChild(dom.Element("figcaption", "", dom.Children(other.node)...))
				return figure
			}
		}
	}
	return figure
}
