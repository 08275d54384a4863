package extract

import (
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// dropLabelledLines drops the lines that say in words that they are furniture.
// A feed's closing "read more" stays, as it shows that the text is a teaser.
func dropLabelledLines(body *box, onPage bool) {
	lines := slices.Collect(body.kept())
	// On a page with little else, a notice is what it has to say.
	hasArticle := onPage && body.sum().prose >= 3*paragraph
	lastProse := len(lines) - 1
	for lastProse >= 0 && lines[lastProse].prose < sentence {
		lastProse--
	}
	for i, line := range lines {
		if line.dropped || line.size == 0 || line.size > 2*paragraph || line.within(body, isVerbatim) != nil {
			continue
		}
		text := line.words()
		switch kind := labelOfLine(line, text); {
		case kind == onwardLabel && !onPage && i >= lastProse:
		case kind == closingLabel && !onPage && line.isHeading():
		case kind == advertLabel:
			line.dropped = !line.is("h1", "h2", "h3") || !isSubheading(line) || slices.Contains([]string{"advertisement", "anzeige"}, fold(text))
		case kind != noLabel && !line.isHeading() && (line.linked > 0 || labelOf(text) == noLabel), kind != noLabel && line.inward > 0 && !linksWithinPage(line) && strings.Contains(text, ":"):
			line.dropped = true
		case kind != noLabel:
			lostList := kind == pointerLabel && !line.isHeading() && i+1 < len(lines) && lines[i+1].first > line.last+1
			line.dropped = dropLinksAfter(lines[i+1:]) || lostList
		case onPage && isPager(line), isShortcode(text):
			line.dropped = true
		case isAppeal(text) && !line.isHeading(), hasArticle && notices.occur(fold(text)) && (i >= lastProse || line.linked > 0 || line.parent != lines[lastProse].parent):
			line.dropped = line.linked > 0 || !line.is("li")
		}
	}
}

// isShortcode knows a WordPress tag that no plugin has replaced, such as [button link="…"].
func isShortcode(text string) bool {
	name, rest, _ := strings.Cut(strings.TrimPrefix(text, "["), " ")
	return strings.HasPrefix(text, "[") && strings.Contains(rest, "=") && strings.HasSuffix(rest, "[/"+name+"]") && name != "caption"
}

// isPager knows "Pages: 1 2 3" and "Next page".
func isPager(line *box) bool {
	if line.inward == 0 || line.size > shortLine || linksWithinPage(line) {
		return false
	}
	folded := fold(line.words())
	rest := strings.Trim(folded, "0123456789 ")
	return nextPhrase.open(rest) || wordCount(folded) > 1 && (rest == "" || isPageWord(rest))
}

// labelOfLine also knows a label that is followed by a link, or by a colon and a headline.
func labelOfLine(line *box, text string) label {
	if kind := labelOf(text); kind != noLabel && (kind == advertLabel || !endsAsSentence(text) || line.mostlyLinks()) {
		return kind
	}
	before, _, hasColon := strings.Cut(strings.Replace(text, "：", ":", 1), ":")
	if line.linked == 0 {
		if hasColon && isUnlinkedPointer(line, before) {
			return pointerLabel
		}
		return noLabel
	}
	if hasColon && (line.size < paragraph && 3*line.linked > line.size || line.size < sentence) {
		if kind := labelOf(before); kind != noLabel {
			return kind
		}
	}
	if line.size-line.linked > sentence {
		return noLabel
	}
	if before := textBeforeLink(line.node); line.size-line.linked <= len(before)+2 {
		return labelOf(before)
	}
	return noLabel
}

// isUnlinkedPointer knows "Read also: Ten piers to see", whose link was lost or is a script's.
func isUnlinkedPointer(line *box, label string) bool {
	folded := fold(label)
	return line.size < 3*sentence/2 && line.size > len(label)+shortLine/4 && !endsAsSentence(line.words()) && !line.is("li") && !line.isHeading() &&
		(pointers.equal(folded) || onwards.equal(folded)) && (wordCount(folded) > 1 || folded == "related")
}

func textBeforeLink(n *html.Node) string {
	var text strings.Builder
	for inner := range n.Descendants() {
		if isLink(inner) {
			break
		}
		if inner.Type == html.TextNode && !dom.IsMachinery(inner.Parent) {
			text.WriteString(inner.Data)
		}
	}
	return strings.TrimSpace(text.String())
}

// dropLinksAfter drops the links that a label announces, and reports whether there were any.
func dropLinksAfter(lines []*box) bool {
	count := slices.IndexFunc(lines, func(line *box) bool { return line.size > 0 && !line.mostlyLinks() })
	if count < 0 {
		count = len(lines)
	}
	for count > 0 && lines[count-1].size == 0 {
		count-- // the article's next picture
	}
	for _, line := range lines[:count] {
		line.dropped = true
	}
	return count > 0 || len(lines) == 0
}
