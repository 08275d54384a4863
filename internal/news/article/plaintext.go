package article

import (
	"slices"
	"strings"
)

// PlainText writes a body without its markup or its pictures. A blank line
// parts blocks, a line end items and rows, and a tab cells.
func PlainText(body []*Node) string {
	var w textWriter
	w.nodes(body)
	return strings.TrimSpace(w.text.String())
}

// gaps are what may stand between two words, from the least to the most.
var gaps = []string{"", " ", "\t", "\n", "\n\n"}

type textWriter struct {
	text  strings.Builder
	gap   string // owed before the next word
	inPre bool
}

func (w *textWriter) owe(gap string) {
	if slices.Index(gaps, gap) > slices.Index(gaps, w.gap) {
		w.gap = gap
	}
}

func (w *textWriter) nodes(nodes []*Node) {
	for _, n := range nodes {
		gap := gapRound(n)
		w.owe(gap)
		switch {
		case n.Tag == "":
			w.write(n.Text)
		case n.Tag == "pre":
			w.inPre = true
			w.nodes(n.Children)
			w.inPre = false
		case n.Tag == "sup" && strings.Trim(plainText(n), "0123456789") == "":
			w.write(raised(plainText(n)))
		default:
			w.nodes(n.Children)
		}
		w.owe(gap)
	}
}

func (w *textWriter) write(text string) {
	words := text
	if !w.inPre {
		words = strings.Trim(text, " ")
	}
	if !w.inPre && strings.HasPrefix(text, " ") {
		w.owe(" ")
	}
	if words != "" {
		w.text.WriteString(w.gap)
		w.text.WriteString(strings.ReplaceAll(words, "\u00ad", "")) // soft hyphens
		w.gap = ""
	}
	if !w.inPre && strings.HasSuffix(text, " ") {
		w.owe(" ")
	}
}

func gapRound(n *Node) string {
	switch n.Tag {
	case "td", "th":
		return "\t"
	case "br", "li", "tr", "dt", "dd":
		return "\n"
	}
	if n.IsBlock() {
		return "\n\n"
	}
	return ""
}

// raised keeps a note's number or an exponent apart from the word before it.
func raised(digits string) string {
	return strings.Map(func(digit rune) rune { return []rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[digit-'0'] }, digits)
}
