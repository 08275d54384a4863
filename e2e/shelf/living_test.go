package shelf_test

import (
	"bytes"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const (
	pdf     = "%PDF-1.4\n1 0 obj\n<<>>\nendobj\ntrailer\n<<>>\nstartxref\n0\n%%EOF\n"
	pdfLink = `<link rel="http://opds-spec.org/acquisition" type="application/pdf" href="/pdf"/>`
)

func TestSparedBooksCountNeitherAsLeavingNorAsStaying(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(16)
	s := filled(t, mirror, books...)
	for _, book := range books[:8] {
		s.startReading(t, book)
	}
	s.Catalog("/shelf", books[9:]...)
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	s.Catalog("/shelf", books[15:]...)
	testkit.Contains(t, s.Sync(t).Want(t, 0, counts{}).Problems(), "6 of 7", `confirmRemove="6"`)
}

func TestMirrorOfAWindowRemovesOnlyWhatLeftFromInsideIt(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(7)
	slices.Reverse(books)
	s := newShelf(t, mirror)
	s.Put("/shelf", site.CatalogPage("Root", `<link rel="start" href="/shelf"/><entry><id>new</id><title>Recent additions</title>`+
		`<link rel="http://opds-spec.org/sort/new" type="application/atom+xml" href="/new"/></entry>`))
	s.Catalog("/new", books[3:]...)
	s.Sync(t).Want(t, 0, counts{Added: 4})
	s.Catalog("/new", books[1:5]...)
	s.Sync(t).Want(t, 0, counts{Added: 2})
	s.Catalog("/new", books[0], books[1], books[3], books[4])
	s.Sync(t).Want(t, 0, counts{Added: 1, Removed: 1})
	s.holdsJust(t, slices.Delete(books, 2, 3)...)
}

func TestDeletedBookComesAgainOnlyIfItWasReallyOffTheShelf(t *testing.T) {
	books := site.Books(12)
	for name, c := range map[string]struct {
		between     []site.Book
		deleteLater bool
		added       int
	}{
		"taken off":                 {books[1:], false, 1},
		"taken off, and then read":  {books[1:], true, 1},
		"the server listed nothing": {nil, false, 0},
		"the server listed a few":   {books[10:], false, 0},
	} {
		t.Run(name, func(t *testing.T) {
			s := filled(t, "", books...)
			for pass, listed := range [][]site.Book{c.between, books} {
				if c.deleteLater == (pass == 1) {
					s.remove(t, "Books/Home/Book 1.epub")
				}
				s.Catalog("/shelf", listed...)
				s.Sync(t).Want(t, 0, counts{Added: pass * c.added})
			}
			if c.added > 0 {
				s.remove(t, "Books/Home/Book 1.epub")
			}
			s.Sync(t).Want(t, 0, counts{})
		})
	}
}

func TestOnlyBookOfAShelfComesAgain(t *testing.T) {
	testkit.Slow(t)
	emma := work("1", "Emma")
	s := filled(t, mirror, emma)
	s.remove(t, name(emma))
	s.Catalog("/shelf")
	s.Sync(t).Want(t, 0, counts{})
	s.Catalog("/shelf", work("2", "Emma"))
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.holdsJust(t, emma)
}

func TestHeldUpdateArrivesOnceTheOldFileIsDeletedButNotMoved(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := filled(t, "", books...)
	for i := range books {
		s.startReading(t, books[i])
		books[i].Revision = 1
	}
	s.Catalog("/shelf", books...)
	s.Sync(t).Want(t, 0, counts{Skipped: 2})
	s.Write(t, "Read/Second.epub", s.Read(t, name(books[1])))
	s.remove(t, name(books[0]))
	s.remove(t, name(books[1]))
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.holds(t, books[0])
	s.remove(t, name(books[0]))
	s.Sync(t).Want(t, 0, counts{})
}

func TestRestampedCatalogCostsNoDownload(t *testing.T) {
	testkit.Slow(t)
	emma := work("1", "Emma")
	s := newShelf(t, "")
	var sent atomic.Int64
	serve := func(day, fileDay int) {
		emma.Revision = day
		s.Catalog("/shelf", emma)
		data := emma.Data
		s.Handle("/files/1", func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Last-Modified", site.Day(fileDay).Format(http.TimeFormat))
			if since, err := http.ParseTime(r.Header.Get("If-Modified-Since")); err == nil && !since.Before(site.Day(fileDay)) {
				w.WriteHeader(http.StatusNotModified)
				return
			}
			sent.Add(1)
			w.Write(data)
		})
	}
	for day := range 2 {
		serve(day, 5)
		s.Sync(t).Want(t, 0, counts{Added: 1 - day})
	}
	if sent.Load() != 1 {
		t.Errorf("the file was sent %d times", sent.Load())
	}
	// A file may be replaced by one with an earlier date.
	emma.Data = testkit.EPUB("Emma, from the backup")
	serve(2, 4)
	s.Sync(t).Want(t, 0, counts{Updated: 1})
}

