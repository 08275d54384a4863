package secret

import "strings"

func isDigit(r rune) bool { return r >= '0' && r <= '9' }
func isLower(r rune) bool { return r >= 'a' && r <= 'z' }
func isUpper(r rune) bool { return r >= 'A' && r <= 'Z' }
func isAlnum(r rune) bool { return isDigit(r) || isLower(r) || isUpper(r) }

func only(s string, is func(rune) bool) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return !is(r) })
}

// looksRandom tells a generated key from a slug, a date or a row number.
func looksRandom(s string) bool {
	if len(s) == 36 && strings.Count(s, "-") == 4 && strings.Trim(s, "0123456789abcdefABCDEF-") == "" {
		return true
	}
	for word := range strings.FieldsFuncSeq(s, func(r rune) bool { return !isAlnum(r) }) {
		turns := turns(word)
		mixed := strings.ContainsFunc(word, isDigit) && !only(word, isDigit)
		if len(word) >= 10 && turns >= 4 || len(word) >= 16 && mixed || len(word) >= 20 && !only(word, isLower) {
			return true
		}
	}
	return false
}

// turns counts the changes between letters and digits, and from small letters to capitals.
func turns(word string) (count int) {
	for i := 1; i < len(word); i++ {
		before, r := rune(word[i-1]), rune(word[i])
		if isDigit(before) != isDigit(r) || isLower(before) && isUpper(r) {
			count++
		}
	}
	return count
}

// looksPublic reports whether a value reads as a short id or a slug.
func looksPublic(value string) bool {
	slug := only(value, func(r rune) bool { return isLower(r) || isDigit(r) || r == '-' })
	return len(value) < 8 || slug && !looksRandom(value)
}

// looksOrdinary reports whether a secret could as well be a word or a number in a title.
func looksOrdinary(secret string) bool {
	return len(secret) < 4 ||
		len(secret) < 6 && only(secret, isDigit) ||
		len(secret) <= 8 && !isDigit(rune(secret[0])) && isAlnum(rune(secret[0])) && only(secret[1:], isLower)
}
