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
		if !isWordPart(r) {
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
	adverts, resumes    = listOf(advertPhrases), listOf(resumePhrases)
	pointers, onwards   = listOf(pointerPhrases), listOf(onwardPhrases)
	closings, notices   = listOf(closingPhrases), listOf(noticePhrases)
	appeals, offers     = listOf(appealPhrases), listOf(offerPhrases)
	bylines, datelines  = listOf(bylinePhrases), listOf(datePhrases)
	contacts, controls  = listOf(contactPhrases), listOf(controlPhrases)
	portraits           = listOf(portraitPhrases)
	readingTimes        = listOf(readingTimePhrases)
	credits, nextPhrase = listOf(creditPhrases), listOf(nextPagePhrases)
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
	if adverts.equal(folded) || len(folded) < sentence && resumes.occur(folded) {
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
	sentences := strings.FieldsFunc(text, func(r rune) bool { return r == '.' || r == '!' || r == '?' || r == '。' || r == '！' || r == '？' })
	for _, part := range sentences[:min(len(sentences), 2)] {
		part = strings.TrimSpace(part)
		if opening := part[:min(len(part), shortLine)]; appeals.open(fold(opening)) && !strings.ContainsAny(part[:min(len(part), 3)], `"“„«`) {
			return offers.occur(fold(text))
		}
	}
	return false
}

// isByline reports whether a short text gives an author, a date or a reading time, and no more.
func isByline(text string) bool {
	if len(text) > 2*sentence {
		return false
	}
	folded := fold(text)
	if rest, found := datelines.cut(folded); found && (digits(rest) >= 2 || bylines.open(rest) || strings.Contains(rest, " ago")) && !endsAsSentence(text) {
		return true
	}
	return readingTimes.occur(folded) && digits(folded) > 0 && !endsAsSentence(text) || authorIn(text) != "" || isDate(text)
}

// authorIn returns the name in a line such as "By Ann Author | 3 May", or "".
func authorIn(text string) string {
	folded := fold(text)
	rest, found := bylines.cut(folded)
	if !found || rest == "" || len(text) > 2*sentence {
		return ""
	}
	words := strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || r == ':' || r == '：' })
	words = words[min(len(words), wordCount(folded)-wordCount(rest)):]
	name := strings.Join(words, " ")
	if end := strings.IndexAny(name, "|•·–—(/0123456789"); end >= 0 {
		name = name[:end]
	}
	for _, joint := range []string{" on ", " am ", " le ", " - "} {
		name, _, _ = strings.Cut(name, joint)
	}
	if name = strings.Trim(name, " ,-"); !isName(name) {
		return ""
	}
	return name
}

// isName reports whether a text's words nearly all start with a capital, as no sentence's do.
func isName(text string) bool {
	capital, small := 0, 0
	for word := range strings.FieldsSeq(text) {
		switch r, _ := utf8.DecodeRuneInString(word); {
		case !unicode.IsLower(r):
			capital++
		case capital == 0:
			return false
		default:
			small++
		}
	}
	return capital > 0 && 2*small <= capital && !endsAsSentence(text)
}

// isDate reports whether a text is a few words round a year or a time of day.
func isDate(text string) bool {
	const mostWords = 4
	words, year := 0, false
	for word := range strings.FieldsSeq(fold(text)) {
		switch n := digits(word); {
		case n == 0:
			words++
		case n >= 4 && (strings.HasPrefix(word, "20") || strings.HasPrefix(word, "19")):
			year = true
		}
	}
	return year && digits(text) > 4 && words <= mostWords && len(text) < shortLine+10 && !endsAsSentence(text)
}

func digits(text string) int {
	count := 0
	for i := range len(text) {
		if text[i] >= '0' && text[i] <= '9' {
			count++
		}
	}
	return count
}

// endsAsSentence takes a stop after a short word or a number for an abbreviation's.
func endsAsSentence(text string) bool {
	last := text[strings.LastIndexByte(text, ' ')+1:]
	r, _ := utf8.DecodeLastRuneInString(strings.TrimRight(last, `"'”“’»«)`))
	return strings.ContainsRune("!?。", r) || r == '.' && len(last) > 4 && strings.Count(last, ".") == 1
}

func isCreditBy(text string) bool {
	before, name, found := strings.Cut(text, " by ")
	return found && credits.equal(fold(before)) && isName(strings.TrimRight(name, ".)]"))
}

// isCredit reports whether a text only names a picture's maker.
func isCredit(text string) bool {
	text = strings.TrimLeft(text, "([ ")
	before, _, hasColon := strings.Cut(text, ":")
	return len(text) < 3*sentence/2 && (strings.HasPrefix(text, "©") || hasColon && credits.equal(fold(before)) || isCreditBy(text))
}
