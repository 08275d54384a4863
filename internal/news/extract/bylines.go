package extract

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"readersync/internal/plain"
)

// isByline reports whether a short text gives an author, a date or a reading time, and no more.
func isByline(text string) bool {
	if len(text) > 2*sentence {
		return false
	}
	folded := fold(text)
	if rest, found := datelines.cut(folded); found && (digits(rest) >= 2 || bylines.open(rest) || strings.Contains(rest, " ago")) && !endsAsSentence(text) {
		return true
	}
	return readingTimes.occur(folded) && digits(folded) > 0 && !endsAsSentence(text) || authorIn(text) != "" || isDate(text) ||
		wordCount(folded) <= 5 && digits(folded) > 0 && agos.occur(folded) && digits(folded) <= 2 && !endsAsSentence(text)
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
	before, after, _ := strings.Cut(text, ":")
	isTime := before != "" && after != "" && digits(before[len(before)-1:]+after[:min(2, len(after))]) == 3
	return (year || isTime && words > 0) && digits(text) > 4 && words <= mostWords && len(text) < shortLine+10 && !endsAsSentence(text)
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
	return len(text) < 3*sentence/2 && (strings.HasPrefix(text, "©") || hasColon && credits.equal(fold(before)) && !isDescription(text) || isCreditBy(text))
}

// isDescription tells what a picture shows from who made it, by its many small words.
func isDescription(text string) bool {
	const leastSmall = 5
	small := 0
	for word := range strings.FieldsSeq(text) {
		if r, _ := utf8.DecodeRuneInString(word); unicode.IsLower(r) && !strings.ContainsAny(word, "/|") {
			small++
		}
	}
	return small >= leastSmall && !plain.ContainsAny(strings.ToLower(text), "©", "licen", "lizenz", "courtesy", "permission")
}
