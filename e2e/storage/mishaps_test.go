package storage_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func flipped(data []byte) []byte {
	data = bytes.Clone(data)
	data[len(data)/2] ^= 1
	return data
}

func zeroed(data []byte) []byte { return make([]byte, len(data)) }
func halved(data []byte) []byte { return data[:len(data)/2] }

func halfZeroed(data []byte) []byte { return slices.Concat(data[:8192], zeroed(data[8192:])) }

// outcome is what a change to a file amounts to.
type outcome int

const (
	ownersEdit outcome = iota
	// torn shows at the file's ends, and hidden only in its checksum.
	torn
	hidden
)

type mishap struct {
	name    string
	outcome outcome
	change  func([]byte) []byte
}

func (m mishap) path() string { return "Books/Home/" + m.name }

func (m mishap) book() site.Book {
	title, extension, _ := strings.Cut(m.name, ".")
	book := site.Book{ID: m.name, Title: title, Data: testkit.EPUB(title, testkit.Member{Name: "pad", Data: testkit.Noise(2, 20_000)})}
	if extension == "pdf" {
		book.Type, book.Data = "application/pdf", slices.Concat([]byte("%PDF-1.4\n1 0 obj<<>>endobj\n"+title), testkit.Noise(1, 20_000), []byte("\n%%EOF\n"))
	}
	return book
}

type mishaps []mishap

// shelfOfMishaps is a library that has a book for each thing that can happen to one, in the order of their names.
func shelfOfMishaps(t *testing.T) (mishaps, testkit.Library) {
	t.Helper()
	all := mishaps{
		{"Annotated.pdf", ownersEdit, func(b []byte) []byte { return append(b, "2 0 obj<<>>endobj\n%%EOF\n"...) }},
		{"Appended.epub", ownersEdit, func(b []byte) []byte { return append(b, "a note"...) }},
		{"Cut.epub", torn, halved},
		{"Flipped.epub", hidden, flipped},
		{"Foreign.epub", torn, func(b []byte) []byte { return testkit.Noise(3, len(b)) }},
		{"Halved.pdf", torn, halved},
		{"Rewritten.epub", ownersEdit, func([]byte) []byte { return ownersBook() }},
		{"Shrunk.pdf", ownersEdit, func(b []byte) []byte { return slices.Concat(b[:8000], b[len(b)-192:]) }},
		{"Speckled.pdf", hidden, flipped},
		{"Unwritten.pdf", torn, halfZeroed},
		{"Zeroed.epub", torn, zeroed},
	}
	var books []site.Book
	for _, m := range all {
		books = append(books, m.book())
	}
	s := site.New(t)
	s.Catalog("/shelf", books...)
	s.Put("/news", site.RSS())
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", "")+s.Outline("Paper", "/news", ""))
	library.Sync(t).Want(t, 0, counts{Added: len(books)})
	return all, library
}

func (all mishaps) befall(t *testing.T, library testkit.Library) (damaged, edited []string) {
	t.Helper()
	for _, m := range all {
		if library.Write(t, m.path(), m.change(m.book().Data)); m.outcome == ownersEdit {
			edited = append(edited, m.path())
		} else {
			damaged = append(damaged, m.path())
		}
	}
	return damaged, edited
}

func (all mishaps) count(wanted outcome) int {
	return len(slices.DeleteFunc(slices.Clone(all), func(m mishap) bool { return m.outcome != wanted }))
}

// wantMended also wants the other books left as they were.
func (all mishaps) wantMended(t *testing.T, library testkit.Library, mended ...outcome) {
	t.Helper()
	for _, m := range all {
		want := m.book().Data
		if !slices.Contains(mended, m.outcome) {
			want = m.change(want)
		}
		if !bytes.Equal(library.Read(t, m.path()), want) {
			t.Errorf("%s is not as it should be", m.name)
		}
	}
}
