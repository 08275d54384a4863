package normalize

import (
	"cmp"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// rewriteFormulas leaves one copy of each formula, as ordinary text, for few
// readers can set MathML. Typesetters write up to three: one to be seen, one
// to be spoken, and the TeX source.
func rewriteFormulas(root *html.Node) {
	for _, n := range dom.Find(root, "math", "script", "span") {
		switch {
		case n.Data == "math" && !dom.Within(n, "math"):
			whole := renderingsOf(n)
			if source := nextElement(whole); isTeX(source) {
				dom.Detach(source)
			}
			dropPreviews(whole)
			dom.Replace(whole, formula(n))
		case isTeX(n) && n.Parent != nil && n.FirstChild != nil:
			dropPreviews(n)
			dom.Replace(n, displayed(code(html.UnescapeString(n.FirstChild.Data)), strings.Contains(dom.Attr(n, "type"), "display")))
		case dom.HasClass(n, "msupsub"):
			// KaTeX, where it wrote no MathML. A lowered part hangs in a second row.
			if rename(n, "sup"); n.FirstChild != nil && dom.HasClass(n.FirstChild, "vlist-t2") {
				rename(n, "sub")
			}
		}
	}
}

func isTeX(n *html.Node) bool {
	return dom.Is(n, "script") && strings.HasPrefix(dom.Attr(n, "type"), "math/tex")
}

// renderingsOf returns the element that holds all the copies of a formula.
func renderingsOf(math *html.Node) *html.Node {
	const levels = 4
	whole := outermost(math)
	for n, level := math.Parent, 0; n != nil && level < levels; n, level = n.Parent, level+1 {
		if dom.Is(n, "mjx-container") || dom.HasClass(n, "katex", "mwe-math-element", "MathJax", "MathJax_Display", "MathJax_CHTML", "MathJax_SVG", "MathJax_SVG_Display") ||
			dom.Is(n, "span") && dom.ClassHolds(n, "math", "formula", "equation") && n == whole.Parent && hasOnlyCopies(whole) {
			whole = n
		}
	}
	// Feeds often lose the classes, but not the mark on the copy that is only to be seen.
	if twin := nextElement(whole); twin != nil && (dom.Attr(twin, "aria-hidden") == "true" || dom.Is(twin, "img") && dom.IsHidden(whole) || isFormulaPicture(twin)) {
		dom.Detach(twin)
	} else if twin := whole.PrevSibling; twin != nil && (dom.Attr(twin, "aria-hidden") == "true" || isFormulaPicture(twin)) {
		dom.Detach(twin)
	}
	return whole
}

// hasOnlyCopies reports whether what stands beside a formula may be its other
// renderings: one or two elements, and no words or other formula.
func hasOnlyCopies(formula *html.Node) bool {
	copies := 0
	for other := range formula.Parent.ChildNodes() {
		if other == formula || isSpace(other) {
			continue
		}
		if copies++; copies > 2 || other.Type == html.TextNode || dom.Is(other, "math") || dom.First(other, "math") != nil {
			return false
		}
	}
	return true
}

func isFormulaPicture(n *html.Node) bool {
	return dom.Is(n, "img") && dom.ClassHolds(n, "math", "latex", "formula")
}

// dropPreviews drops what MathJax has put before a formula's source.
func dropPreviews(n *html.Node) {
	for n.PrevSibling != nil && dom.ClassHolds(n.PrevSibling, "mathjax") {
		dom.Detach(n.PrevSibling)
	}
}

func formula(math *html.Node) *html.Node {
	isBlock := dom.Attr(math, "display") == "block"
	source := dom.Attr(math, "alttext")
	if source != "" && !strings.ContainsAny(source, `\{`) {
		return displayed(code(source), isBlock)
	}
	text := dom.Element("span", "", linear(math)...)
	if dom.Text(text, 1) == "" {
		if annotation := dom.First(math, "annotation"); annotation != nil {
			source = cmp.Or(source, dom.Text(annotation, longestCaption))
		}
		return displayed(code(source), isBlock)
	}
	return displayed(text, isBlock)
}

func code(source string) *html.Node {
	return dom.Element("code", "", dom.TextNode(strings.TrimSpace(source)))
}

func displayed(formula *html.Node, isBlock bool) *html.Node {
	if isBlock {
		return dom.Element("p", "", formula)
	}
	return formula
}
