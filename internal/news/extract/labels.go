package extract

import (
	"strings"
)

// label is what a short line announces.
type label uint8

const (
	noLabel label = iota
	advertLabel
	pointerLabel
	onwardLabel
	closingLabel
)

// labelOf reads a text that may be nothing but a label.
func labelOf(text string) label {
	const mostWordsAfter = 5
	if len(text) > 2*sentence {
		return noLabel
	}
	folded := fold(text)
	if adverts.equal(folded) || len(folded) < 3*sentence/2 && resumes.occur(folded) && (!endsAsSentence(text) || wordCount(folded) <= 4 || adverts.occur(folded)) {
		return advertLabel
	}
	if onwards.equal(folded) {
		return onwardLabel
	}
	// One word may open any sentence, so it has to stand nearly alone.
	fits := func(p phrases, folded string) bool {
		rest, found := p.cut(folded)
		if !strings.Contains(strings.TrimSpace(strings.TrimSuffix(folded, rest)), " ") {
			return found && wordCount(rest) <= 1
		}
		return found && wordCount(rest) <= mostWordsAfter
	}
	switch {
	case fits(pointers, folded):
		return pointerLabel
	case fits(closings, strings.TrimLeft(folded, "0123456789 ")):
		return closingLabel
	}
	return noLabel
}

func wordCount(folded string) int {
	if folded == "" {
		return 0
	}
	return strings.Count(folded, " ") + 1
}

// isAppeal reports whether a text asks the reader to sign up, follow or pay.
func isAppeal(text string) bool {
	if len(text) > 2*paragraph {
		return false
	}
	sentences := strings.FieldsFunc(text, func(r rune) bool {
		return r == '.' || r == '!' || r == '?' || r == ':' || r == '。' || r == '！' || r == '？'
	})
	for _, part := range sentences[:min(len(sentences), 2)] {
		part = strings.TrimSpace(part)
		opening := fold(part[:min(len(part), shortLine)])
		if !appeals.open(opening) || strings.ContainsAny(part[:min(len(part), 3)], `"“„«`) {
			continue
		}
		folded := fold(text)
		if offers.occur(folded) && (ownVoice.occur(folded) || invitations.open(opening)) || invitations.open(opening) && strings.Contains(text, "?") {
			return true
		}
	}
	return false
}

// speaksForSite reports whether a text is an appeal, an offer or small print.
func speaksForSite(text string) bool {
	folded := fold(text)
	return isAppeal(text) || adverts.open(folded) && len(text) < shortLine || notices.occur(folded) || offers.occur(folded) && ownVoice.occur(folded)
}
