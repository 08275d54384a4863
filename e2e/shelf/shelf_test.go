// Package shelf_test checks, through the built binary, what sync does to books.
package shelf_test

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"net/http"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

type counts = testkit.Counts

// shelf is a library with one source, "Home", at /shelf.
type shelf struct {
	testkit.Library
	*site.Site
}

func newShelf(t *testing.T, attributes string, books ...site.Book) shelf {
	t.Helper()
	t.Parallel()
	s := site.New(t)
	s.Catalog("/shelf", books...)
	return shelf{testkit.NewLibrary(t, s.Outline("Home", "/shelf", attributes)), s}
}

func filled(t *testing.T, attributes string, books ...site.Book) shelf {
	t.Helper()
	s := newShelf(t, attributes, books...)
	s.Sync(t).Want(t, 0, counts{Added: len(books)})
	s.Count("/")
	return s
}

func name(book site.Book) string { return "Books/Home/" + book.Title + ".epub" }

func (s shelf) holds(t *testing.T, book site.Book) {
	t.Helper()
	if !bytes.Equal(s.Read(t, name(book)), book.Bytes()) {
		t.Fatalf("%s is not revision %d", name(book), book.Revision)
	}
}

func (s shelf) downloads(t *testing.T, want int) {
	t.Helper()
	if got := s.Count("/files/"); got != want {
		t.Fatalf("%d downloads, want %d", got, want)
	}
}

func (s shelf) startReading(t *testing.T, book site.Book) {
	t.Helper()
	s.Write(t, "Books/Home/"+book.Title+".sdr/metadata.epub.lua", []byte(`return { ["percent_finished"] = 0.2 }`))
}

func TestUnchangedShelfCostsOneRequestAPage(t *testing.T) {
	testkit.Slow(t)
	s := filled(t, "", site.Books(3*site.PageSize)...)
	s.Sync(t).Want(t, 0, counts{})
	if got := s.Count("/"); got != 3 {
		t.Errorf("%d requests for 3 pages", got)
	}
}

func TestBooksWithOneTitleAllArriveAndAreFoundAgain(t *testing.T) {
	testkit.Slow(t)
	books := []site.Book{{ID: "1", Title: "Poems: Early?", Author: "A/B"}, {ID: "2", Title: "POEMS: early", Author: "a/b"}}
	s := filled(t, "", books...)
	files := s.Files(t)
	if len(files) != 2 || !bytes.Equal(s.Read(t, "Books/Home/A-B - Poems - Early.epub"), books[0].Bytes()) {
		t.Fatalf("the first listed does not have the plain name: %q", files)
	}
	testkit.Must(t, os.RemoveAll(s.Path(".readersync")))
	s.Catalog("/shelf", site.Book{ID: "3", Title: books[0].Title, Author: books[0].Author}, books[1], books[0])
	s.Sync(t).Want(t, 0, counts{Added: 1})
	if got := s.Files(t); len(got) != 3 {
		t.Errorf("files %q, want the two and one more", got)
	}
}

func TestOwnersFileOfTheSameNameIsLeftAlone(t *testing.T) {
	books := site.Books(1)
	s := newShelf(t, `mirror="true" confirmRemove="1"`, books...)
	mine := site.Book{Title: books[0].Title, Data: testkit.EPUB("My own notes")}
	s.Write(t, name(mine), mine.Data)
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.Catalog("/shelf")
	s.Sync(t).Want(t, 0, counts{Removed: 1})
	s.holds(t, mine)
}

func TestChangedBookIsReplacedUnderItsName(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := filled(t, "", books...)
	old := books[0]
	books[0].Revision, books[0].Title = 1, "Book 1 (corrected)"
	s.Catalog("/shelf", books...)
	s.Sync(t, "--dry-run").Want(t, 0, counts{Updated: 1})
	s.holds(t, old)
	s.Sync(t).Want(t, 0, counts{Updated: 1})
	s.holds(t, site.Book{Title: old.Title, Data: books[0].Bytes()})
	s.Sync(t).Want(t, 0, counts{})
	s.downloads(t, 1)

	testkit.Contains(t, s.Run(t, "restore", old.Title).Stdout, "Book 1 (restored).epub")
	s.holds(t, site.Book{Title: "Book 1 (restored)", Data: old.Bytes()})
}