func TestPassingFailureDoesNotSettleForAWorseFormat(t *testing.T) {
	testkit.Slow(t)
	both := site.Book{ID: "1", Title: "Both", Extra: pdfLink}
	for name, c := range map[string]struct {
		failure     http.HandlerFunc
		first, next counts
	}{
		"a server's error":   {site.Status(http.StatusInternalServerError), counts{Failed: 1}, counts{Added: 1}},
		"a maintenance page": {site.File([]byte("<!doctype html><html><body>Back soon</body></html>")), counts{Added: 1}, counts{Updated: 1}},
		"half a file":        {site.File(both.Bytes()[:600]), counts{Added: 1}, counts{Updated: 1}},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShelf(t, "", both)
			s.Put("/pdf", []byte(pdf))
			s.Handle("/files/1", c.failure)
			s.Sync(t).Want(t, 3*c.first.Failed, c.first)
			s.Catalog("/shelf", both)
			s.Sync(t).Want(t, 0, c.next)
			s.holdsJust(t, both)
		})
	}
}

func TestFetchOfAListedAddressOrNameUsesItsPathAndLogin(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := newShelf(t, `path="Next" user="ann" password="right-horse"`)
	s.Catalog("/next", books[0])
	s.Catalog("/new", books[1])
	root := site.CatalogPage("Root", `<link rel="start" href="/shelf"/><link rel="http://opds-spec.org/sort/new" href="/new"/>`+
		`<entry><id>next</id><title>Next</title><link rel="subsection" type="application/atom+xml" href="/next"/></entry>`)
	s.Handle("/shelf", func(w http.ResponseWriter, r *http.Request) {
		if _, password, _ := r.BasicAuth(); password != "right-horse" {
			w.Header().Set("WWW-Authenticate", `Basic realm="books"`)
			w.WriteHeader(http.StatusUnauthorized)
		}
		w.Write(root)
	})
	s.Sync(t).Want(t, 0, counts{Added: 1})
	for _, typed := range []string{s.URL + "/shelf", s.URL + "/shelf/", "home"} {
		s.remove(t, name(books[0]))
		s.must(t, "fetch", typed)
		s.holdsJust(t, books[0])
	}
	s.must(t, "fetch", "Home", "--path", "New")
	if files := s.Files(t); len(files) != 2 || !bytes.Equal(s.Read(t, files[0]), books[1].Bytes()) {
		t.Errorf("files %q", files)
	}
}

func TestFolderAndNameTakeEveryField(t *testing.T) {
	series := `<meta property="belongs-to-collection" id="s">Tides/Winds</meta><meta property="group-position" refines="#s">2.0</meta>`
	books := []site.Book{{ID: "1", Title: "One", Author: "Ann", Extra: series}, {ID: "2", Title: "Two", Author: "../x.sdr"}, {ID: "3", Title: "{author}"}}
	s := filled(t, mirror+` folder="{author}/{series}" name="{series} #{index} - {title}"`, books...)
	testkit.Equal(t, s.Files(t), "Ann/Tides-Winds/Tides-Winds #2 - One.epub", "Books/Home/{author}.epub", "_-x.sdr_/Two.epub")
	s.Catalog("/shelf", books[1:]...)
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	if files := strings.Join(s.Files(t), " "); strings.Contains(files, "Ann") {
		t.Errorf("files %s", files)
	}
}

func TestOneBadListingBringsBackNoDeletedBooks(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(10)
	s := filled(t, "", books...)
	for _, book := range books[1:] {
		s.remove(t, name(book))
	}
	s.Catalog("/shelf", books[0])
	s.Sync(t).Want(t, 0, counts{})
	s.Catalog("/shelf", books...)
	s.Sync(t).Want(t, 0, counts{})
}
