package article

import (
	"slices"
	"strings"
	"unicode"
)

// languageTag returns the well-formed start of a language tag (language,
// script, region), or "".
func languageTag(declared string) string {
	parts := strings.FieldsFunc(strings.ToLower(declared), func(r rune) bool { return strings.ContainsRune("-_,;. ", r) })
	letters := func(least, most int) bool {
		return len(parts) > 0 && len(parts[0]) >= least && len(parts[0]) <= most &&
			!strings.ContainsFunc(parts[0], func(r rune) bool { return r < 'a' || r > 'z' })
	}
	if !letters(2, 3) || parts[0] == "und" {
		return ""
	}
	tag := parts[0]
	if parts = parts[1:]; letters(4, 4) {
		tag += "-" + strings.ToUpper(parts[0][:1]) + parts[0][1:]
		parts = parts[1:]
	}
	if letters(2, 2) {
		tag += "-" + strings.ToUpper(parts[0])
	}
	return tag
}

// chooseLanguage trusts a declaration, unless it is the "en" that publishing
// tools put on everything and the script says otherwise.
func chooseLanguage(declared, sample string) string {
	tag := languageTag(declared)
	if tag != "" && tag != "en" && !strings.HasPrefix(tag, "en-") {
		return tag
	}
	if language := languageByScript(sample); language != "" {
		return language
	}
	if tag != "" {
		return tag
	}
	return languageByWords(sample)
}

// languageByScript names the commonest language of the script that most
// letters are in, or "" for Latin.
func languageByScript(sample string) string {
	count := func(tables ...*unicode.RangeTable) (n int) {
		for _, r := range sample {
			if unicode.In(r, tables...) {
				n++
			}
		}
		return n
	}
	letters := count(unicode.Letter)
	most := func(tables ...*unicode.RangeTable) bool { return count(tables...)*2 > letters }
	switch {
	case letters == 0 || most(unicode.Latin):
		return ""
	case count(unicode.Hiragana, unicode.Katakana)*10 > letters:
		return "ja"
	case most(unicode.Han):
		return "zh"
	case most(unicode.Hangul):
		return "ko"
	case most(unicode.Hebrew):
		return "he"
	case most(unicode.Arabic) && strings.ContainsAny(sample, "پچژگ"):
		return "fa"
	case most(unicode.Arabic):
		return "ar"
	case most(unicode.Greek):
		return "el"
	case most(unicode.Thai):
		return "th"
	case most(unicode.Cyrillic) && strings.ContainsAny(sample, "їє"):
		return "uk"
	case most(unicode.Cyrillic) && strings.ContainsAny(sample, "ыэ"):
		return "ru"
	}
	return ""
}

// languageByWords tells a few languages apart by their commonest words.
func languageByWords(sample string) string {
	words := strings.Fields(strings.ToLower(sample))
	best, bestHits := "", max(1, len(words)/25)
	for _, common := range [][]string{
		{"en", "the", "and", "of", "that", "with", "this", "from", "to"},
		{"de", "der", "die", "und", "das", "nicht", "mit", "ist", "für"},
		{"fr", "le", "les", "des", "et", "est", "une", "dans", "pour"},
		{"es", "el", "los", "las", "y", "del", "por", "una", "pero"},
		{"it", "il", "che", "di", "della", "per", "non", "gli", "è"},
		{"pt", "os", "não", "uma", "com", "em", "ao", "da", "é"},
		{"nl", "het", "een", "van", "niet", "voor", "dat", "zijn", "op"},
	} {
		hits := 0
		for _, word := range words {
			if slices.Contains(common[1:], word) {
				hits++
			}
		}
		if hits > bestHits {
			best, bestHits = common[0], hits
		}
	}
	return best
}

// direction returns "rtl" or "ltr" by the majority of letters, and "" for none.
// Right-to-left text quotes Latin names far more than the reverse, so its
// letters count double.
func direction(nodes ...*Node) string {
	left, right := 0, 0
	for n := range Walk(nodes) {
		for _, r := range n.Text {
			switch {
			case !unicode.IsLetter(r):
			case r >= 0x590 && unicode.In(r, unicode.Hebrew, unicode.Arabic, unicode.Syriac, unicode.Thaana, unicode.Nko):
				right += 2
			default:
				left++
			}
		}
	}
	switch {
	case right > left:
		return "rtl"
	case left > 0:
		return "ltr"
	}
	return ""
}

// markDirections labels the paragraphs that run against the article.
func markDirections(body []*Node, overall string) {
	for n := range Walk(body) {
		if n.Tag == "p" || n.Tag == "pre" || n.IsHeading() {
			if own := direction(n); own != overall {
				n.With("dir", own)
			}
		}
	}
}
