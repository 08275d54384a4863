package shelf_test

import (
	"fmt"
	"net/http"
	"os"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func TestOneBadListingBringsBackNoDeletedBooks(t *testing.T) {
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

func TestALaterPageWithoutTheLoginRemovesNothing(t *testing.T) {
	books, other := site.Books(3), site.New(t)
	s := newShelf(t, mirror+` user="ann" password="tide and time 9"`, books...)
	s.Sync(t).Want(t, 0, counts{Added: 3})
	s.Handle("/shelf", func(w http.ResponseWriter, _ *http.Request) {
		w.Write(site.CatalogPage("Shelf", fmt.Sprintf(`<link rel="next" type="application/atom+xml" href="%s/two"/>`, other.URL)+books[0].Entry()))
	})
	other.Catalog("/two", books[1])
	for range 2 { // The second time, the page comes from its copy.
		testkit.Contains(t, s.Sync(t).Want(t, 0, counts{}).Problems(), "without the login")
	}
}

func TestCalibresCopyOfAnotherSeriesIsAnotherBook(t *testing.T) {
	book := site.Book{ID: "1", Title: "Volume 1", Author: "Ann", Extra: `<s:Series xmlns:s="http://schema.org/" s:name="Winds" s:position="1"/>`}
	s := newShelf(t, "", book)
	s.Write(t, "Ann/Volume 1.epub", testkit.EPUB("Another work altogether"))
	s.Write(t, "metadata.calibre", []byte(`[{"uuid": "u", "title": "Volume 1", "series": "Tides", "authors": ["Ann"], "lpath": "Ann/Volume 1.epub"}]`))
	s.Sync(t).Want(t, 0, counts{Added: 1})
}

func TestAConvertedBookIsFoundAgainUnderOtherSettings(t *testing.T) {
	s := newShelf(t, `convert="always"`, site.Books(1)...)
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{Added: 1})
	s.Configure(t, s.Outline("Home", "/shelf", ""))
	testkit.Must(t, os.RemoveAll(s.Path(".readersync")))
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{})
	testkit.Equal(t, s.Files(t), "Books/Home/Book 1.kepub.epub")
}
