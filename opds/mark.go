package opds

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"readersync/internal/identity"
)

var errOtherList = errors.New("the server answered with another list than the one asked for, so books may be missing; " +
	"check the login if the next sync says the same")

const noteOtherList = "the list seems to turn into another from one page to the next, so books may be missing; the next sync reads it again"

// SameList reports whether two walks' Marks are of the same lists. It is true if either is "".
func SameList(old, mark string) bool {
	if mark == "" {
		return true
	}
	for list := range strings.FieldsSeq(old) {
		before := strings.Split(list, ".")
		same := func(other string) bool {
			now := strings.Split(other, ".")
			return before[0] == now[0] && changes(before[1:], now[1:]) < 2
		}
		if !slices.ContainsFunc(strings.Fields(mark), same) {
			return false
		}
	}
	return true
}

// changes counts the signs that differ. One alone means little: owners rename
// their shelves, and some servers make up an id for each answer.
func changes(before, now []string) (count int) {
	for i := range min(len(before), len(now)) {
		if before[i] != now[i] && before[i] != "" && now[i] != "" {
			count++
		}
	}
	return count
}

// mark is the digests of the page's address and signs.
func (p *Page) mark() string {
	parts := append([]string{identity.LastingList(p.url)}, p.signs()...)
	for i, part := range parts {
		if part != "" {
			parts[i] = fmt.Sprintf("%x", uint32(hash(hashSeed, part)))
		}
	}
	return strings.Join(parts, ".")
}

// signs are what a page says of which list it belongs to, without the counts,
// dates and page numbers that a list may put in them.
func (p *Page) signs() []string {
	words := func(text string) string { return strings.Join(strings.FieldsFunc(text, unicode.IsDigit), "") }
	return []string{words(lettersOf(p.Title)), words(identity.Keyless(p.id)), identity.LastingList(p.self)}
}

// isRedirectedAway reports whether a request for a later page ended at an address that has lost its place in the list.
func isRedirectedAway(asked, served string) bool {
	from, to := parse(asked), parse(served)
	parts := func(text string) []string {
		return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("/?&=.", r) })
	}
	have, kept := parts(to.RequestURI()), parts(from.Path)
	kept = kept[max(len(kept)-1, 0):]
	for _, part := range parts(from.RawQuery) {
		if isNumber(part) {
			kept = append(kept, part)
		}
	}
	return slices.ContainsFunc(kept, func(part string) bool { return !slices.Contains(have, part) })
}

// isStart reports whether the page is, or says that it is, the catalog's root.
func (p *Page) isStart() bool {
	return sameFeed(p.url, p.start) || p.self != "" && sameFeed(p.self, p.start) && p.Next == ""
}

// seemsOtherThan reports whether a later page has both another title and another id than its list's first.
func (p *Page) seemsOtherThan(first *Page) bool {
	before, now := first.signs()[:2], p.signs()[:2]
	for i := range before {
		if strings.HasPrefix(now[i], before[i]) || strings.HasPrefix(before[i], now[i]) {
			return false
		}
	}
	return true
}
