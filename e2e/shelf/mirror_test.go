package shelf_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"slices"
	"sync/atomic"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const mirror = `mirror="true"`

func TestWithoutMirrorNothingIsRemoved(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(3)
	s := filled(t, "", books...)
	s.Catalog("/shelf", books[1:]...)
	s.Sync(t).Want(t, 0, counts{})
	s.holds(t, books[0])
}

func TestMirroredBookGoesToTheTrashAndStaysOnceRestored(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(3)
	s := filled(t, mirror, books...)
	s.Catalog("/shelf", books[1:]...)
	s.Sync(t, "--dry-run").Want(t, 0, counts{Removed: 1})
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	testkit.Equal(t, s.Files(t), name(books[1]), name(books[2]))
	testkit.Contains(t, s.Run(t, "restore").Stdout, name(books[0]))
	if result := s.Run(t, "restore", "no such book"); result.Code != 1 {
		t.Fatal(result)
	}
	testkit.Contains(t, s.Run(t, "restore", "book 1").Stdout, name(books[0]))
	s.Sync(t).Want(t, 0, counts{})
	s.holds(t, books[0])
	testkit.Contains(t, s.Run(t, "restore").Stdout, "empty")
}

func TestBookThatReturnsToTheSourceArrivesAgain(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := filled(t, mirror, books...)
	s.Catalog("/shelf", books[1])
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	s.Catalog("/shelf", books...)
	s.Sync(t).Want(t, 0, counts{Added: 1})
}

func TestTrashOutlivesTheStateDatabase(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := filled(t, mirror, books...)
	s.Catalog("/shelf", books[1])
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	testkit.Must(t, os.Remove(s.Path(".readersync/state.db")))
	s.Run(t, "restore", "Book 1")
	s.holds(t, books[0])
}

func TestBookBeyondTheLimitHasNotLeft(t *testing.T) {
	books := site.Books(4)
	s := filled(t, mirror+` limit="2"`, books[2:]...)
	s.Catalog("/shelf", books...)
	s.Sync(t).Want(t, 0, counts{Added: 2})
}

func TestEmptyListingRemovesNothingUntilConfirmed(t *testing.T) {
	s := filled(t, mirror, site.Books(2)...)
	s.Put("/shelf", []byte(`<feed xmlns="http://www.w3.org/2005/Atom"><id>urn:test</id><title>Bare</title></feed>`))
	testkit.Contains(t, s.Sync(t).Want(t, 0, counts{}).Problems(), "empty", `confirmRemove="2"`)
	s.Sync(t, "--confirm-removals").Want(t, 0, counts{Removed: 2})
}

func TestMostOfASourceIsRemovedOnlyWhenTheNumberIsConfirmed(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(11)
	s := filled(t, mirror+` confirmRemove="5"`, books...)
	s.Catalog("/shelf", books[:5]...)
	testkit.Contains(t, s.Sync(t).Want(t, 0, counts{}).Problems(), "6 of 11", `confirmRemove="6"`)
	s.Configure(t, s.Outline("Home", "/shelf", mirror+` confirmRemove="6"`))
	s.Sync(t).Want(t, 0, counts{Removed: 6})
}

func TestFailedOrCutPageRemovesNothing(t *testing.T) {
	testkit.Slow(t)
	s := filled(t, mirror, site.Books(site.PageSize+1)...)
	cut, _, _ := bytes.Cut(site.CatalogPage("Cut", "<entry><id>5</id></entry>"), []byte("</id></entry>"))
	for _, second := range []http.HandlerFunc{site.Status(http.StatusForbidden), site.File(cut)} {
		s.Handle("/shelf/2", second)
		testkit.Contains(t, s.Sync(t).Want(t, 3, counts{Failed: 1}).Problems(), "nothing was removed")
	}
}

// A book deleted between two page requests pulls the next one onto a page already read.
func TestListingThatShiftsWhileItIsReadRemovesNothing(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2 * site.PageSize)
	s := filled(t, mirror, books...)
	var shifted atomic.Bool
	s.Handle("/shelf/2", func(w http.ResponseWriter, r *http.Request) {
		shifted.Store(true)
		s.Catalog("/shelf", books[1:]...)
		http.Redirect(w, r, "/shelf/2?again", http.StatusFound)
	})
	testkit.Contains(t, s.Sync(t).Want(t, 0, counts{}).Problems(), "shifted")
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	if !shifted.Load() || slices.Contains(s.Files(t), name(books[0])) {
		t.Errorf("files %q", s.Files(t))
	}
}

func TestALaterPageWithoutTheLoginRemovesNothing(t *testing.T) {
	testkit.Slow(t)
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
