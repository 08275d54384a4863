package extract

import (
	"slices"
	"strings"

	"readersync/internal/news/dom"
)

// dropTrailingBoxes drops the small boxes that a template sets after the text's
// last paragraph: those with no sentence, and those in which the site speaks.
func dropTrailingBoxes(body *box, usual place, facts Facts) {
	if prose := body.proseAt(usual); 2*prose < body.sum().prose || prose < 3*paragraph {
		return
	}
	var last *box
	for line := range body.kept() {
		if line.place == usual && line.prose >= shortLine/2 {
			last = line
		}
	}
	var trailing []*box
	for inner := last; inner != body && inner != nil; inner = inner.parent {
		_, after := inner.siblings()
		trailing = append(trailing, after...)
	}
	isLast := true
	for _, b := range slices.Backward(trailing) {
		if !b.dropped && b.proseAt(usual) == 0 && b.is("div", "section", "aside") && dom.HasAttr(b.node, "class") {
			b.dropped = isTemplate(b, facts, isLast)
		}
		isLast = isLast && (b.dropped || b.sum().prose < sentence)
	}
}

func isTemplate(b *box, facts Facts, isLast bool) bool {
	left, longest, text := b.sum(), 0, ""
	if left.size == 0 || left.size > 3*paragraph {
		return false
	}
	for line := range b.kept() {
		if line.within(b.parent, func(b *box) bool { return b.kind != otherKind || isCaption(b) || b.is("table", "ul", "ol", "dl") }) != nil {
			return false
		}
		longest, text = max(longest, line.prose), text+" "+fold(line.words())
	}
	namesAuthor := slices.ContainsFunc(facts.Authors, func(name string) bool { return strings.Contains(name, " ") && strings.Contains(text, fold(name)) })
	first := b.firstText()
	if namesAuthor || labelOf(first.words()) != noLabel || offers.occur(text) && (left.links > 0 || ownVoice.occur(text)) {
		return true
	}
	return isLast && longest < shortLine/2 && left.pictures == 0 && !first.isHeading() && dom.First(b.node, "iframe", "video", "audio") == nil
}

func trimEnd(body *box, facts Facts) {
	lines := slices.Collect(body.kept())
	total := body.sum().prose
	// A closing label ends the article, if little prose follows it.
	after, linked := 0, 0
	for i := len(lines) - 1; i > 0 && 4*after < total && lines[i].within(body, isNotes) == nil; i-- {
		line := lines[i]
		if line.size > 0 && line.size < sentence && line.within(body, isVerbatim) == nil && !line.is("li") && (endsArticle(line, after, linked) || opensPortrait(lines[:i+1], after, facts)) {
			for _, rest := range lines[i:] {
				rest.dropped = true
			}
			lines = lines[:i]
		}
		after, linked = after+line.prose, linked+line.inward
	}
	isLast := true
	for _, line := range slices.Backward(lines) {
		text := line.words()
		switch {
		case line.size == 0:
			isLast = isLast && (line.is("hr") || line.links > 0 && line.pictures == 0)
		case line.within(body, func(b *box) bool { return isVerbatim(b) || isCaption(b) || isNotes(b) || b.is("ul", "ol") }) != nil:
			return
		case 2*line.inward > line.size, line.mostlyLinks() && line.size < shortLine/2, isByline(text), line.isHeading(), isSignature(line, facts):
			line.dropped = line.pictures == 0
		case isLast && line.pictures == 0 && line != lines[0] && (line.size < sentence && strings.HasSuffix(text, ":") || fold(text) == "" && line.size < 3):
			line.dropped = true // what it led into is gone
		default:
			return
		}
	}
}

// isSignature reports whether a closing line presents the author, says how to reach them, or asks for a click.
func isSignature(line *box, facts Facts) bool {
	folded := fold(line.words())
	if line.size >= 2*paragraph || strings.ContainsAny(line.words(), `"“„«`) {
		return false
	}
	hasAddress := line.linked > 0 || strings.Contains(line.words(), "@") || digits(folded) >= 7
	presents := func(name string) bool {
		rest, found := strings.CutPrefix(folded, fold(name)+" ")
		return found && strings.Contains(name, " ") && portraits.open(rest)
	}
	return contacts.occur(folded) && (hasAddress || strings.Contains(folded, "affiliate")) || slices.ContainsFunc(facts.Authors, presents) ||
		line.linked > 0 && appeals.open(folded) && (offers.occur(folded) || ownVoice.occur(folded))
}

// opensPortrait reports whether the last of these lines is the author's name, over a few words
// about them. In an interview it would have stood there before.
func opensPortrait(lines []*box, after int, facts Facts) bool {
	isName := func(line *box) bool { return line.size > 0 && line.size < shortLine && facts.isAuthor(line.words()) }
	last := len(lines) - 1
	return after < 3*paragraph && isName(lines[last]) && lines[last].within(nil, isQuotation) == nil && !slices.ContainsFunc(lines[:last], isName)
}

// endsArticle takes how much prose follows the line, and how much text that links within the site.
func endsArticle(line *box, after, linked int) bool {
	text := line.words()
	kind := labelOf(text)
	if kind != closingLabel && kind != pointerLabel || endsAsSentence(text) && !strings.HasSuffix(text, "?") {
		return false
	}
	if after < sentence {
		return true
	}
	// A section of the article may bear such a word as its name, too.
	if folded := fold(text); linked == 0 && !closings.equal(folded) && !pointers.equal(folded) {
		return false
	}
	return (line.isHeading() || strings.HasSuffix(text, ":")) && !namedAfter(line, line) && !namedAfter(line.parent, line) && wordCount(fold(text)) > 1
}
