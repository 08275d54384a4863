// Package normalize rewrites the many ways in which sites write a picture, a
// caption, a formula or a note into plain HTML that means the same without
// their scripts and style sheets.
package normalize

import (
	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// Tree rewrites all that is beneath root.
func Tree(root *html.Node) {
	rewriteFormulas(root)
	revealPictures(root)
	// The list is made first, as each step may move or rename the element that it is given.
	var elements []*html.Node
	for n := range root.Descendants() {
		if n.Type == html.ElementNode && n.Namespace == "" && (len(n.Attr) > 0 || n.Data == "button") {
			elements = append(elements, n)
		}
	}
	lines := breaker{left: mostBreaks}
	steps := []func(*html.Node){openButton, dropLineNumbers, dropPopup, markCaption, raiseNoteMark, bracketSideNote, lines.keepStyledLineEnds}
	for _, n := range elements {
		for _, step := range steps {
			if n.Parent != nil {
				step(n)
			}
		}
	}
}

func rename(n *html.Node, name string) { n.Data, n.DataAtom = name, 0 }

// openButton keeps a heading that folds its section, and a picture that can be enlarged.
func openButton(n *html.Node) {
	if n.Data != "button" {
		return
	}
	const enough = 200
	isHeading := dom.IsHeading(n.Parent) && dom.Text(n.Parent, enough) == "" || dom.First(n, "h2", "h3", "h4", "h5", "h6") != nil
	if isHeading || dom.Within(n, "figure") && dom.First(n, "img") != nil && dom.Text(n, enough) == "" {
		rename(n, "span")
	}
}

// dropLineNumbers leaves a listing's code alone.
func dropLineNumbers(n *html.Node) {
	if dom.HasClass(n, "lineno", "linenos", "linenumber", "line-number", "line-numbers-rows", "ln", "lnt", "gutter", "rouge-gutter", "blob-num") &&
		dom.Within(n, "pre", "code", "table") && isNumbers(dom.Text(n, longestNotice)) {
		dom.Detach(n)
	}
}

func isNumbers(text string) bool {
	for _, r := range text {
		if r != ' ' && (r < '0' || r > '9') {
			return false
		}
	}
	return true
}

// dropPopup drops the card that opens when a word is pointed at, and keeps the word.
func dropPopup(n *html.Node) {
	isPopup := func(n *html.Node) bool {
		return dom.Is(n, "span") && dom.ClassHolds(n, "tooltip", "popover", "popup", "rollover", "hovercard")
	}
	if dom.HasWord(n, "role", "tooltip") || isPopup(n) && isPopup(n.Parent) && textBefore(n) != "" {
		dom.Detach(n)
	}
}

// textBefore returns the text of the nearest sibling before n that has any, with its spaces.
func textBefore(n *html.Node) string {
	const nearest = 3
	for range nearest {
		switch n = n.PrevSibling; {
		case n == nil:
			return ""
		case n.Type == html.TextNode && !isSpace(n):
			return n.Data
		case n.Type == html.ElementNode && !dom.IsBlockName(n.Data) && dom.Text(n, 1) != "":
			return dom.Text(n, longestNotice)
		}
	}
	return ""
}