func TestWhatTheOwnerReadsOrEditedIsNeitherReplacedNorRemoved(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(3)
	s := filled(t, `mirror="true"`, books...)
	s.startReading(t, books[0])
	annotated := site.Book{Title: books[1].Title, Data: bytes.Replace(books[1].Bytes(), []byte("This is"), []byte("That is"), 1)}
	s.Write(t, name(annotated), annotated.Data)
	first := books[0]
	books[0].Revision, books[1].Revision = 1, 1
	s.Catalog("/shelf", books...)
	testkit.Contains(t, s.Sync(t).Want(t, 0, counts{Skipped: 2}).Problems(), "started reading", "changed on the reader")
	s.downloads(t, 2)
	s.Sync(t).Want(t, 0, counts{Skipped: 2})
	s.Catalog("/shelf", books[2])
	testkit.Contains(t, s.Sync(t).Want(t, 0, counts{}).Problems(), "left the source")
	s.holds(t, first)
	s.holds(t, annotated)
	s.downloads(t, 0)
}

func TestDeletedAndMovedBooksStaySoUntilFetched(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := filled(t, "", books...)
	testkit.Must(t, os.Remove(s.Path(name(books[0]))))
	testkit.Must(t, os.Rename(s.Path(name(books[1])), s.Path("Favourite.epub")))
	books[0].Revision = 1
	s.Catalog("/shelf", books...)
	s.Sync(t).Want(t, 0, counts{})
	testkit.Equal(t, s.Files(t), "Favourite.epub")
	if result := s.Run(t, "fetch", "--limit", "1", s.URL+"/shelf"); result.Code != 0 {
		t.Fatal(result)
	}
	s.holds(t, books[0])
}

func TestServerThatRestampsEachListingCausesNoSecondDownload(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, "")
	var request atomic.Int64
	s.Handle("/files/1", func(w http.ResponseWriter, _ *http.Request) {
		w.Write(testkit.EPUB("One book", testkit.Member{Name: "stamp", Data: fmt.Append(nil, request.Add(1))}))
	})
	s.Handle("/shelf", func(w http.ResponseWriter, _ *http.Request) {
		n := int(request.Add(1))
		w.Write(site.CatalogPage("Shelf", site.Book{ID: "1", Title: fmt.Sprintf("One book (%d%% read)", n), Revision: n}.Entry()))
	})
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.Sync(t).Want(t, 0, counts{})
	s.Count("/shelf")
	s.Sync(t).Want(t, 0, counts{})
	s.downloads(t, 1)
	if got := s.Count("/shelf"); got != 1 {
		t.Errorf("%d readings of the page, though the server's habit is known", got)
	}
}

func TestRenamedOrMovedSourceKeepsItsBooks(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := filled(t, "", books...)
	s.Configure(t, `<outline text="Folder">`+s.Outline("Renamed", "/shelf", `user="ann" password="new"`)+`</outline>`)
	s.Sync(t).Want(t, 0, counts{})
	elsewhere := site.New(t)
	elsewhere.Catalog("/opds", books...)
	s.Configure(t, elsewhere.Outline("Home", "/opds", ""))
	s.Sync(t).Want(t, 0, counts{})
	s.Configure(t, "")
	s.Sync(t).Want(t, 0, counts{})
	testkit.Equal(t, s.Files(t), name(books[0]), name(books[1]))
}

func TestBookListedTwiceOnOneServerIsStoredOnce(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(3)
	s := newShelf(t, "", books[:2]...)
	s.Catalog("/other", books[1:]...)
	s.Configure(t, s.Outline("Home", "/shelf", `mirror="true"`)+s.Outline("Other", "/other", `mirror="true"`))
	s.Sync(t).Want(t, 0, counts{Added: 3})
	s.Catalog("/shelf", books[0])
	s.Sync(t).Want(t, 0, counts{})
	testkit.Equal(t, s.Files(t), name(books[0]), name(books[1]), "Books/Other/Book 3.epub")
	s.Catalog("/other", books[2])
	s.Sync(t).Want(t, 0, counts{Removed: 1})
}

func TestOneIDOnTwoServersIsTwoBooks(t *testing.T) {
	s := newShelf(t, "", site.Books(1)...)
	other := site.New(t)
	other.Catalog("/shelf", site.Books(1)...)
	s.Configure(t, s.Outline("Home", "/shelf", "")+other.Outline("Away", "/shelf", ""))
	s.Sync(t).Want(t, 0, counts{Added: 2})
}

func TestLimitFiltersFolderAndName(t *testing.T) {
	books := site.Books(5)
	books[0].Author, books[2].Author = "Unwanted", "Ann"
	s := newShelf(t, `limit="2" exclude="unwanted" folder="Mine/Novels" name="{title} - {author} ({year})"`, books...)
	testkit.Contains(t, s.Sync(t).Want(t, 0, counts{Added: 2}).Problems(), "only the first 2 books")
	testkit.Equal(t, s.Files(t), "Mine/Novels/Book 2 (2024).epub", "Mine/Novels/Book 3 - Ann (2024).epub")
}

