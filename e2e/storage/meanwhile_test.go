package storage_test

import (
	"bytes"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const firstBook = "Books/Home/Book 1.epub"

// oneBook is a library with a catalog of one book, whose cover is asked for
// after the book has been checked and before it is moved.
type oneBook struct {
	testkit.Library
	t    *testing.T
	site *site.Site
	book site.Book
}

func newOneBook(t *testing.T, attributes string) *oneBook {
	t.Parallel()
	o := &oneBook{t: t, site: site.New(t), book: site.Book{ID: "1", Title: "Book 1"}}
	o.Library = testkit.NewLibrary(t, o.site.Outline("Home", "/shelf", attributes))
	o.site.Put("/cover", testkit.JPEG(20, 30))
	o.publish(0)
	return o
}

func (o *oneBook) publish(revision int) {
	o.book.Revision, o.book.Extra = revision, `<link rel="http://opds-spec.org/image" href="/cover"/>`
	o.book.Data = testkit.EPUB(o.book.Title, testkit.Member{Name: "pad", Data: testkit.Noise(byte(revision), 20_000)})
	o.site.Catalog("/shelf", o.book)
}

// when has the owner act once, as the pass asks for a path.
func (o *oneBook) when(path string, answer []byte, act func()) {
	var once sync.Once
	o.site.Handle(path, func(w http.ResponseWriter, r *http.Request) {
		once.Do(act)
		site.File(answer)(w, r)
	})
}

func (o *oneBook) justBeforeTheMove(act func()) { o.when("/cover", testkit.JPEG(20, 30), act) }

func (o *oneBook) wantFile(want []byte) {
	o.t.Helper()
	if got := o.Read(o.t, firstBook); !bytes.Equal(got, want) {
		o.t.Fatalf("%s has %d bytes that are not the %d it should have", firstBook, len(got), len(want))
	}
}

func (o *oneBook) glob(pattern string) []string {
	found, _ := filepath.Glob(o.Path(pattern))
	return found
}

func ownersBook() []byte { return testkit.EPUB("The owner's own") }

func TestFileThatTakesTheNameMeanwhileIsNotReplaced(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.justBeforeTheMove(func() { o.Write(t, firstBook, ownersBook()) })
	testkit.Contains(t, o.Sync(t).Want(t, 3, counts{Failed: 1}).Problems(), "took its name")
	o.Sync(t).Want(t, 0, counts{Added: 1})
	o.wantFile(ownersBook())
}

func TestBookEditedJustBeforeItsReplacementStays(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.Sync(t).Want(t, 0, counts{Added: 1})
	o.publish(1)
	o.justBeforeTheMove(func() { o.Write(t, firstBook, ownersBook()) })
	o.Sync(t).Want(t, 0, counts{Skipped: 1})
	o.Sync(t)
	o.wantFile(ownersBook())
}

func TestBookEditedDuringItsDownloadStaysAndIsNotCopied(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.Sync(t).Want(t, 0, counts{Added: 1})
	o.publish(1)
	o.when("/files/1", o.book.Data, func() { o.Write(t, firstBook, ownersBook()) })
	o.Sync(t).Want(t, 0, counts{Skipped: 1})
	o.wantFile(ownersBook())
	testkit.Equal(t, o.glob(".readersync/trash/*"))
}

// A book that comes in another format arrives under a new name, and the old file leaves.
func TestBookEditedBeforeItGivesWayToAnotherFormatStays(t *testing.T) {
	testkit.Slow(t)
	for name, path := range map[string]string{"during the download": "/files/1", "just before it leaves": "/cover"} {
		t.Run(name, func(t *testing.T) {
			o := newOneBook(t, `formats="epub,pdf"`)
			o.Sync(t).Want(t, 0, counts{Added: 1})
			o.book.Revision, o.book.Type, o.book.Data = 1, "application/pdf", []byte("%PDF-1.4\n1 0 obj<<>>endobj\n%%EOF\n")
			o.site.Catalog("/shelf", o.book)
			o.when(path, o.book.Data, func() { o.Write(t, firstBook, ownersBook()) })
			o.Sync(t).Want(t, 0, counts{Skipped: 1})
			if o.wantFile(ownersBook()); path == "/files/1" {
				testkit.Equal(t, o.Files(t), firstBook)
			}
		})
	}
}

func TestDamagedBookThatTheOwnerReplacesMeanwhileStays(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.Sync(t).Want(t, 0, counts{Added: 1})
	o.Write(t, firstBook, nil)
	o.justBeforeTheMove(func() { o.Write(t, firstBook, ownersBook()) })
	o.Sync(t).Want(t, 0, counts{Skipped: 1})
	o.wantFile(ownersBook())
}

// leavePending makes the book's move fail, and returns its download.
func (o *oneBook) leavePending() string {
	o.justBeforeTheMove(func() { o.Write(o.t, "Books", []byte("in the way")) })
	o.Sync(o.t).Want(o.t, 3, counts{Failed: 1})
	testkit.Must(o.t, os.Remove(o.Path("Books")))
	downloads := o.glob(".readersync/partial/*.part")
	if len(downloads) != 1 {
		o.t.Fatalf("%q are waiting", downloads)
	}
	return downloads[0]
}

func TestTornDownloadNeverGetsItsName(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	testkit.Must(t, os.WriteFile(o.leavePending(), make([]byte, len(o.book.Data)), 0o644))
	o.site.Handle("/files/1", site.Status(http.StatusNotFound))
	o.Sync(t).Want(t, 3, counts{Failed: 1})
	testkit.Equal(t, o.Files(t))
	o.publish(0)
	o.Sync(t).Want(t, 0, counts{Added: 1})
	o.wantFile(o.book.Data)
}

func TestPendingNameIsFilledAgain(t *testing.T) {
	testkit.Slow(t)
	for name, left := range map[string][]byte{"empty": nil, "zeros": make([]byte, 20_000)} {
		t.Run(name, func(t *testing.T) {
			o := newOneBook(t, "")
			testkit.Must(t, os.Remove(o.leavePending()))
			o.Write(t, firstBook, left)
			o.Sync(t).Want(t, 0, counts{Added: 1})
			testkit.Equal(t, o.Files(t), firstBook)
			o.wantFile(o.book.Data)
		})
	}
}

func TestOwnersBookUnderAPendingNameIsNotTakenForOurs(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	testkit.Must(t, os.Remove(o.leavePending()))
	o.Write(t, firstBook, ownersBook())
	o.Sync(t).Want(t, 0, counts{Added: 1})
	o.wantFile(ownersBook())
}
