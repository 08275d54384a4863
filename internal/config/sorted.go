package config

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/limits"
	"readersync/internal/plain"
)

// SortedFile holds Sorted, in the library. It lies outside the state folder,
// because nothing else can tell a lost record of a deleted article from a new line.
const SortedFile = ".readersync-lines"

// LineKind is what a line of the address list turned out to be.
type LineKind string

// The kinds, as SortedFile spells them.
const (
	CatalogLine LineKind = "catalog"
	FeedLine    LineKind = "feed"
	BroughtLine LineKind = "brought" // An article or a book that has arrived.
)

// SortedLine is what a pass found at a line's address.
type SortedLine struct {
	Kind LineKind
	Name string // Of a catalog or a feed.
}

// BroughtID is the same for all links to one article or book, such as those with campaign parameters.
func (s Source) BroughtID() string { return digest("brought " + identity.Page(s.Access.URL)) }

// Sorted holds the lines that have been read, by their ID or BroughtID. It has no address.
type Sorted map[string]SortedLine

// ReadSorted reads a library's SortedFile, and passes over damaged lines.
func ReadSorted(library string) (Sorted, error) {
	sorted := Sorted{}
	data, err := readFile(filepath.Join(library, SortedFile), limits.List)
	if err != nil && !isMissing(err) {
		return nil, err
	}
	for line := range strings.Lines(string(data)) {
		id, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		word, name, _ := strings.Cut(rest, " ")
		if kind := LineKind(word); kind == CatalogLine || kind == FeedLine || kind == BroughtLine {
			sorted[id] = SortedLine{Kind: kind, Name: name}
		}
	}
	return sorted, nil
}

// Bytes is the content of SortedFile.
func (s Sorted) Bytes() (data []byte) {
	for _, id := range slices.Sorted(maps.Keys(s)) {
		data = fmt.Appendln(data, strings.TrimSpace(id+" "+string(s[id].Kind)+" "+plain.Line(s[id].Name)))
	}
	return data
}
