package article

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"readersync/internal/plain"
)

// Line makes outside text fit for a title: one line of at most limit
// characters, all legal in XML.
func Line(text string, limit int) string {
	return plain.Shorten(strings.TrimSpace(collapse(legal(plain.Line(text)))), limit)
}

// legal drops the characters that XML forbids or that readers draw as boxes.
func legal(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\n' || r == '\t':
			return r
		case r == '\r' || r == '\f' || r == '\v':
			return ' '
		case unicode.IsControl(r), r == '\ufe0e', r == '\ufe0f', r == '\ufeff', r == '\ufffe', r == '\uffff':
			return -1
		}
		return r
	}, text)
}

// collapse turns each run of white space into one space.
func collapse(text string) string {
	if !strings.ContainsAny(text, "\n\t") && !strings.Contains(text, "  ") {
		return text
	}
	out := make([]byte, 0, len(text))
	for i := range len(text) {
		switch c := text[i]; {
		case c != ' ' && c != '\n' && c != '\t':
			out = append(out, c)
		case len(out) == 0 || out[len(out)-1] != ' ':
			out = append(out, ' ')
		}
	}
	return string(out)
}

// countWords estimates words, also in scripts that put no space between them.
func countWords(nodes []*Node) int {
	tenths, inWord := 0, false
	for n := range Walk(nodes) {
		inWord = inWord && !n.IsBlock() && n.Tag != "br"
		for _, r := range n.Text {
			switch {
			case unicode.IsSpace(r):
				inWord = false
			case r >= 0x2e80 && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana):
				tenths += 5
			case r >= 0xe00 && unicode.In(r, unicode.Thai, unicode.Lao, unicode.Khmer):
				tenths += 2
			case !inWord:
				tenths, inWord = tenths+10, true
			}
		}
	}
	return (tenths + 9) / 10
}

// unlinkedWords tells prose from a menu or an index.
func unlinkedWords(nodes []*Node) int {
	words := countWords(nodes)
	for n := range Walk(nodes) {
		if n.Tag == "a" {
			words -= countWords(n.Children)
		}
	}
	return words
}

// excerpt shortens text to about limit Latin letters' width, at the end of a
// sentence if one is near, else of a word.
func excerpt(text string, limit int) string {
	width, sentence, word := 0, 0, 0
	for i, r := range text {
		if width++; r >= 0x2e80 {
			width++
		}
		if width > limit {
			switch {
			case sentence > 0:
				return text[:sentence]
			case word > 0:
				return strings.TrimRight(text[:word], ",;:–—- ") + "…"
			}
			return text[:i] + "…"
		}
		switch {
		case width < limit/2:
		case r == '。':
			sentence = i + utf8.RuneLen(r)
		case r == ' ' && endsSentence(text[:i]):
			sentence = i
		case r == ' ':
			word = i
		}
	}
	return text
}

// endsSentence takes a full stop after a short word for an abbreviation's.
func endsSentence(text string) bool {
	last := text[strings.LastIndexByte(text, ' ')+1:]
	return len(last) > 4 && strings.ContainsAny(last[len(last)-1:], ".!?")
}

func containsAny(text string, parts ...string) bool { return plain.ContainsAny(text, parts...) }
