package shelf_test

import (
	"bytes"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// poems lists books of one title and author under the ids 1 and up. Each letter is a text.
func poems(texts string, revision int) (books []site.Book) {
	for i, text := range texts {
		books = append(books, site.Book{ID: fmt.Sprint(i + 1), Title: "Poems", Author: "Ann", Revision: revision, Data: testkit.EPUB(string(text))})
	}
	return books
}

// texts gives each file's letter, by its name.
func (s shelf) texts(t *testing.T) map[string]rune {
	t.Helper()
	texts := map[string]rune{}
	for _, file := range s.Files(t) {
		for _, text := range "ABCD" {
			if bytes.Equal(s.Read(t, file), testkit.EPUB(string(text))) {
				texts[file] = text
			}
		}
	}
	return texts
}

func TestNamesakesThatAreRenumberedKeepTheirFiles(t *testing.T) {
	testkit.Slow(t)
	for name, c := range map[string]struct {
		before, after string
		deleteFirst   bool
		want          counts
	}{
		"swapped":                 {"AB", "BA", false, counts{}},
		"swapped, one deleted":    {"AB", "BA", true, counts{}},
		"shifted by a new one":    {"AB", "CAB", false, counts{Added: 1}},
		"the only one shifted":    {"A", "CA", false, counts{Added: 1}},
		"shifted as one left":     {"AB", "B", false, counts{Removed: 1}},
		"a deleted one left":      {"AB", "B", true, counts{}},
		"both really are changed": {"AB", "CD", false, counts{Updated: 2}},
	} {
		t.Run(name, func(t *testing.T) {
			s := filled(t, mirror, poems(c.before, 0)...)
			if c.deleteFirst {
				s.remove(t, "Books/Home/Ann - Poems.epub")
			}
			before := s.texts(t)
			s.Catalog("/shelf", poems(c.after, 1)...)
			s.Sync(t).Want(t, 0, c.want)
			after := s.texts(t)
			for file, text := range before {
				if strings.ContainsRune(c.after, text) && after[file] != text {
					t.Errorf("%s held %c, and holds %q", file, text, after[file])
				}
			}
			s.Count("/")
			s.Sync(t).Want(t, 0, counts{})
			s.downloads(t, 0)
		})
	}
}

func TestNewIDAtTheOldLinkCostsNoDownload(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, mirror)
	var unconditional atomic.Int32
	s.Handle("/emma.epub", func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("If-None-Match") == "" {
			unconditional.Add(1)
		}
		site.File(testkit.EPUB("Emma"))(w, r)
	})
	for pass, id := range []string{"1", "2", "3"} {
		entry := strings.Replace(work(id, "Emma").Entry(), "/files/"+id, "/emma.epub", 1)
		s.Put("/shelf", site.CatalogPage("Shelf", entry))
		s.Sync(t).Want(t, 0, counts{Added: max(1-pass, 0)})
	}
	if got := unconditional.Load(); got != 1 {
		t.Errorf("the book was asked for %d times without its ETag", got)
	}
}

func TestFetchKnowsTheBooksOfAnotherServer(t *testing.T) {
	testkit.Slow(t)
	books := []site.Book{work("1", "Emma"), work("2", "Dracula")}
	s, other := filled(t, mirror, books...), site.New(t)
	other.Catalog("/shelf", work("7", "Emma"), work("2", "Ulysses"))
	testkit.Contains(t, s.must(t, "fetch", other.URL+"/shelf").Stdout, "1 added")
	s.Sync(t).Want(t, 0, counts{})
	testkit.Equal(t, s.Files(t), "Books/127.0.0.1/Ulysses.epub", name(books[1]), name(books[0]))
}

func TestNextVolumeUnderTheSameIDAndTitleIsAnotherBook(t *testing.T) {
	testkit.Slow(t)
	volume := func(index string) site.Book {
		return site.Book{ID: "1", Title: "Tides", Data: testkit.EPUB(index), Extra: `<s:Series xmlns:s="http://schema.org/" s:name="Tides" s:position="` + index + `"/>`}
	}
	s := filled(t, "", volume("1"))
	s.Catalog("/shelf", volume("2"))
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.holds(t, volume("1"))
}

func TestHeldUpdateIsKnownUnderANewID(t *testing.T) {
	testkit.Slow(t)
	s := filled(t, "", poems("A", 0)...)
	s.startReading(t, site.Book{Title: "Ann - Poems"})
	newer := poems("B", 1)[0]
	for _, newer.ID = range []string{"1", "2"} {
		s.Catalog("/shelf", newer)
		s.Sync(t).Want(t, 0, counts{Skipped: 1})
	}
}

func TestChangedEntryKeepsItsFileFromAnotherTitleWithTheSameBytes(t *testing.T) {
	testkit.Slow(t)
	emma, copied := work("1", "Emma"), site.Book{ID: "2", Title: "Emma for schools", Data: testkit.EPUB("Emma")}
	s := filled(t, "", emma)
	emma.Revision = 1
	s.Catalog("/shelf", emma, copied)
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.holdsJust(t, emma, copied)
}
