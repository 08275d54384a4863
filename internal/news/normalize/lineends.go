package normalize

import (
	"strings"
	"unicode"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
	"readersync/internal/plain"
)

// LineEnds keeps the lines of a feed's text that was written as plain text,
// whether or not the feed says so, and whatever tags were added to it later.
// It is to be called before anything else changes the tree.
func LineEnds(root *html.Node) {
	body := dom.First(root, "body")
	if body == nil {
		return
	}
	b := breaker{left: mostBreaks}
	hasBreaks := dom.First(body, "br") != nil
	for _, holder := range append(dom.Find(body, "div", "p", "blockquote"), body) {
		if dom.Within(holder, "pre") {
			continue
		}
		for _, n := range dom.Children(holder) {
			if n.Type == html.TextNode {
				// Inside a paragraph's tags, a line end is mostly just how the markup was typed.
				b.split(n, func(before, after string, blank bool) bool {
					if holder == body && (blank || !hasBreaks) {
						return plain.EndsLine(before, after, blank)
					}
					return blank && plain.EndsSentence(before) && after != "" && !plain.StartsSmall(after)
				})
			}
		}
	}
}

// keepStyledLineEnds does what "white-space: pre-line" and its kin do.
func (b *breaker) keepStyledLineEnds(n *html.Node) {
	styled := plain.ContainsAny(dom.Style(n), "white-space:pre", "white-space:break-spaces") || dom.ClassHolds(n, "whitespace-pre", "pre-wrap", "pre-line")
	if !styled || dom.Is(n, "pre") || dom.Within(n, "pre") {
		return
	}
	if dom.Is(n, "code") && strings.Contains(dom.Style(n), "display:block") {
		wrap(n, "pre")
		return
	}
	for _, child := range dom.Children(n) {
		if child.Type == html.TextNode && !isSpace(child) {
			b.split(child, func(string, string, bool) bool { return true })
		}
	}
}

// mostBreaks bounds what line ends add to a tree.
const mostBreaks = 10_000

// breaker turns line ends into br elements, up to a limit.
type breaker struct{ left int }

// split asks keep about each line end in a text, giving the lines on both sides of it.
func (b *breaker) split(n *html.Node, keep func(before, after string, blank bool) bool) {
	text := n.Data
	for from := 0; b.left > 0; {
		end := strings.IndexByte(text[from:], '\n')
		if end < 0 {
			break
		}
		end += from
		rest := strings.TrimLeftFunc(text[end:], unicode.IsSpace)
		after, _, _ := strings.Cut(rest, "\n")
		blank := strings.Count(text[end:len(text)-len(rest)], "\n") > 1
		before := strings.TrimSpace(text[from:end])
		if before == "" && from == 0 {
			before = textBefore(n)
		}
		if after == "" && n.NextSibling != nil {
			after = dom.Text(n.NextSibling, longestMark)
		}
		if from = len(text) - len(rest); !keep(before, after, blank) {
			continue
		}
		n.Parent.InsertBefore(dom.TextNode(text[:end]), n)
		n.Parent.InsertBefore(dom.Element("br", ""), n)
		if blank {
			n.Parent.InsertBefore(dom.Element("br", ""), n)
		}
		text, from, b.left = rest, 0, b.left-1
	}
	n.Data = text
}
