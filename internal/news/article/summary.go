package article

import (
	"cmp"
	"slices"
	"strings"

	"readersync/internal/plain"
)

// proseLength is about how many letters of a text are looked at for its prose.
const proseLength = 4 * languageSample

func (j *job) summarise(opening string) string {
	if !j.breaksOff(j.summary) {
		opening = cmp.Or(openingText(j.summary), opening)
	}
	return excerpt(opening, summaryLength)
}

// proseLines returns the text of each paragraph, but for captions, lines of
// links and a feed's bookkeeping. Addresses are left out.
func proseLines(body []*Node) []string {
	var lines []string
	length := 0
	for n := range Walk(body) {
		if length >= proseLength {
			break
		}
		if class := n.Attr("class"); n.Tag != "p" && (n.Tag != "li" && n.Tag != "td" || !isLine(n)) || class != "" && class != "subtitle" || isTally(n) {
			continue
		}
		words := strings.Fields(excerpt(plainText(n), proseLength))
		prose := slices.DeleteFunc(slices.Clone(words), isAddress)
		text, unlinked := strings.Join(prose, " "), unlinkedWords(n.Children)
		isLabel := len(prose) < len(words) && len(prose) <= 3 && strings.HasSuffix(text, ":")
		isLinks := unlinked < ledgerWords && 2*unlinked <= countWords(n.Children) && !endsProse(text)
		isReadOn := len(words) <= mostLabelWords/2 && saysReadOn(strings.ToLower(text)) && countWords(n.Children) <= mostLabelWords
		if text != "" && !isLabel && !isLinks && !isReadOn && !isPostFooter(text) {
			lines, length = append(lines, text), length+len(text)
		}
	}
	return lines
}

// endsProse is false for a label such as "Comments:".
func endsProse(text string) bool { return plain.EndsSentence(text) && !strings.HasSuffix(text, ":") }

// openingText returns the start of the prose, passing over bylines and other
// short lines unless there is nothing else.
func openingText(body []*Node) string {
	// A list's items run together, so paragraphs go first.
	lines := proseLines(slices.DeleteFunc(slices.Clone(body), func(n *Node) bool { return n.Tag != "p" }))
	if !slices.ContainsFunc(lines, endsProse) {
		lines = proseLines(body)
	}
	first := slices.IndexFunc(lines, func(line string) bool { return len(line) > summaryLength/2 || endsProse(line) })
	return Line(excerpt(strings.Join(lines[max(first, 0):], " "), languageSample), 2*languageSample)
}
