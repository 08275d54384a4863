package storage_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"readersync/agent"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func TestEmptyBookIsFetchedAgainUnderItsName(t *testing.T) {
	testkit.Slow(t)
	for name, stateIsLost := range map[string]bool{"with its record": false, "without": true} {
		t.Run(name, func(t *testing.T) {
			o := newOneBook(t, "")
			o.Sync(t).Want(t, 0, counts{Added: 1})
			o.Write(t, firstBook, nil)
			want := counts{Updated: 1}
			if stateIsLost {
				testkit.Must(t, os.Remove(o.Path(stateDB)))
				want = counts{Added: 1}
			}
			o.Sync(t).Want(t, 0, want)
			testkit.Equal(t, o.Files(t), firstBook)
			o.wantFile(o.book.Data)
			o.Sync(t).Want(t, 0, counts{})
		})
	}
}

func TestCheckFilesTellsDamageFromEditsAndTheNextSyncMendsIt(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s, library := shelfOfMishaps(t)
	damaged, edited := s.befall(t, library)
	result := library.Run(t, "check", "--files", "--json")
	var report struct{ Files agent.FileCheck }
	testkit.Must(t, json.Unmarshal([]byte(result.Stdout), &report))
	if result.Code != 3 || report.Files.Checked != len(s) {
		t.Fatal(result)
	}
	testkit.Equal(t, report.Files.Damaged, damaged...)
	testkit.Equal(t, report.Files.Edited, edited...)
	library.Sync(t).Want(t, 0, counts{Updated: len(damaged)})
	s.wantMended(t, library, torn, hidden)
	if result := library.Run(t, "check", "--files"); result.Code != 0 || !strings.Contains(result.Stdout, " files checked, 0 damaged") {
		t.Fatal(result)
	}
}

func TestDamageThatShowsAtAFilesEndsNeedsNoCheck(t *testing.T) {
	testkit.Slow(t)
	for _, when := range []string{"since the last pass", "before a pass that was not clean"} {
		t.Run(when, func(t *testing.T) {
			t.Parallel()
			s, library := shelfOfMishaps(t)
			s.befall(t, library)
			if when != "since the last pass" {
				for _, name := range library.Files(t) {
					testkit.Must(t, os.Chtimes(library.Path(name), site.Day(1), site.Day(1)))
				}
				testkit.Must(t, os.Remove(library.Path(".readersync/clean")))
				// What is found must outlast a pass that does not take the books' source.
				library.Sync(t, "Paper").Want(t, 0, counts{})
			}
			library.Sync(t).Want(t, 0, counts{Updated: s.count(torn)})
			s.wantMended(t, library, torn)
		})
	}
}

func TestDamagedBookThatNoSourceOffersIsToldOfUntilItIsDeleted(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.Sync(t).Want(t, 0, counts{Added: 1})
	o.Write(t, firstBook, nil)
	testkit.Must(t, os.Remove(o.Path(".readersync/clean")))
	o.site.Catalog("/shelf")
	for range 2 {
		testkit.Contains(t, o.Sync(t).Want(t, 0, counts{}).Stderr, "damage is left", firstBook)
	}
	testkit.Contains(t, string(o.Read(t, "readersync-status.log")), firstBook)
	testkit.Must(t, os.Remove(o.Path(firstBook)))
	if said := o.Sync(t).Stderr; strings.Contains(said, "damage") {
		t.Error(said)
	}
}

// Windows' repair of a drive does this to a folder that a power cut has broken.
func TestOwnFolderThatBecameAFileIsMadeAgain(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.Sync(t).Want(t, 0, counts{Added: 1})
	for _, folder := range []string{"", "/partial", "/trash", "/pages", "/offered"} {
		testkit.Must(t, os.RemoveAll(o.Path(".readersync"+folder)))
		o.Write(t, ".readersync"+folder, testkit.Noise(1, 8192))
		o.Sync(t).Want(t, 0, counts{})
	}
}

func TestEmptiedCoversAreWrittenAgain(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.Write(t, ".kobo/version", []byte("N249000000000,4.1.15,4.38.21908,4.1.15,4.1.15,00000000-0000-0000-0000-000000000376"))
	o.Sync(t).Want(t, 0, counts{Added: 1})
	covers := o.glob(".kobo-images/*/*/*")
	if len(covers) == 0 {
		t.Fatal("the book has no cover")
	}
	for _, command := range [][]string{{"check", "--files"}, {"sync"}} {
		testkit.Must(t, os.Truncate(covers[0], 0))
		if command[0] == "sync" {
			testkit.Must(t, os.Remove(o.Path(".readersync/clean")))
		}
		result := o.Run(t, command[0], command[1:]...)
		if cover, _ := os.ReadFile(covers[0]); result.Code != 0 || len(cover) == 0 {
			t.Errorf("after %s the cover has %d bytes: %s", command, len(cover), result)
		}
	}
}

