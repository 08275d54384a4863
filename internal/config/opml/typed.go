package opml

import (
	"strings"
)

const blank = " \t\r\n"

// ParseBool reads the ways in which people write true and false.
func ParseBool(text string) (value, ok bool) {
	switch strings.ToLower(strings.TrimSpace(text)) {
	case "true", "yes", "y", "on", "1":
		return true, true
	case "false", "no", "n", "off", "0":
		return false, true
	}
	return false, false
}

func hasPrefixFold(text, prefix string) bool {
	return len(text) >= len(prefix) && strings.EqualFold(text[:len(prefix)], prefix)
}

func splitLines(text string) []string {
	return strings.Split(strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n"), "\n")
}

func lineBreaks(text string) int {
	return strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
}

// indentAt returns the blanks before an offset, and whether they begin a line.
func indentAt(text string, offset int) (indent string, beginsLine bool) {
	before := strings.TrimRight(text[:offset], " \t")
	return text[len(before):offset], before == "" || strings.HasSuffix(before, "\n") || strings.HasSuffix(before, "\r")
}

// assignment returns where name, in any case, is first followed by "=", or -1.
func assignment(text, name string) int {
	for offset := 0; ; offset++ {
		equals := strings.IndexByte(text[offset:], '=')
		if equals < 0 {
			return -1
		}
		offset += equals
		before := strings.TrimRight(text[:offset], blank)
		if at := len(before) - len(name); at >= 0 && strings.EqualFold(before[at:], name) {
			return at
		}
	}
}
