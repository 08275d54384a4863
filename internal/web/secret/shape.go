package secret

import (
	"strings"
	"unicode"
)

func isDigit(r rune) bool { return r >= '0' && r <= '9' }
func isLower(r rune) bool { return r >= 'a' && r <= 'z' }
func isUpper(r rune) bool { return r >= 'A' && r <= 'Z' }
func isAlnum(r rune) bool { return isDigit(r) || isLower(r) || isUpper(r) }

func only(s string, is func(rune) bool) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return !is(r) })
}

// looksRandom tells a generated key from a name, a slug, a date or a row number.
func looksRandom(s string) bool {
	if len(s) == 36 && strings.Count(s, "-") == 4 && strings.Trim(s, "0123456789abcdefABCDEF-") == "" {
		return true
	}
	for word := range strings.FieldsFuncSeq(s, func(r rune) bool { return !isAlnum(r) }) {
		mixed := strings.ContainsFunc(word, isDigit) && !only(word, isDigit)
		long := len(word) >= 10 && len(pieces(word)) > 4 || len(word) >= 16 && mixed || len(word) >= 20 && !only(word, isLower)
		if long && !looksLikeName(word) {
			return true
		}
	}
	return false
}

// pieces cuts "BBCRadio4Today" into BBC, Radio, 4 and Today.
func pieces(word string) (found []string) {
	start := 0
	for i := 1; i < len(word); i++ {
		before, r := rune(word[i-1]), rune(word[i])
		endsAcronym := isUpper(r) && i+1 < len(word) && isLower(rune(word[i+1]))
		if isDigit(before) != isDigit(r) || isLower(before) && isUpper(r) || endsAcronym {
			found, start = append(found, word[start:i]), i
		}
	}
	return append(found, word[start:])
}

// looksLikeName reports whether letters and digits are mostly words run together.
func looksLikeName(word string) bool {
	const longestNumber = 8 // A date.
	inWords, all := 0, pieces(word)
	if len(all) > 4 && !strings.ContainsFunc(word, isUpper) {
		return false // Only digits part its words.
	}
	for _, piece := range all {
		switch {
		case only(piece, isDigit):
			if len(piece) > longestNumber {
				return false
			}
		case len(piece) <= 4 && only(piece, isUpper), len(piece) < 3:
		case !canBeSaid(piece):
			return false
		default:
			inWords += len(piece)
		}
	}
	return 2*inWords >= len(word) && 7*len(all) <= 2*len(word)+2
}

// canBeSaid reports whether letters alternate as a word's do.
func canBeSaid(word string) bool {
	vowels, consonants, rare := 0, 0, 0
	for _, r := range strings.ToLower(word) {
		if r > unicode.MaxASCII || strings.ContainsRune("aeiouy", r) {
			vowels, consonants = vowels+1, 0
		} else if consonants++; consonants > 5 {
			return false
		}
		if strings.ContainsRune("jqxz", r) {
			rare++
		}
	}
	return 7*vowels >= len(word) && rare <= 1+len(word)/8
}

// looksPublic reports whether a value reads as a short id or a slug.
func looksPublic(value string) bool {
	slug := only(value, func(r rune) bool { return isLower(r) || isDigit(r) || r == '-' })
	return len(value) < 8 || slug && !looksRandom(value)
}

// looksOrdinary reports whether a secret could as well be a part of a title,
// as "1984", "JavaScript", "Catch-22" and "open sesame" could.
func looksOrdinary(secret string) bool {
	const longestWord = 20
	if len(secret) < 6 {
		return true
	}
	// Keys and made-up passwords join small words by hyphens and numbers too.
	titled := !isLower(rune(secret[0]))
	words := strings.FieldsFunc(secret, func(r rune) bool { return r == ' ' || titled && strings.ContainsRune("-'’.,:!?+#", r) })
	for _, word := range words {
		letters := word
		if titled || only(word, isDigit) {
			letters = strings.TrimRightFunc(word, isDigit)
		}
		switch {
		case len(word)-len(letters) > 4, !only(letters, unicode.IsLetter):
			return false
		case len(letters) > 4 && only(letters, isAlnum) && (len(letters) > longestWord || !looksLikeName(letters)):
			return false
		}
	}
	return true
}
