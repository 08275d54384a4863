package secret

import (
	"slices"
	"strings"
)

// generatedParts returns the parts of an address that look generated, and that
// nothing in it calls a public name or id.
func (a address) generatedParts() (parts []string) {
	consider := func(label, text string) {
		if isPublicLabel(label) || strings.HasPrefix(text, "@") {
			return
		}
		for part := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune("/=;.", r) }) {
			if looksRandom(unescape(part)) {
				parts = append(parts, part)
			}
		}
	}
	// calibre spells the names of its lists in hexadecimal.
	path, _, _ := strings.Cut(a.path, "/opds/navcatalog/")
	path, _, _ = strings.Cut(path, "/opds/category")
	label := ""
	for segment := range strings.SplitSeq(path, "/") {
		consider(label, segment)
		label = segment
	}
	for parameter := range strings.SplitSeq(strings.TrimPrefix(a.query, "?"), "&") {
		if name, value, named := strings.Cut(parameter, "="); named {
			consider(name, value)
		} else {
			consider("", name)
		}
	}
	return parts
}

// isPublicLabel reports whether what follows a segment or a parameter's name is there for all to see.
func isPublicLabel(label string) bool {
	label = strings.TrimRight(strings.TrimSuffix(strings.ToLower(label), "id"), "_-")
	return slices.Contains([]string{
		"r", "channel", "playlist", "list", "show", "profile", "username", "author",
		"tag", "category", "topic", "library", "q", "query", "search",
	}, strings.TrimSuffix(label, "s"))
}

// saysPrivate reports whether an address calls itself one person's, so that a
// generated part of it is surely a key.
func (a address) saysPrivate() bool {
	for word := range strings.FieldsFuncSeq(strings.ToLower(a.host+a.path), func(r rune) bool { return !isAlnum(r) }) {
		if slices.Contains([]string{"private", "secret", "token", "key", "apikey", "auth", "member", "premium", "personal", "subscriber"},
			strings.TrimSuffix(word, "s")) {
			return true
		}
	}
	return false
}