func TestTornBookIsNotSparedAsTheOwnersEdit(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, `mirror="true"`)
	other := site.Book{ID: "2", Title: "Book 2"}
	o.site.Catalog("/shelf", o.book, other)
	o.Sync(t).Want(t, 0, counts{Added: 2})
	o.Write(t, firstBook, zeroed(o.book.Data))
	testkit.Must(t, os.Chtimes(o.Path(firstBook), site.Day(1), site.Day(1)))
	o.site.Catalog("/shelf", other)
	o.Sync(t).Want(t, 0, counts{Removed: 1})
}

func TestWhatIsLeftOfABookWhoseRecordIsLostMakesNoSecondCopy(t *testing.T) {
	testkit.Slow(t)
	for name, damage := range map[string]func([]byte) []byte{"zeros": zeroed, "cut": halved, "zeros at the end": halfZeroed} {
		t.Run(name, func(t *testing.T) {
			o := newOneBook(t, "")
			// With its length in the catalog, a book is taken up without a download.
			entry := strings.Replace(o.book.Entry(), `href="/files/1"`, fmt.Sprintf(`href="/files/1" length="%d"`, len(o.book.Data)), 1)
			o.site.Put("/shelf", site.CatalogPage("Catalog", entry))
			o.Write(t, firstBook, damage(o.book.Data))
			o.Sync(t).Want(t, 0, counts{Added: 1})
			testkit.Equal(t, o.Files(t), firstBook)
			o.wantFile(o.book.Data)
		})
	}
}

func TestOwnersBrokenBookOfTheSameNameIsNoRemnant(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.Write(t, firstBook, halved(ownersBook()))
	o.Sync(t).Want(t, 0, counts{Added: 1})
	o.wantFile(halved(ownersBook()))
}

// The first release took an empty file for the owner's, and gave the book another name.
func TestEmptyFileBesideABooksSecondCopyIsRemoved(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	o.Write(t, firstBook, ownersBook())
	o.Sync(t).Want(t, 0, counts{Added: 1})
	second := o.Files(t)[0]
	o.Write(t, firstBook, nil)
	testkit.Must(t, os.Remove(o.Path(".readersync/clean")))
	o.Sync(t).Want(t, 0, counts{})
	testkit.Equal(t, o.Files(t), second)
}

func TestDamagedArticleIsMendedWhenItIsFetchedAgain(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s, library := site.New(t), testkit.NewLibrary(t, "")
	s.Put("/story.html", []byte("<html><title>Tides</title><body><article><p>"+strings.Repeat("The tide came in, and then it went out again. ", 60)))
	for range 2 {
		result, files := library.Run(t, "fetch", s.URL+"/story.html"), library.Files(t)
		if result.Code != 0 || len(files) != 1 || !bytes.HasPrefix(library.Read(t, files[0]), []byte("PK")) {
			t.Fatal(files, result)
		}
		library.Write(t, files[0], nil)
	}
}

func TestFilesOfAPassThatDidNotEndAreChecked(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	slow := site.Book{ID: "2", Title: "Book 2"}
	o.site.Catalog("/shelf", o.book, slow)
	o.site.Handle("/files/2", func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() })
	pass := o.Binary.Command(t, "sync", "--library", o.Dir)
	testkit.Must(t, pass.Start())
	// Book 1 does not wait for Book 2. It is killed a little later, whether it was recorded by then or not.
	for deadline := time.Now().Add(2 * time.Minute); len(o.glob(firstBook)) == 0 && time.Now().Before(deadline); {
		time.Sleep(10 * time.Millisecond)
	}
	time.Sleep(300 * time.Millisecond)
	testkit.Must(t, pass.Process.Kill())
	_ = pass.Wait()
	o.Write(t, firstBook, flipped(o.Read(t, firstBook)))
	o.site.Put("/files/2", slow.Bytes())
	if again := o.Sync(t); again.Code != 0 {
		t.Fatal(again.Result)
	}
	o.wantFile(o.book.Data)
	testkit.Equal(t, o.Files(t), firstBook, "Books/Home/Book 2.epub")
}

