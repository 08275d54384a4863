// Package storage_test checks the built binary against lost state and failing disks.
package storage_test

import (
	"bytes"
	"os"
	"slices"
	"testing"

	bolt "go.etcd.io/bbolt"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

type counts = testkit.Counts

const stateDB = ".readersync/state.db"

func synced(t *testing.T, binary testkit.Binary) (testkit.Library, *site.Site) {
	t.Helper()
	s := site.New(t)
	s.Catalog("/shelf", append(site.Books(30), site.Book{ID: "twin", Title: "Book 1"})...)
	s.Put("/news", site.RSS(site.Story("1", site.Day(1))))
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", `mirror="true"`)+s.Outline("Paper", "/news", `fulltext="never"`))
	library.Binary = binary
	library.Sync(t).Want(t, 0, counts{Added: 32})
	s.Count("/")
	return library, s
}

func TestLostOrDamagedStateIsRebuilt(t *testing.T) {
	testkit.Slow(t)
	const page = 4096
	for name, damage := range map[string]func([]byte) []byte{
		"missing":         nil,
		"empty":           func([]byte) []byte { return nil },
		"truncated":       func(db []byte) []byte { return db[:3*page] },
		"no meta pages":   func(db []byte) []byte { return slices.Concat(make([]byte, 2*page), db[2*page:]) },
		"noise for pages": func(db []byte) []byte { return slices.Concat(db[:2*page], testkit.Noise(1, len(db)-2*page)) },
		"one wrong title": func(db []byte) []byte { return bytes.ReplaceAll(db, []byte("Book 17"), []byte("Book 71")) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			library, s := synced(t, testkit.Build(t))
			files := library.Files(t)
			if damage == nil {
				testkit.Must(t, os.Remove(library.Path(stateDB)))
				library.Sync(t).Want(t, 0, counts{})
			} else {
				damaged := damage(library.Read(t, stateDB))
				library.Write(t, stateDB, damaged)
				testkit.Contains(t, library.Sync(t).Want(t, 0, counts{}).Stderr, "set aside")
				if !bytes.Equal(library.Read(t, stateDB+".damaged"), damaged) {
					t.Error("the damaged file was not kept")
				}
			}
			testkit.Equal(t, library.Files(t), files...)
			s.Count("/")
			s.Catalog("/shelf", site.Books(30)...)
			library.Sync(t).Want(t, 0, counts{Removed: 1})
			if got := s.Count("/files/"); got != 0 {
				t.Errorf("%d downloads after the rebuild", got)
			}
		})
	}
}

func TestDamagedCachesCostNothing(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	library, _ := synced(t, testkit.Build(t))
	for _, name := range []string{"thumbs.db", "sources.json"} {
		library.Write(t, ".readersync/"+name, testkit.Noise(2, 50_000))
	}
	library.Sync(t).Want(t, 0, counts{})
}

func TestNewerFormatIsRefusedUntouched(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	library, _ := synced(t, testkit.Build(t))
	db, err := bolt.Open(library.Path(stateDB), 0o644, nil)
	testkit.Must(t, err)
	testkit.Must(t, db.Update(func(tx *bolt.Tx) error { return tx.Bucket([]byte("about")).Put([]byte("version"), []byte("2")) }))
	testkit.Must(t, db.Close())
	before := library.Read(t, stateDB)
	result := library.Run(t, "sync")
	if result.Code != 1 || !bytes.Equal(library.Read(t, stateDB), before) {
		t.Fatal(result)
	}
	testkit.Contains(t, result.Stderr, "newer readersync", "update")
	testkit.Contains(t, string(library.Read(t, "readersync-status.log")), "newer readersync")
}

func TestPCAndReaderShareOneDatabase(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	pc, reader := testkit.Build(t), testkit.BuildARM(t)
	for _, pair := range [][2]testkit.Binary{{pc, reader}, {reader, pc}} {
		library, s := synced(t, pair[0])
		testkit.Must(t, os.Remove(library.Path("Books/Home/Book 2.epub")))
		library.Binary = pair[1]
		s.Catalog("/shelf", site.Books(31)...)
		library.Sync(t).Want(t, 0, counts{Added: 1, Removed: 1})
		if got := s.Count("/files/"); got != 1 {
			t.Errorf("%d downloads, want only the new book", got)
		}
	}
}

func TestStateMayLiveElsewhere(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := site.New(t)
	s.Catalog("/shelf", site.Books(1)...)
	library, state := testkit.NewLibrary(t, s.Outline("Home", "/shelf", "")), t.TempDir()+"/new"
	library.Sync(t, "--state", state).Want(t, 0, counts{Added: 1})
	if _, err := os.Stat(state + "/state.db"); err != nil {
		t.Error(err)
	}
	if _, err := os.Stat(library.Path(stateDB)); err == nil {
		t.Error("the library has a database too")
	}
}

func TestUnchangedPassAfterALargeOneLeavesTheDatabaseAlone(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := site.New(t)
	s.Catalog("/shelf", site.Books(200)...)
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", `limit="all"`))
	library.Sync(t).Want(t, 0, counts{Added: 200})
	before := library.Read(t, stateDB)
	if library.Sync(t).Want(t, 0, counts{}); !bytes.Equal(library.Read(t, stateDB), before) {
		t.Error("state.db was written")
	}
}