func TestFormatsAndFallingBackOnTheNextLink(t *testing.T) {
	s := newShelf(t, `formats="pdf,epub"`, site.Book{ID: "1", Title: "Both", Extra: pdfLink}, site.Book{ID: "2", Title: "Lost", Extra: strings.Replace(pdfLink, `"/pdf"`, `"/gone"`, 1)})
	s.Put("/pdf", []byte(pdf))
	s.Sync(t).Want(t, 0, counts{Added: 2})
	testkit.Equal(t, s.Files(t), "Books/Home/Both.pdf", "Books/Home/Lost.epub")
}

func TestFailedBookIsTriedAgainAndStopsNoOther(t *testing.T) {
	books := site.Books(3)
	s := newShelf(t, "", books...)
	s.Put("/files/2", []byte("<!doctype html><html><body>Please sign in</body></html>"))
	testkit.Contains(t, s.Sync(t).Want(t, 3, counts{Added: 2, Failed: 1}).Problems(), `Home: "Book 2" failed: `, "web page")
	s.Catalog("/shelf", books...)
	s.Sync(t).Want(t, 0, counts{Added: 1})
}

func TestDryRunWritesNothing(t *testing.T) {
	s := newShelf(t, "", site.Books(5)...)
	s.Sync(t, "--dry-run").Want(t, 0, counts{Added: 5})
	if entries, _ := os.ReadDir(s.Dir); len(entries) != 1 {
		t.Errorf("the library holds %v", entries)
	}
	s.downloads(t, 0)
}

func TestThumbnailsAreFetchedOnceAndAgainIfTheCacheIsDeleted(t *testing.T) {
	testkit.Slow(t)
	link := `<link rel="http://opds-spec.org/image/thumbnail" href="%s"/>`
	books := site.Books(3)
	books[0].Extra = fmt.Sprintf(link, "/covers/1")
	books[1].Extra = fmt.Sprintf(link, "/covers/missing")
	books[2].Extra = fmt.Sprintf(link, "data:image/jpeg;base64,"+base64.StdEncoding.EncodeToString(testkit.JPEG(40, 60)))
	s := newShelf(t, "", books...)
	s.Put("/covers/1", testkit.JPEG(1200, 1800))
	s.Sync(t).Want(t, 0, counts{Added: 3})
	s.Sync(t).Want(t, 0, counts{})
	if got := bytes.Count(s.Read(t, ".readersync/thumbs.db"), []byte("\xff\xd8\xff")); got < 2 || s.Count("/covers/") != 2 {
		t.Errorf("%d pictures cached, or a cover asked for twice", got)
	}
	testkit.Must(t, os.Remove(s.Path(".readersync/thumbs.db")))
	s.Count("/")
	s.Sync(t).Want(t, 0, counts{})
	if s.Count("/covers/1") != 1 {
		t.Error("the cover was not fetched again")
	}
	s.downloads(t, 0)
}

func TestCoverThatComesLateStillReachesAKobo(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, "", site.Book{ID: "1", Title: "Late", Extra: `<link rel="http://opds-spec.org/image" href="/cover"/>`})
	s.Handle("/cover", site.Status(http.StatusInternalServerError))
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{Added: 1})
	s.Put("/cover", testkit.JPEG(400, 600))
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{})
	testkit.Contains(t, strings.Join(s.Files(t), "\n"), "Late_epub - N3_LIBRARY_GRID.parsed")
}

func TestKeepAppliesToASubscriptionListedOldestFirst(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, `keep="2"`)
	s.Put("/shelf", site.CatalogPage("Root", `<link rel="http://opds-spec.org/subscriptions" href="/issues"/>`))
	issues := site.Books(4)
	for i := range issues {
		issues[i].Extra = "<published>" + site.Day(i).Format(time.RFC3339) + "</published>"
	}
	s.Catalog("/issues", issues[:3]...)
	s.Sync(t).Want(t, 0, counts{Added: 2})
	s.Catalog("/issues", issues...)
	s.Sync(t, "--dry-run").Want(t, 0, counts{Added: 1, Removed: 1})
	s.Sync(t).Want(t, 0, counts{Added: 1, Removed: 1})
	s.Sync(t).Want(t, 0, counts{})
	testkit.Equal(t, s.Files(t), "Periodicals/Catalog/Book 3.epub", "Periodicals/Catalog/Book 4.epub")
}