func TestStoriesOfADamagedEditionComeAgain(t *testing.T) {
	testkit.Slow(t)
	for name, damage := range map[string]func([]byte) []byte{"empty": func([]byte) []byte { return nil }, "cut": halved, "flipped": flipped} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := site.New(t)
			library := testkit.NewLibrary(t, s.Outline("Paper", "/news", `fulltext="never"`))
			var stories, editions []string
			for day, id := range []string{"1", "2", "3"} {
				stories = append(stories, site.Story(id, site.Day(day)))
				s.Put("/news", site.RSS(stories...))
				library.Sync(t).Want(t, 0, counts{Added: 1})
				editions = append(editions, slices.DeleteFunc(library.Files(t), func(name string) bool { return slices.Contains(editions, name) })...)
			}
			library.Write(t, editions[1], damage(library.Read(t, editions[1])))
			if name == "flipped" {
				testkit.Contains(t, library.Run(t, "check", "--files").Stdout, "damaged: "+editions[1])
			}
			testkit.Contains(t, library.Sync(t).Want(t, 0, counts{Added: 1}).Stderr, "was damaged")
			var told []string
			for _, name := range library.Files(t) {
				told = append(told, testkit.Headlines(t, library.Read(t, name))...)
			}
			testkit.Equal(t, slices.Sorted(slices.Values(told)), "1", "2", "3")
		})
	}
}

func TestEmptyOPMLFileGivesWayToASpare(t *testing.T) {
	testkit.Slow(t)
	o := newOneBook(t, "")
	lastGood, good := o.Path("readersync-last-good"), o.Read(t, "readersync.opml")
	o.Sync(t, "--last-good", lastGood).Want(t, 0, counts{Added: 1})
	o.Write(t, "readersync.opml", make([]byte, len(good)))
	o.publish(1)
	testkit.Contains(t, o.Sync(t, "--last-good", lastGood).Want(t, 0, counts{Updated: 1}).Stderr, "empty", "last good copy")

	o.Write(t, "readersync.opml", nil)
	o.Write(t, "readersync.opml.bak", good)
	for _, command := range [][]string{{"sync"}, {"check"}, {"status"}, {"export"}, {"add", "--offline", o.site.URL + "/more", "--name", "More"}} {
		result := o.Run(t, command[0], command[1:]...)
		if result.Code != 0 || !strings.Contains(result.Stdout+result.Stderr, "backup is used") {
			t.Errorf("%s: %s", command[0], result)
		}
	}
	testkit.Contains(t, string(o.Read(t, "readersync.opml")), "/shelf", "/more")
	testkit.Contains(t, string(o.Read(t, "readersync.opml.bak")), "/shelf")
}

// It runs alone and in this process, so that what is allocated can be counted.
func TestBookIsNeverHeldWhole(t *testing.T) {
	testkit.Slow(t)
	const size = 32 << 20
	s := site.New(t)
	library := testkit.Library{Dir: t.TempDir()}
	library.Configure(t, s.Outline("Home", "/shelf", ""))
	for revision, want := range []agent.Counts{{Added: 1}, {Updated: 1}} {
		s.Catalog("/shelf", site.Book{ID: "1", Title: "Atlas", Revision: revision,
			Data: testkit.EPUB("Atlas", testkit.Member{Name: "maps", Data: testkit.Noise(byte(revision), size)})})
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		engine := agent.New(agent.Options{Library: library.Dir})
		report, err := engine.Sync(t.Context(), agent.SyncRequest{})
		testkit.Must(t, err)
		checked, err := engine.CheckFiles(t.Context())
		testkit.Must(t, err)
		runtime.ReadMemStats(&after)
		if used := after.TotalAlloc - before.TotalAlloc; report.Counts != want || checked.Checked != 1 || used > size/2 {
			t.Fatalf("%d bytes were allocated for %+v", used, report)
		}
	}
}

// The first release kept no note of an edition's own stories.
func TestStoriesOfAnEmptyEditionWithNoNoteComeAgain(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := site.New(t)
	library := testkit.NewLibrary(t, s.Outline("Paper", "/news", `fulltext="never"`))
	s.Put("/news", site.RSS(site.Story("1", site.Day(1))))
	library.Sync(t).Want(t, 0, counts{Added: 1})
	first := library.Files(t)[0]
	s.Put("/news", site.RSS(site.Story("2", site.Day(2)), site.Story("1", site.Day(1))))
	library.Sync(t).Want(t, 0, counts{Added: 1})
	latest := func() string {
		return slices.DeleteFunc(library.Files(t), func(name string) bool { return name == first })[0]
	}
	library.Write(t, latest(), nil)
	db, err := bolt.Open(library.Path(stateDB), 0o644, nil)
	testkit.Must(t, err)
	testkit.Must(t, errors.Join(db.Update(func(tx *bolt.Tx) error { return tx.DeleteBucket([]byte("untold")) }), db.Close()))
	library.Sync(t).Want(t, 0, counts{Added: 1})
	testkit.Equal(t, testkit.Headlines(t, library.Read(t, latest())), "2")
}
