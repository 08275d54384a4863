package opds

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"readersync/internal/identity"
	"readersync/internal/plain/advice"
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
			return len(before) == len(now) && len(now) > sureSigns && changes(before[:sureSigns], now[:sureSigns]) == 0 && changes(before, now) < 2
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

// sureSigns begin a mark: a change in one of them is enough.
const sureSigns = 2

// mark is the digests of the page's address, of what kind of entries it holds, its title, id and self link.
func (p *Page) mark(contents string) string {
	parts := []string{identity.LastingList(p.url), contents, withoutDigits(lettersOf(p.Title)), withoutDigits(identity.Keyless(p.id)), identity.LastingList(p.self)}
	for i, part := range parts {
		if part != "" {
			parts[i] = fmt.Sprintf("%x", uint32(hash(hashSeed, part)))
		}
	}
	return strings.Join(parts, ".")
}

// withoutDigits drops the counts, dates and page numbers that a list may put in its title or id.
func withoutDigits(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsDigit), "")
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

// seemsOtherThan reports whether a later page calls itself by another name than its list's first.
func (p *Page) seemsOtherThan(first *Page) bool {
	unlike := func(a, b string) bool {
		a, b = withoutDigits(lettersOf(a)), withoutDigits(lettersOf(b))
		return !strings.Contains(a, b) && !strings.Contains(b, a)
	}
	// One with a number in it may be the page's own, or made up for each answer.
	numbered := func(text string) bool { return strings.ContainsFunc(text, unicode.IsDigit) }
	sharesWord := slices.ContainsFunc(strings.Fields(p.Title), func(word string) bool { return slices.Contains(strings.Fields(first.Title), word) })
	title, id := unlike(p.Title, first.Title), unlike(identity.Keyless(p.id), identity.Keyless(first.id))
	self := sameFeed(first.url, first.self) && unlike(lowerPath(p.self), lowerPath(p.url)) && unlike(lowerPath(p.self), lowerPath(first.url))
	return self || title && id || title && !sharesWord && !numbered(p.Title) || id && !numbered(p.id+first.id)
}

// otherLibrary fails for calibre's answer for a library that it does not have, which is its default one.
func (p *Page) otherLibrary() error {
	const name = "library_id"
	if !strings.Contains(p.start, name) {
		return nil
	}
	asked, served := parse(p.url).Query().Get(name), parse(p.start).Query().Get(name)
	if asked == "" || served == "" || asked == served {
		return nil
	}
	return advice.New(advice.CheckAddress, fmt.Sprintf("the server has no library %q, and answered with %q", asked, served),
		"open the library in a browser, and copy its address")
}
