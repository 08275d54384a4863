package plain

import "strings"

// ContainsAny reports whether one of parts is in text.
func ContainsAny(text string, parts ...string) bool {
	for _, part := range parts {
		if strings.Contains(text, part) {
			return true
		}
	}
	return false
}
