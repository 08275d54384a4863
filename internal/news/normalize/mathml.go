package normalize

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// linear writes MathML on one line, with raised and lowered parts.
func linear(n *html.Node) []*html.Node {
	if n.Type == html.TextNode {
		// MathML has signs for "times" and "of" that are not to be seen.
		return words(strings.TrimFunc(n.Data, func(r rune) bool { return unicode.IsSpace(r) || r >= '\u2061' && r <= '\u2064' }))
	}
	if dom.Is(n, "annotation", "annotation-xml", "mphantom") {
		return nil
	}
	var parts [][]*html.Node
	for child := range n.ChildNodes() {
		if !isSpace(child) {
			parts = append(parts, setApart(child, linear(child)))
		}
	}
	if n.Data == "mfrac" && strings.TrimRight(dom.Attr(n, "linethickness"), "pxemt") == "0" {
		return joined(parts, " choose ")
	}
	if arranged := arrange(n.Data, parts); arranged != nil {
		return arranged
	}
	all := slices.Concat(parts...)
	switch n.Data {
	case "mo":
		if len(all) == 1 && all[0].Data != "" && strings.Contains("=<>≤≥≠≈≡→⇒∈", all[0].Data) {
			return words(" " + all[0].Data + " ")
		}
	case "mtext", "mspace":
		return slices.Concat(words(" "), all, words(" "))
	case "msqrt":
		return slices.Concat(words("√"), bracketed(all))
	case "mfenced":
		return slices.Concat(words("("), joined(parts, ", "), words(")"))
	case "mtable":
		return joined(parts, "; ")
	case "mtr":
		return joined(parts, " ")
	}
	return all
}

// setApart keeps a fraction from running into a term beside it, as in 2½ or a/b times c.
func setApart(n *html.Node, written []*html.Node) []*html.Node {
	isTerm := func(other *html.Node, step func(*html.Node) *html.Node) bool {
		for other != nil && (isSpace(other) || dom.Is(other, "mo") && strings.Trim(dom.Text(other, 8), "\u2061\u2062\u2063\u2064") == "") {
			other = step(other)
		}
		return other != nil && !dom.Is(other, "mo", "mtext", "mspace")
	}
	before := func(n *html.Node) *html.Node { return n.PrevSibling }
	after := func(n *html.Node) *html.Node { return n.NextSibling }
	if dom.Is(n, "mfrac") && dom.Is(n.Parent, "mrow", "math", "mstyle") && (isTerm(n.PrevSibling, before) || isTerm(n.NextSibling, after)) {
		return slices.Concat(words(" "), written, words(" "))
	}
	return written
}

// arrange sets an element whose children have fixed places. It returns nil for any other.
func arrange(name string, parts [][]*html.Node) []*html.Node {
	if len(parts) < 2 {
		return nil
	}
	shifted := func(name string, i int) []*html.Node { return []*html.Node{dom.Element(name, "", parts[i]...)} }
	switch name {
	case "msup", "mover":
		return slices.Concat(parts[0], shifted("sup", 1))
	case "msub", "munder":
		return slices.Concat(parts[0], shifted("sub", 1))
	case "msubsup", "munderover":
		if len(parts) > 2 {
			return slices.Concat(parts[0], shifted("sub", 1), shifted("sup", 2))
		}
	case "mfrac":
		return slices.Concat(bracketed(parts[0]), words("/"), bracketed(parts[1]))
	case "mroot":
		return slices.Concat(shifted("sup", 1), words("√"), bracketed(parts[0]))
	}
	return nil
}

func words(text string) []*html.Node {
	if text == "" {
		return nil
	}
	return []*html.Node{dom.TextNode(text)}
}

// bracketed leaves a single term, with its exponent or index, as it is.
func bracketed(nodes []*html.Node) []*html.Node {
	if len(nodes) <= 1 || len(nodes) == 2 && dom.Is(nodes[1], "sup", "sub") {
		return nodes
	}
	return slices.Concat(words("("), nodes, words(")"))
}

func joined(parts [][]*html.Node, separator string) []*html.Node {
	var all []*html.Node
	for i, part := range parts {
		if i > 0 {
			all = append(all, words(separator)...)
		}
		all = append(all, part...)
	}
	return all
}
