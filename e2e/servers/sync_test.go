package servers

import (
	"bytes"
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func TestEveryServerDeliversEachBookOnce(t *testing.T) {
	testkit.Slow(t)
	const login = `user="ann" password="secret" `
	for _, c := range []struct {
		name             string
		imitate          func(*server)
		path, attributes string
		ext              string           // ".epub" if empty.
		content          func(int) []byte // epub if nil.
		skipped          int
	}{
		{name: "Calibre-Web", imitate: calibreWeb, path: "/opds", attributes: login},
		{name: "Calibre-Web's shelf", imitate: calibreWeb, path: "/opds", attributes: login + `path="Shelves/To read"`},
		{name: "Kavita", imitate: kavita, path: kavitaRoot},
		{name: "Kavita's list", imitate: kavita, path: kavitaRoot, attributes: `path="Want to Read"`},
		{name: "Komga", imitate: komga, path: "/opds/v1.2/catalog", attributes: `header="X-API-Key: canary-key"`, ext: ".cbz", content: comic},
		{name: "BookLore", imitate: bookLore, path: "/api/v1/opds", attributes: login + `path="Shelves/Sea &amp; Sky"`},
		{name: "COPS", imitate: cops, path: "/cops/feed.php"},
		{name: "Standard Ebooks", imitate: standardEbooks, path: "/feeds/opds", attributes: `user="patron@example.org"`},
		{name: "Gutenberg", imitate: gutenberg, path: "/ebooks.opds/"},
		{name: "Palace", imitate: palace, path: "/lib/", attributes: `user="23333" password="1234"`, skipped: 3},
		{name: "+zip", imitate: zipped, path: "/opds", ext: ".fb2", content: fb2},
		{name: "abs-opds", imitate: audiobookshelf, path: "/opds/libraries/main", attributes: login},
		{name: "OPDS 2", imitate: opds2, path: "/v2/catalog"},
	} {
		t.Run(c.name, func(t *testing.T) {
			inParallel(t)
			s := newServer(t, 4)
			c.imitate(s)
			library := testkit.NewLibrary(t, source(s.URL+c.path, c.attributes))
			pass := func(want ...int) {
				t.Helper()
				result := library.Sync(t).Want(t, 0, testkit.Counts{Added: len(want), Skipped: c.skipped})
				s.wantDownloads(want...)
				if strings.Contains(result.Stdout+result.Stderr, "canary") {
					t.Errorf("a key is in the output:\n%s", result.Result)
				}
			}
			pass(1, 2, 3, 4)
			pass()
			s.addBook() // On a page of its own.
			pass(5)

			if c.content == nil {
				c.content = epub
			}
			var names []string
			for n := 1; n <= 5; n++ {
				names = append(names, "Books/Home/Ada Quill - "+title(n)+cmp.Or(c.ext, ".epub"))
			}
			testkit.Equal(t, library.Files(t), names...)
			for i, name := range names {
				if !bytes.Equal(library.Read(t, name), c.content(i+1)) {
					t.Errorf("%s is not the server's book", name)
				}
			}
		})
	}
}

func TestSkippedBooksGiveTheirReason(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := newServer(t, 0)
	s.fixed("/list", feedType, feed("List",
		entry("a", "Sold", link(acquisition+"/buy", "text/html", "/buy", `<opds:price currencycode="EUR">4.99</opds:price>`, toEPUB)),
		entry("b", "Locked", link(acquisition, adeptType, "/voucher", toEPUB)),
		entry("c", "Held", link(acquisition+"/borrow", entryType, "/hold", toEPUB, `<opds:availability status="reserved"/>`)),
		entry("d", "Spoken", link(acquisition, "audio/mpeg", "/audio")),
		entry("e", "Lent", link(acquisition+"/borrow", entryType, "/borrow/1", toEPUB)),
		entry("f", "Tasted", link(acquisition+"/sample", epubType, "/file/2"))))
	library := testkit.NewLibrary(t, source(s.URL+"/list", ""))
	pass := library.Sync(t).Want(t, 0, testkit.Counts{Skipped: 6})
	testkit.Contains(t, pass.Problems(), "Sold", "4.99 EUR", "Locked", "Adobe DRM", "Held", "on hold", "audio/mpeg", `borrow="true"`, `samples="true"`)

	s.files("/borrow/{n}", entryType, func(n int) []byte { return []byte(book(n + 10)) })
	s.files("/file/{n}", epubType, epub)
	library.Configure(t, source(s.URL+"/list", `borrow="true" samples="true"`))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2, Skipped: 4})
	library.Sync(t).Want(t, 0, testkit.Counts{Skipped: 4})
	s.wantDownloads(1, 2, 11) // One loan, the sample, and the lent file.
}

