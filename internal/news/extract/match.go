package extract

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// fold leaves a text's words in lower case, with one space between them.
func fold(text string) string {
	var out strings.Builder
	out.Grow(len(text))
	space := false
	for _, r := range text {
		if !isWordPart(r) || r == '\ufe0f' { // the mark that makes a sign an emoji
			space = out.Len() > 0
			continue
		}
		if space {
			out.WriteByte(' ')
		}
		out.WriteRune(unicode.ToLower(r))
		space = false
	}
	return out.String()
}

func isWordPart(r rune) bool {
	return r >= 'a' && r <= 'z' || r > ' ' && (unicode.IsLetter(r) || unicode.IsDigit(r) || r > '~' && unicode.IsMark(r))
}

// phrases are matched against folded text.
type phrases []string

func listOf(text string) phrases {
	list := strings.Split(text, ",")
	for i, phrase := range list {
		list[i] = strings.TrimSpace(phrase)
	}
	return list
}

var (
	adverts, resumes      = listOf(advertPhrases), listOf(resumePhrases)
	pointers, onwards     = listOf(pointerPhrases), listOf(onwardPhrases)
	closings, notices     = listOf(closingPhrases), listOf(noticePhrases)
	appeals, offers       = listOf(appealPhrases), listOf(offerPhrases)
	invitations, ownVoice = listOf(invitationPhrases), listOf(ownVoicePhrases)
	bylines, datelines    = listOf(bylinePhrases), listOf(datePhrases)
	readingTimes, agos    = listOf(readingTimePhrases), listOf(agoPhrases)
	contacts, portraits   = listOf(contactPhrases), listOf(portraitPhrases)
	controls, counters    = listOf(controlPhrases), listOf(counterPhrases)
	credits, nextPhrase   = listOf(creditPhrases), listOf(nextPagePhrases)
	commentLabels         = listOf(commentPhrases)
)

// cut returns what follows the longest phrase that opens the text.
func (p phrases) cut(folded string) (rest string, found bool) {
	rest = folded
	for _, phrase := range p {
		if folded == "" || phrase[0] != folded[0] {
			continue
		}
		if after, ok := strings.CutPrefix(folded, phrase); ok && len(after) < len(rest) && (after == "" || after[0] == ' ' || isUnspaced(phrase)) {
			rest, found = after, true
		}
	}
	return strings.TrimSpace(rest), found
}

func (p phrases) open(folded string) bool {
	_, found := p.cut(folded)
	return found
}

func (p phrases) equal(folded string) bool {
	rest, found := p.cut(folded)
	return found && rest == ""
}

func (p phrases) occur(folded string) bool {
	return slices.ContainsFunc(p, func(phrase string) bool {
		return strings.Contains(folded, phrase) && (isUnspaced(phrase) || strings.Contains(" "+folded+" ", " "+phrase+" "))
	})
}

// isUnspaced reports whether a phrase is in a script that puts no space between words.
func isUnspaced(phrase string) bool {
	r, _ := utf8.DecodeRuneInString(phrase)
	return r >= 0x2e80
}
