package shelf

import (
	"cmp"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"readersync/internal/config"
	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
	"readersync/opds"
)

const (
	booksFolder       = "Books"
	periodicalsFolder = "Periodicals"
	newsFolder        = layout.News
	maxAuthorLength   = 50
)

// nameFields fill the attributes `name` and `folder`.
type nameFields struct {
	author, title, series, index, source string
	year                                 int
	date                                 time.Time
	// undated is set when the date says nothing of the year of publication.
	undated bool
}

func fieldsOf(source Source, book opds.Book) nameFields {
	return nameFields{
		author: firstAuthor(book.Authors), title: book.Title, series: book.Series, index: book.Index, source: source.Name,
		year: book.Year, date: dateOf(book.Entry), undated: book.Undated,
	}
}

func standardPattern(book opds.Book) string {
	if book.Subscription != "" {
		return "{title}"
	}
	return "{author} - {title}"
}

func (s *Shelf) bookStem(source Source, book opds.Book) string {
	fields := fieldsOf(source, book)
	folder := s.filledFolder(source.Folder, fields, booksFolder, source.Name)
	if book.Subscription != "" {
		folder = path.Join(s.filledFolder(source.Folder, fields, periodicalsFolder), safefile.Name(book.Subscription))
	}
	return path.Join(folder, fillPattern(cmp.Or(source.Pattern, standardPattern(book)), fields))
}

// folder is filledFolder for what has no fields.
func (s *Shelf) folder(chosen string, standard ...string) string {
	return s.filledFolder(chosen, nameFields{}, standard...)
}

// filledFolder is the owner's choice of folder, or else the standard one. A
// level that is left empty is left out, and no server's text makes a level of
// its own or names one of the reader's folders.
func (s *Shelf) filledFolder(chosen string, f nameFields, standard ...string) string {
	top := s.device.Info().Folder
	folder := top
	if chosen == "" {
		for _, level := range standard {
			folder = path.Join(folder, safefile.Name(level))
		}
		return folder
	}
	for level := range strings.SplitSeq(chosen, "/") {
		filled := f.fill(level)
		name := safefile.Name(filled)
		if filled != level && config.IsReservedFolder(name, folder == top) {
			name = "_" + name + "_"
		}
		if filled != "" {
			folder = path.Join(folder, name)
		}
	}
	if folder == top {
		return s.filledFolder("", f, standard...)
	}
	return folder
}

func fillPattern(pattern string, f nameFields) string {
	return safefile.Name(cmp.Or(f.fill(pattern), f.title))
}

func (f nameFields) fill(pattern string) string {
	year, date := "", ""
	if !f.date.IsZero() {
		date = f.date.Format(time.DateOnly)
		if !f.undated {
			f.year = cmp.Or(f.year, f.date.Year())
		}
	}
	if f.year != 0 {
		year = strconv.Itoa(f.year)
	}
	fields := []string{
		"{author}", plain.Shorten(f.author, maxAuthorLength), "{title}", f.title, "{index}", f.index, "{series}", f.series,
		"{source}", f.source, "{year}", year, "{date}", date,
	}
	for field := range slices.Chunk(fields, 2) {
		for field[1] == "" && strings.Contains(pattern, field[0]) {
			pattern = withoutField(pattern, field[0])
		}
	}
	return strings.TrimSpace(strings.NewReplacer(fields...).Replace(pattern))
}

// withoutField takes a field out of a pattern, with its brackets and one of the separators beside it.
func withoutField(pattern, field string) string {
	const separators = " -–_.,:"
	before, after, _ := strings.Cut(pattern, field)
	before = strings.TrimSuffix(before, "#")
	opens := func(text string) bool { return strings.HasSuffix(text, "(") || strings.HasSuffix(text, "[") }
	closes := func(text string) bool { return strings.HasPrefix(text, ")") || strings.HasPrefix(text, "]") }
	if opens(before) && closes(after) {
		before, after = before[:len(before)-1], after[1:]
	}
	left, right := strings.TrimRight(before, separators), strings.TrimLeft(after, separators)
	switch {
	case left == "" || opens(left) || right == "" || closes(right):
		return left + right
	case len(before)-len(left) > len(after)-len(right) && !opens(right[:1]):
		return before + right
	}
	return left + after
}

func firstAuthor(authors []string) string {
	if len(authors) == 0 {
		return ""
	}
	return authors[0]
}

func dateOf(entry opds.Entry) time.Time {
	if entry.Published.IsZero() {
		return entry.Updated
	}
	return entry.Published
}
