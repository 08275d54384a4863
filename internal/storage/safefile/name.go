package safefile

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxNameBytes is far below FAT's 255, because Kobo names a cover after the
// book's whole path.
const maxNameBytes = 120

// Name turns any text into one visible file or folder name that FAT, Windows
// and Linux all accept. It leaves room for a suffix and an extension.
func Name(text string) string {
	text = strings.ReplaceAll(strings.ToValidUTF8(text, ""), ": ", " - ")
	name := norm.NFC.String(strings.Join(strings.Fields(strings.Map(allowed, text)), " "))
	name = strings.TrimLeft(name, ". ")
	if isDeviceName(name) {
		name = "_" + name
	}
	for len(name) > maxNameBytes {
		cut := maxNameBytes
		for !utf8.RuneStart(name[cut]) {
			cut--
		}
		name = name[:cut]
	}
	name = strings.TrimRight(name, ". ")
	switch {
	case name == "":
		return "Untitled"
	case isDeviceName(name):
		return "_" + name
	}
	return name
}

// Fold gives names that FAT takes for the same file the same spelling.
func Fold(name string) string { return strings.ToLower(strings.ToUpper(name)) }

func allowed(r rune) rune {
	const zeroWidthNonJoiner, zeroWidthJoiner = '\u200c', '\u200d'
	switch {
	case strings.ContainsRune(`/\|:`, r):
		return '-'
	case r == '"':
		return '\''
	case unicode.IsSpace(r):
		return ' '
	case r == zeroWidthNonJoiner, r == zeroWidthJoiner:
		return r // Part of the spelling in Persian and Indic scripts.
	case strings.ContainsRune("*?<>\ufffd\ufffe\uffff", r), unicode.In(r, unicode.Cc, unicode.Cf):
		return -1
	}
	return r
}

func isDeviceName(name string) bool {
	stem, _, _ := strings.Cut(strings.ToUpper(name), ".")
	switch stem = strings.TrimRight(stem, " "); stem {
	case "CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$":
		return true
	}
	port := strings.HasPrefix(stem, "COM") || strings.HasPrefix(stem, "LPT")
	return port && utf8.RuneCountInString(stem) == 4 && strings.ContainsAny(stem[3:], "0123456789¹²³")
}
