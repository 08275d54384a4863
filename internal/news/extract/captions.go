package extract

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// tidyCaptions leaves one copy of each caption, without the picture's credit.
// Galleries hold a full copy, a shortened one and their controls.
func tidyCaptions(body *box) {
	seen := map[string]bool{}
	for line := range body.kept() {
		if line.size == 0 || line.pictures > 0 {
			continue
		}
		caption := line.within(body, isCaption)
		if caption == nil {
			isPart := isCredit(line.words()) || (dom.HasAttr(line.node, "class") || line.linked > 0) && !line.isHeading() && line.size < shortLine/2 && controls.equal(fold(line.words()))
			line.dropped = line.dropped || isPart && line.within(body, isVerbatim) == nil
			continue
		}
		hasWords := trimCaption(line.node)
		opening := fold(dom.Text(line.node, sentence))
		line.dropped = !hasWords || seen[opening] || isStray(caption)
		seen[opening] = true
	}
}

// isStray reports whether a caption's figure has nothing that can be shown, as when a script would fill it.
func isStray(caption *box) bool {
	figure := caption.within(nil, func(b *box) bool { return b.is("figure") })
	return figure != nil && figure.pictures == 0 && figure.size <= caption.size+shortLine/2 &&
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
		if dom.ClassHolds(n, "credit", "copyright", "source", "attribution", "photographer", "enlarge", "zoom") && !dom.ClassHolds(n, "caption-text") ||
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
