package extract

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// markCaptions finds those that no name marks: a few words that share a box
// with the picture above them, and are not set as the text's paragraphs are.
func markCaptions(body *box, usual place) {
	if 2*body.proseAt(usual) < body.sum().prose {
		return
	}
	var visit func(b *box)
	visit = func(b *box) {
		for _, child := range b.children {
			switch {
			case child.dropped || child.pictures == 0 || child.isLine() || child.kind != otherKind || isCaption(child):
			case child.proseAt(usual) == 0 && isPictureWithWords(child):
				for line := range child.kept() {
					if line.size > 0 {
						line.role, line.node.Data = captionRole, "figcaption"
					}
				}
			default:
				visit(child)
			}
		}
	}
	visit(body)
}

func isPictureWithWords(b *box) bool {
	const mostLines = 2
	left, lines, pictures := b.sum(), 0, 0
	if left.pictures != 1 || left.size > 3*paragraph/2 || left.mostlyLinks() || !b.is("div", "figure", "span", "a") {
		return false
	}
	for line := range b.kept() {
		if pictures += line.pictures; line.size == 0 {
			continue
		}
		if lines++; lines > mostLines || pictures == 0 || line.pictures > 0 || !line.is("p", "div") || line.within(b, isCaption) != nil {
			return false
		}
	}
	return !isSmall(dom.First(b.node, "img"))
}

// tidyCaptions leaves one copy of each caption, without the picture's credit.
// Galleries hold a full copy, a shortened one and their controls.
func tidyCaptions(body *box) {
	// shownWith has the picture that each caption last stood under.
	shownWith, picture := map[string]string{}, ""
	for line := range body.kept() {
		if line.pictures > 0 {
			picture = pictureName(dom.Attr(dom.First(line.node, "img"), "src"))
		}
		if line.size == 0 || line.pictures > 0 {
			continue
		}
		caption := line.within(body, isCaption)
		if caption == nil {
			isPart := isCredit(line.words()) || isCounter(line) || (dom.HasAttr(line.node, "class") || line.linked > 0) && !line.isHeading() && line.size < shortLine/2 && controls.equal(fold(line.words()))
			line.dropped = line.dropped || isPart && line.within(body, isVerbatim) == nil
			continue
		}
		hasWords := trimCaption(line.node)
		opening := fold(dom.Text(line.node, sentence))
		first, seen := shownWith[opening]
		isOwn := first != picture && line.size < shortLine && caption.parent.pictures == 1
		line.dropped = !hasWords || isCounter(line) || seen && !isOwn || isStray(caption)
		shownWith[opening] = picture
	}
}

// isCounter knows a gallery's "3 / 12" and "Image 3 of 12".
func isCounter(line *box) bool {
	if line.size > shortLine || !line.is("div", "p", "figcaption") || line.is("p") && line.parent.pictures == 0 {
		return false
	}
	text, _, _ := strings.Cut(line.words(), "©")
	numbers := 0
	for word := range strings.FieldsSeq(fold(text)) {
		if digits(word) == len(word) {
			numbers++
		} else if !counters.equal(word) {
			return false
		}
	}
	return numbers == 2 && (strings.Contains(text, "/") || wordCount(fold(text)) > 2)
}

// isStray reports whether a caption's figure has nothing that can be shown, as when a script would fill it.
func isStray(caption *box) bool {
	figure := caption.within(nil, func(b *box) bool { return b.is("figure") })
	if figure == nil && caption.within(nil, func(b *box) bool { return b.is("figcaption") }) == nil {
		for b := caption.parent; b != nil && b.size <= caption.size+shortLine; b = b.parent {
			if dom.ClassHolds(b.node, "image", "photo", "picture") || figure != nil {
				figure = b
			}
		}
	}
	return figure != nil && figure.pictures == 0 && figure.sum().size <= caption.size+shortLine/2 &&
		!slices.ContainsFunc(dom.Find(figure.node, "iframe", "video", "audio", "source", "pre", "table", "blockquote"), func(n *html.Node) bool {
			return dom.Is(n, "pre", "table", "blockquote") || dom.Attr(n, "src") != ""
		}) && !isDrawing(figure)
}

// isDrawing reports whether a figure is a diagram, whose caption is then all that tells of it.
func isDrawing(figure *box) bool {
	return slices.ContainsFunc(dom.Children(figure.node), func(n *html.Node) bool { return dom.Is(n.FirstChild, "svg", "canvas", "object") })
}

// trimCaption drops what is marked as a credit or a control, and reports whether a caption is left.
func trimCaption(caption *html.Node) bool {
	for _, n := range dom.Find(caption, "span", "small", "cite", "a", "div", "em") {
		if dom.ClassHolds(n, "credit", "copyright", "source", "attribution", "photographer", "enlarge", "zoom") && !dom.ClassHolds(n, "caption-text") && !isDescription(dom.Text(n, paragraph)) ||
			isCredit(dom.Text(n, paragraph)) || controls.equal(fold(dom.Text(n, shortLine))) {
			dom.Detach(n)
		}
	}
	if last := lastText(caption); last != nil {
		last.Data = withoutCredit(last.Data)
	}
	text := dom.Text(caption, paragraph)
	return text != "" && !isCredit(text) && !controls.equal(fold(text))
}

func lastText(n *html.Node) *html.Node {
	var last *html.Node
	for inner := range n.Descendants() {
		if inner.Type == html.TextNode && !isSpace(inner) {
			last = inner
		}
	}
	return last
}

// withoutCredit cuts an ending such as "(Photo: Ann Author)" from a caption.
func withoutCredit(text string) string {
	for i := max(1, len(text)-sentence); i < len(text); i++ {
		before := strings.TrimRight(text[:i], " \u00a0\n\t")
		if (text[i] == '(' || text[i-1] == ' ' && strings.HasSuffix(before, ".")) && before != "" && isCredit(text[i:]) {
			return before
		}
	}
	return text
}
