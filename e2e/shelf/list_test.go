package shelf_test

import (
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

// list returns "state title path" for each book, and checks that all but those that are here have a reason.
func (s shelf) list(t *testing.T, args ...string) (lines []string) {
	t.Helper()
	var printed struct {
		Books []struct {
			Title, Source, Path, State, Reason string
			Authors                            []string
		}
	}
	testkit.Must(t, json.Unmarshal([]byte(s.must(t, "list", append(args, "--json")...).Stdout), &printed))
	for _, book := range printed.Books {
		if book.Source != "Home" || book.Authors == nil || (book.Reason == "") != (book.State == "here") {
			t.Errorf("%+v", book)
		}
		lines = append(lines, fmt.Sprint(book.State, " ", book.Title, " ", book.Path))
	}
	return lines
}

func TestListShowsEveryStateAndFetchBringsBackOneBook(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(8)
	books[2].Title, books[3].Type = "Unwanted", "audio/mpeg"
	s := newShelf(t, mirror+` exclude="unwanted"`, books...)
	testkit.Equal(t, s.list(t))
	s.Handle("/files/5", site.Status(http.StatusNotFound))
	s.Sync(t).Want(t, 3, counts{Added: 5, Skipped: 1, Failed: 1})
	s.remove(t, name(books[1]))
	s.startReading(t, books[5])
	s.startReading(t, books[6])
	books[5].Revision = 1
	s.Catalog("/shelf", books[:6]...)
	s.Handle("/files/5", site.Status(http.StatusNotFound))
	s.Sync(t).Want(t, 3, counts{Removed: 1, Skipped: 2, Failed: 1})
	s.Count("/")
	testkit.Equal(t, s.list(t, "home"),
		"here Book 1 Books/Home/Book 1.epub", "deleted Book 2 Books/Home/Book 2.epub", "filtered Unwanted ", "skipped Book 4 ", "failed Book 5 ",
		"held Book 6 Books/Home/Book 6.epub", "held Book 7 Books/Home/Book 7.epub", "trashed Book 8 Books/Home/Book 8.epub")
	testkit.Contains(t, s.must(t, "list").Stdout, "Home:\n", "deleted   Book 2", "404")
	if s.Count("/") != 0 || s.Run(t, "list", "Hone").Code != 2 {
		t.Error("list used the network, or took an unknown name")
	}

	s.remove(t, name(books[0]))
	for title, cause := range map[string]string{"book": "give a whole title", "Emma": "no book"} {
		if result := s.Run(t, "fetch", "Home", "--title", title); result.Code == 0 {
			t.Fatal(result)
		} else {
			testkit.Contains(t, result.Stdout+result.Stderr, cause)
		}
	}
	for _, title := range []string{"book 2", "wanted", "Book 8"} {
		testkit.Contains(t, s.must(t, "fetch", "Home", "--title", title).Stdout, "1 added")
	}
	s.Sync(t).Want(t, 3, counts{Skipped: 2, Failed: 1})
	testkit.Equal(t, s.list(t)[:3], "deleted Book 1 Books/Home/Book 1.epub", "here Book 2 Books/Home/Book 2.epub", "here Unwanted Books/Home/Unwanted.epub")
	s.holds(t, books[7])
}

func TestListKeepsTheLastListingThatCouldBeRead(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(3)
	s := filled(t, "", books...)
	s.Catalog("/shelf", books[:1]...)
	s.Sync(t).Want(t, 0, counts{})
	s.Handle("/shelf", nil)
	s.Sync(t)
	testkit.Equal(t, s.list(t), "here Book 1 Books/Home/Book 1.epub")
	testkit.Must(t, os.RemoveAll(s.Path(".readersync/offered")))
	testkit.Equal(t, s.list(t), "here Book 1 Books/Home/Book 1.epub")
}

func TestUnchangedPassRewritesNeitherRecordsNorNotes(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(9)
	books[0].Type = "audio/mpeg"
	s := newShelf(t, mirror+` limit="5"`, books...)
	stamps := func() (all []string) {
		s.Handle("/files/2", nil)
		s.Sync(t)
		testkit.Must(t, filepath.WalkDir(s.Path(".readersync"), func(name string, entry fs.DirEntry, err error) error {
			if info, _ := os.Stat(name); filepath.Base(name) == "state.db" || filepath.Base(filepath.Dir(name)) == "offered" {
				all = append(all, fmt.Sprint(entry.Name(), info.ModTime()))
			}
			return err
		}))
		return all
	}
	first := stamps()
	if len(first) != 3 {
		t.Errorf("files %q", first)
	}
	testkit.Equal(t, stamps(), first...)
}

func TestListShowsHeldBooksThatTheLimitKeptOutOfTheListing(t *testing.T) {
	testkit.Slow(t)
	books := []site.Book{work("1", "Emma"), work("2", "Kim"), work("3", "Éloïse at Home")}
	s := newShelf(t, `limit="1"`, books[2])
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.Catalog("/shelf", books...)
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.remove(t, name(books[2]))
	testkit.Equal(t, s.list(t), "here Emma Books/Home/Emma.epub", "filtered Kim ", "deleted Éloïse at Home "+name(books[2]))
	testkit.Contains(t, s.must(t, "fetch", "Home", "--title", "eloise").Stdout, "1 added")
	for _, args := range [][]string{{"Home", "--title", " "}, {"Attic", "--title", "Emma"}} {
		if result := s.Run(t, "fetch", args...); result.Code != 2 {
			t.Error(result)
		}
	}
}
