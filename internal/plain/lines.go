package plain

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// EndsLine tells a line that its writer ended from one that was wrapped to fit a
// width. It takes the lines on both sides of the end, and whether a blank one is between them.
func EndsLine(before, after string, blank bool) bool {
	const narrowestWrap, widestWrap = 55, 100
	width := utf8.RuneCountInString(before)
	switch {
	case before == "" || after == "":
		return false
	case blank || EndsSentence(before) && !StartsSmall(after) || strings.Contains(after[:min(len(after), len("https://"))], "://"):
		return true
	case width > widestWrap:
		return !StartsSmall(after)
	}
	first, _ := utf8.DecodeRuneInString(after)
	return width < narrowestWrap || strings.ContainsRune("-*•", first)
}

// EndsSentence reports whether a text ends with a stop or a colon, perhaps inside quotation marks.
func EndsSentence(text string) bool {
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(text, `"'”’»)] `))
	return strings.ContainsRune(".!?:…。！？؟", last)
}

// StartsSmall reports whether a text starts with a lower-case letter.
func StartsSmall(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return unicode.IsLower(first)
}
