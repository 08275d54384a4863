package identity

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// Names are what a catalog calls a book. Author is the first of several, and Index its number in the series.
type Names struct{ Title, Author, Series, Index string }

// Agree reports whether two listings name one work. Anything but the
// title that either leaves out is no disagreement.
func (n Names) Agree(other Names) bool {
	return n == other || TitleKey(n.Title) == TitleKey(other.Title) && n.agreeBesideTitle(other)
}

// Prove reports whether the names alone show one work. A title is not enough:
// many books are called "Volume 1".
func (n Names) Prove(other Names) bool { return n.Author != "" && other.Author != "" && n.Agree(other) }

func (n Names) agreeBesideTitle(other Names) bool {
	return (n.Author == "" || other.Author == "" || authorKey(n.Author) == authorKey(other.Author)) &&
		(n.Series == "" || other.Series == "" || TitleKey(n.Series) == TitleKey(other.Series)) &&
		(n.Index == "" || other.Index == "" || n.Index == other.Index)
}

// addsEdition is true of "Emma (Revised)" and "Emma". Any other remark may name a volume.
func addsEdition(long, short string) bool {
	bare, remark := cutRemark(long)
	isNumber := func(word string) bool { return strings.Trim(word, "#0123456789ivx") == "" }
	isEdition := func(word string) bool {
		return slices.Contains([]string{"edition", "ed", "revised", "corrected", "updated", "auflage", "édition", "edición"}, word)
	}
	return slices.ContainsFunc(words(remark), isEdition) && !slices.ContainsFunc(words(remark), isNumber) && TitleKey(bare) == TitleKey(short)
}

// mainTitle is the key of what comes before a subtitle or a remark.
func mainTitle(title string) string {
	for _, start := range []string{": ", "; ", " (", " [", " - ", " – ", " — "} {
		title, _, _ = strings.Cut(title, start)
	}
	return TitleKey(title)
}

// TitleKey is the same for titles that differ in letter case and punctuation,
// or in the signs and percentages with which servers show reading progress.
func TitleKey(title string) string {
	if bare, remark := cutRemark(title); strings.Contains(remark, "%") {
		title = bare
	}
	if key := strings.Join(words(title), " "); key != "" {
		return key
	}
	return strings.TrimSpace(title)
}

// authorKey is the same for "Jane Austen" and "Austen, Jane".
func authorKey(author string) string {
	return strings.Join(slices.Sorted(slices.Values(words(author))), " ")
}

// cutRemark parts a title from the brackets that end it.
func cutRemark(title string) (bare, remark string) {
	title = strings.TrimSpace(title)
	if at := strings.LastIndexAny(title, "(["); at > 0 && strings.ContainsAny(title[len(title)-1:], ")]") {
		return title[:at], title[at:]
	}
	return title, ""
}

func words(text string) []string {
	return strings.FieldsFunc(strings.ToLower(strings.ToUpper(norm.NFKC.String(text))), func(r rune) bool {
		return !unicode.In(r, unicode.Letter, unicode.Number, unicode.Mark) && r != '+' && r != '#'
	})
}

// UUID returns the UUID in an entry id of calibre's or Calibre-Web's, or "".
func UUID(id string) string {
	id = strings.ToLower(id)
	if _, uuid, found := strings.Cut(id, "uuid:"); found {
		return uuid
	}
	if last := id[strings.LastIndexAny(id, ":/")+1:]; isUUID(last) {
		return last
	}
	return ""
}

// IsUnique tells whether an entry id holds a whole UUID, and so is no row number.
func IsUnique(id string) bool { return isUUID(UUID(id)) }

func isUUID(text string) bool { return len(text) == 36 && strings.Count(text, "-") == 4 }
