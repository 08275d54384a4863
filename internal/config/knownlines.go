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

// LinesFile holds KnownLines, in the library. It lies outside the state folder,
// because nothing else can tell a lost record of a deleted article from a new line.
const LinesFile = ".readersync-lines"

// LineKind is what a line of the address list turned out to be.
type LineKind string

// The kinds, as LinesFile spells them.
const (
	CatalogLine LineKind = "catalog"
	FeedLine    LineKind = "feed"
	BroughtLine LineKind = "brought" // An article or a book that has arrived.
)

// KnownLine is what a pass found at a line's address.
type KnownLine struct {
	Kind LineKind
	Name string // Of a catalog or a feed.
}

// BroughtID is the same for all links to one article or book, such as those with campaign parameters.
func (s Source) BroughtID() string { return digest("brought " + identity.Page(s.Access.URL)) }

// KnownLines holds the lines that have been read, by their ID or BroughtID. It has no address.
type KnownLines map[string]KnownLine

// ReadKnownLines reads a library's LinesFile, and passes over damaged lines.
func ReadKnownLines(library string) (KnownLines, error) {
	known := KnownLines{}
	data, err := readFile(filepath.Join(library, LinesFile), limits.List)
	if err != nil && !isMissing(err) {
		return nil, err
	}
	for line := range strings.Lines(string(data)) {
		id, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		word, name, _ := strings.Cut(rest, " ")
		if kind := LineKind(word); kind == CatalogLine || kind == FeedLine || kind == BroughtLine {
			known[id] = KnownLine{Kind: kind, Name: name}
		}
	}
	return known, nil
}

// Bytes is the content of LinesFile.
func (s KnownLines) Bytes() (data []byte) {
	for _, id := range slices.Sorted(maps.Keys(s)) {
		data = fmt.Appendln(data, strings.TrimSpace(id+" "+string(s[id].Kind)+" "+plain.Line(s[id].Name)))
	}
	return data
}
