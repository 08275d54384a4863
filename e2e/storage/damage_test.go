package storage_test

import (
	"bytes"
	"encoding/json"
	"errors"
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

func flipped(data []byte) []byte {
	data = bytes.Clone(data)
	data[len(data)/2] ^= 1
	return data
}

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
	pdf := slices.Concat([]byte("%PDF-1.4\n1 0 obj<<>>endobj\n"), testkit.Noise(1, 20_000), []byte("\n%%EOF\n"))
	padded := func(title string) []byte {
		return testkit.EPUB(title, testkit.Member{Name: "pad", Data: testkit.Noise(2, 20_000)})
	}
	cases := []struct {
		name    string
		data    []byte
		change  func([]byte) []byte
		damaged bool
	}{
		{"Annotated.pdf", append(pdf, '\n'), func(b []byte) []byte { return append(b, "2 0 obj<<>>endobj\n%%EOF\n"...) }, false},
		{"Cut.epub", padded("Cut"), func(b []byte) []byte { return b[:8192] }, true},
		{"Flipped.epub", padded("Flipped"), flipped, true},
		{"Rewritten.epub", padded("Rewritten"), func([]byte) []byte { return ownersBook() }, false},
		{"Torn.pdf", pdf, flipped, true},
		{"Zeroed.epub", padded("Zeroed"), func(b []byte) []byte { return make([]byte, len(b)) }, true},
	}
	s, books := site.New(t), site.Books(1)
	for _, c := range cases {
		title, extension, _ := strings.Cut(c.name, ".")
		books = append(books, site.Book{ID: title, Title: title, Data: c.data, Type: map[string]string{"pdf": "application/pdf"}[extension]})
	}
	s.Catalog("/shelf", books...)
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", ""))
	library.Sync(t).Want(t, 0, counts{Added: len(books)})
	var damaged, edited []string
	wanted := map[string][]byte{}
	for _, c := range cases {
		name := "Books/Home/" + c.name
		wanted[name] = c.change(bytes.Clone(c.data))
		if library.Write(t, name, wanted[name]); c.damaged {
			damaged, wanted[name] = append(damaged, name), c.data
		} else {
			edited = append(edited, name)
		}
	}
	library.Sync(t).Want(t, 0, counts{})

	result := library.Run(t, "check", "--files", "--json")
	var report struct{ Files agent.FileCheck }
	testkit.Must(t, json.Unmarshal([]byte(result.Stdout), &report))
	if result.Code != 3 || report.Files.Checked != len(books) {
		t.Fatal(result)
	}
	testkit.Equal(t, report.Files.Damaged, damaged...)
	testkit.Equal(t, report.Files.Edited, edited...)
	library.Sync(t).Want(t, 0, counts{Updated: len(damaged)})
	for name, want := range wanted {
		if !bytes.Equal(library.Read(t, name), want) {
			t.Errorf("%s is not as it should be", name)
		}
	}
	if result := library.Run(t, "check", "--files"); result.Code != 0 || !strings.Contains(result.Stdout, "7 files checked, 0 damaged") {
		t.Fatal(result)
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
	for name, damage := range map[string]func([]byte) []byte{"empty": func([]byte) []byte { return nil }, "cut": func(b []byte) []byte { return b[:len(b)/2] }} {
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
			if name != "empty" {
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
	if testing.Short() {
		t.Skip("its book is large")
	}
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
