package shelf_test

import (
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const typo = `<outline text="Faulty" xmlUrl="http://127.0.0.1:1/feed" every="often"/>`

func TestAllOfACatalogsHistoryFollowsIt(t *testing.T) {
	testkit.Slow(t)
	books := []site.Book{work("1", "Deleted"), work("2", "Edited"), work("3", "Dropped"), work("4", "Same")}
	s := filled(t, mirror, books...)
	s.remove(t, name(books[0]))
	books[1].Revision, books[1].Data = 1, testkit.EPUB("Edited again")
	elsewhere := site.New(t)
	elsewhere.Catalog("/opds", books[0], books[1], books[3])
	s.Configure(t, typo+elsewhere.Outline("Home", "/opds", mirror))
	s.Sync(t, "--dry-run").Want(t, 3, counts{Updated: 1, Removed: 1, Failed: 1})
	s.Sync(t).Want(t, 3, counts{Updated: 1, Removed: 1, Failed: 1})
	s.holdsJust(t, books[1], books[3])
	if got := elsewhere.Count("/files/"); got != 1 {
		t.Errorf("%d downloads", got)
	}
	// It follows once: the old address is a new source.
	s.Configure(t, elsewhere.Outline("Home", "/opds", mirror)+s.Outline("Old", "/shelf", ""))
	s.Sync(t).Want(t, 0, counts{Added: 4})
}

func TestSourceThatChangesItsNameAddressAndIDsAtOnceDoublesNothing(t *testing.T) {
	emma, dracula := work("1", "Emma"), work("2", "Dracula")
	s := filled(t, "", emma, dracula)
	s.remove(t, name(dracula))
	elsewhere := site.New(t)
	elsewhere.Catalog("/opds", work("2", "Emma"), work("3", "Dracula"))
	s.Configure(t, typo+elsewhere.Outline("Attic", "/opds", ""))
	s.Sync(t).Want(t, 3, counts{Failed: 1})
	s.holdsJust(t, emma)
}

func TestPendingEditFollowsASourceThatChangesItsNameAndAddress(t *testing.T) {
	testkit.Slow(t)
	books := []site.Book{{ID: "1", Title: "Emma", Author: "Ann"}, {ID: "2", Title: "Volume 1"}}
	s := filled(t, `name="{title}"`, books...)
	here := books[1]
	books[0].Revision, books[1].Data = 1, testkit.EPUB("Another series")
	elsewhere := site.New(t)
	elsewhere.Catalog("/opds", books...)
	s.Configure(t, elsewhere.Outline("Attic", "/opds", ""))
	s.Sync(t).Want(t, 0, counts{Added: 1, Updated: 1})
	s.holds(t, books[0])
	s.holds(t, here)
}

func TestAnotherCatalogUnderTheOldNameLeavesTheOldBooks(t *testing.T) {
	testkit.Slow(t)
	s := filled(t, mirror, work("1", "Emma"))
	elsewhere := site.New(t)
	elsewhere.Catalog("/opds", work("1", "Dracula"))
	s.Configure(t, elsewhere.Outline("Home", "/opds", mirror))
	s.Sync(t).Want(t, 0, counts{Added: 1})
	s.Sync(t).Want(t, 0, counts{})
}

func TestSourcesThatDifferInTheirKeyKeepTheirOwnBooks(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, "")
	s.Catalog("/ann", work("1", "Emma"))
	s.Catalog("/bob", work("2", "Dracula"))
	s.Handle("/shelf", func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, "/"+r.FormValue("token")[:3], http.StatusFound)
	})
	ann, bob := s.Outline("Ann", "/shelf?token=ann4Xk29", mirror), s.Outline("Bob", "/shelf?token=bob7Qp31", mirror)
	for pass, outlines := range []string{ann + bob, bob + ann, bob, ann} {
		s.Configure(t, outlines)
		s.Sync(t).Want(t, 0, counts{Added: 2 * max(1-pass, 0)})
	}
	s.Catalog("/ann", work("3", "Ulysses"))
	s.Sync(t).Want(t, 0, counts{Added: 1, Removed: 1})
	testkit.Equal(t, s.Files(t), "Books/Ann/Ulysses.epub", "Books/Bob/Dracula.epub")
}

func TestIssuesAreStillCountedAfterAMove(t *testing.T) {
	s := newShelf(t, `keep="2"`)
	issues := site.Books(3)
	for i := range issues {
		issues[i].Extra = "<published>" + site.Day(i).Format(time.RFC3339) + "</published>"
	}
	for pass, server := range []*site.Site{s.Site, site.New(t)} {
		server.Put("/shelf", site.CatalogPage("Root", `<link rel="http://opds-spec.org/subscriptions" href="/issues"/>`))
		server.Catalog("/issues", issues[pass:pass+2]...)
		s.Configure(t, server.Outline("Home", "/shelf", `keep="2"`))
		s.Sync(t).Want(t, 0, counts{Added: 2 - pass, Removed: pass})
	}
}

func TestStoriesFollowTheirFeed(t *testing.T) {
	for change, c := range map[string]struct{ name, lost string }{
		"address": {"Town", ""}, "address, with no sources.json": {"Town", "sources.json"}, "address and name": {"Village", ""},
	} {
		t.Run(change, func(t *testing.T) {
			s := newShelf(t, "")
			elsewhere := site.New(t)
			s.Put("/feed", site.RSS(site.Story("1", site.Day(1))))
			elsewhere.Put("/rss", site.RSS(site.Story("2", site.Day(2)), site.Story("1", site.Day(1))))
			s.Configure(t, s.Outline("Town", "/feed", `fulltext="never"`))
			s.Sync(t).Want(t, 0, counts{Added: 1})
			s.remove(t, s.Files(t)[0])
			if c.lost != "" {
				testkit.Must(t, os.Remove(s.Path(".readersync/"+c.lost)))
			}
			s.Configure(t, typo+elsewhere.Outline(c.name, "/rss", `fulltext="never"`))
			s.Sync(t).Want(t, 3, counts{Added: 1, Failed: 1})
			testkit.Equal(t, testkit.Headlines(t, s.Read(t, s.Files(t)[0])), "2")
		})
	}
}

func TestPendingEditFollowsAServerWhoseIDsAreItsAddresses(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, "")
	for revision, want := range []counts{{Added: 1}, {Updated: 1}} {
		server, book := site.New(t), site.Book{ID: "1", Title: "Emma", Author: "Ann", Revision: revision}
		server.Put("/files/1", book.Bytes())
		server.Put("/shelf", site.CatalogPage("Shelf", strings.Replace(book.Entry(), "urn:test:", server.URL+"/book/", 1)))
		s.Configure(t, server.Outline("Home", "/shelf", ""))
		s.Sync(t).Want(t, 0, want)
	}
}