func TestALinkThatFailsGivesWayToTheNext(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := newServer(t, 0)
	s.fixed("/list", feedType, feed("List",
		entry("a", "Second link", link(acquisition, epubType, "/thanks"), link(acquisition, epubType, "/file/1")),
		entry("b", "Partial", link("alternate", entryType, "/complete")),
		entry("c", "Stale link", link(acquisition, epubType, "/thanks"), link("alternate", entryType, "/fresh"))))
	s.fixed("/thanks", "text/html", "<html><body>Thank you!</body></html>")
	s.fixed("/complete", entryType, book(2))
	s.fixed("/fresh", entryType, book(3))
	s.files("/file/{n}", epubType, epub)
	testkit.NewLibrary(t, source(s.URL+"/list", "")).Sync(t).Want(t, 0, testkit.Counts{Added: 3})
	s.wantDownloads(1, 2, 3)
}

func TestAPagingLoopIsReportedAndRemovesNothing(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := newServer(t, 2)
	s.route("/list", feedType, func(r *http.Request) string {
		if s.books == 2 {
			return feed("List", book(1), book(2))
		}
		return feed("List", link("next", feedType, fmt.Sprint("/list?page=", query(r, "page", 1)+1)), book(3), book(1))
	})
	s.files("/file/{n}", epubType, epub)
	library := testkit.NewLibrary(t, source(s.URL+"/list", `mirror="true"`))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	s.addBook()
	pass := library.Sync(t)
	if pass.Code != 3 || pass.Added != 1 || len(library.Files(t)) != 3 {
		t.Errorf("the library holds %q after %s", library.Files(t), pass.Result)
	}
	testkit.Contains(t, pass.Problems(), "loop")
}

func TestARootWithNoNewestListsTheChoices(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := newServer(t, 0)
	bookLore(s)
	pass := testkit.NewLibrary(t, source(s.URL+"/api/v1/opds", `user="ann" password="secret"`)).Sync(t)
	if pass.Code == 0 {
		t.Errorf("nothing was done, yet: %s", pass.Result)
	}
	testkit.Contains(t, pass.Problems(), "set path", `"Shelves"`)
}

func TestSubscriptions(t *testing.T) {
	testkit.Slow(t)
	subscribed := func(t *testing.T, attributes string) (*server, testkit.Library) {
		inParallel(t)
		s := newServer(t, 3)
		s.fixed("/opds", feedType, feed("Root", link(opdsRel+"subscriptions", feedType, "/subscriptions")))
		s.files("/file/{n}", epubType, epub)
		return s, testkit.NewLibrary(t, source(s.URL+"/opds", attributes))
	}
	t.Run("a feed of issues", func(t *testing.T) {
		s, library := subscribed(t, `keep="2"`)
		s.route("/subscriptions", feedType, func(*http.Request) string { return feed("The Weekly", s.all(book)) })
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
		s.addBook()
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 1, Removed: 1})
		testkit.Equal(t, library.Files(t), "Periodicals/The Weekly/Tale 3.epub", "Periodicals/The Weekly/Tale 4.epub")
		s.wantDownloads(2, 3, 4)
	})
	t.Run("a feed for each periodical", func(t *testing.T) {
		s, library := subscribed(t, `keep="1"`)
		s.fixed("/subscriptions", feedType, feed("Mine", folder("Daily", "/daily"), folder("Monthly", "/monthly")))
		s.fixed("/daily", feedType, feed("Issues", book(9), book(8), book(7)))
		s.fixed("/monthly", feedType, feed("Issues", book(2), book(1)))
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
		library.Sync(t).Want(t, 0, testkit.Counts{})
		testkit.Equal(t, library.Files(t), "Periodicals/Daily/Tale 9.epub", "Periodicals/Monthly/Tale 2.epub")
	})
	t.Run("news feeds and a list of them", func(t *testing.T) {
		s, library := subscribed(t, `fulltext="never"`)
		s.fixed("/subscriptions", feedType, feed("Mine",
			entry("a", "Town", link("alternate", "application/rss+xml", "/news/town")), entry("b", "More", link("subsection", "text/x-opml", "/list"))))
		s.fixed("/list", "text/x-opml", testkit.OPML(`<outline text="Port" xmlUrl="`+s.URL+`/news/port"/>`))
		s.route("/news/{name}", "application/rss+xml", func(r *http.Request) string { return rss(r.PathValue("name")) })
		pass := library.Sync(t)
		if files := library.Files(t); pass.Code != 0 || len(files) == 0 || pass.Added != len(files) {
			t.Fatalf("the library holds %q after %s", files, pass.Result)
		}
		testkit.Contains(t, editionsText(t, library), "All is well in the town", "All is well in the port")
		library.Sync(t).Want(t, 0, testkit.Counts{})
	})
}
