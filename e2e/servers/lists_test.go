package servers

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web/webtest"
)

// pages serves bodies by their addresses, a path as a redirect, and books at /file/N.
func pages(bodies map[string]string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		switch body, found := bodies[r.RequestURI]; {
		case strings.HasPrefix(r.URL.Path, "/file/"):
			listing(0)(w, r)
		case !found:
			http.NotFound(w, r)
		case strings.HasPrefix(body, "/"):
			http.Redirect(w, r, body, http.StatusFound)
		default:
			fmt.Fprint(w, body)
		}
	}
}

func TestListThatIsNotWholeRemovesNothingAndSaysSo(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	first := link("next", feedType, "/list?page=2") + book(1) + book(2)
	for name, c := range map[string]struct {
		later map[string]string
		says  string
	}{
		"short of its total":     {map[string]string{"/list": feed("Sea", "<totalResults>3</totalResults>", first), "/list?page=2": feed("Sea")}, "announced 3"},
		"another at page two":    {map[string]string{"/list": feed("Sea", first), "/list?page=2": "/new", "/new": feed("New", book(1))}, "another list"},
		"another from the start": {map[string]string{"/list": "/public", "/public": feed("Public", book(1), book(2))}, "another list"},
	} {
		t.Run(name, func(t *testing.T) {
			s := serveChanging(t, pages(map[string]string{"/list": feed("Sea", first), "/list?page=2": feed("Sea", book(3))}))
			library := testkit.NewLibrary(t, source(s.URL+"/list", `mirror="true"`))
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 3})
			s.become(pages(c.later))
			for range 2 {
				pass := library.Sync(t)
				if testkit.Contains(t, pass.Problems(), c.says); pass.Removed > 0 {
					t.Fatalf("a book was removed\n%s", pass.Result)
				}
			}
		})
	}
}

func TestShelfThatGivesWayToTheNewestBooksIsReported(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	root := func(more string) http.HandlerFunc {
		return pages(map[string]string{
			"/opds": feed("Home", more, folder("Newest", "/new")), "/mine": feed("Mine", book(1)), "/new": feed("Newest", book(3), book(2), book(1)),
		})
	}
	for _, attributes := range []string{"", `limit="2"`} {
		s := serveChanging(t, root(link(opdsRel+"shelf", feedType, "/mine")))
		library := testkit.NewLibrary(t, source(s.URL+"/opds", attributes))
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
		s.become(root(""))
		testkit.Contains(t, library.Sync(t).Problems(), "another list")
		if again := library.Sync(t).Problems(); strings.Contains(again, "another list") {
			t.Errorf("it was said twice: %s", again)
		}
	}
}

func TestReadingListIsSyncedWhole(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	const books = 104
	all := (&server{books: books}).all(book)
	s := webtest.Serve(t, pages(map[string]string{"/opds/v1.2/readlists/0AB": feed("Été", all), "/opds/v1.2/books": feed("Livres", all)}))
	for path, want := range map[string]int{"/opds/v1.2/readlists/0AB": books, "/opds/v1.2/books": 100} {
		testkit.NewLibrary(t, source(s.URL+path, "")).Sync(t, "--dry-run").Want(t, 0, testkit.Counts{Added: want})
	}
}

func TestSeriesIndexAndTagsReachNamesAndFilters(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	described := func(n int, lines string) string {
		return strings.Replace(book(n), "</entry>", `<content type="xhtml"><div>`+lines+`</div></content></entry>`, 1)
	}
	s := webtest.Serve(t, pages(map[string]string{"/list": feed("Список",
		described(1, "ТЕГИ: Море<br/>СЕРИИ: Приливы [1.5]<br/>"), described(2, "ТЕГИ: Небо<br/>СЕРИИ: Ветра [1]<br/>"))}))
	library := testkit.NewLibrary(t, source(s.URL+"/list", `name="{series} {index} - {title}" include="Море"`))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	testkit.Equal(t, library.Files(t), "Books/Home/Приливы 1.5 - Tale 1.epub")
}

func TestFrontPageServesEveryCommand(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := webtest.Serve(t, pages(map[string]string{
		"/comics/dashboard":         `<!doctype html><html><title>Komga</title><div id="app"></div>`,
		"/comics/opds/v1.2/catalog": feed("Komga", book(1)),
	}))
	front := s.URL + "/comics/dashboard"
	library := testkit.NewLibrary(t, source(front, ""))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	looks := len(s.Requests("/comics/dashboard"))
	if library.Sync(t).Want(t, 0, testkit.Counts{}); len(s.Requests("/comics/dashboard")) != looks {
		t.Error("the second pass looked for the catalog again")
	}
	testkit.Contains(t, library.Binary.Run(t, "browse", front).Stdout, title(1))

	other := testkit.NewLibrary(t, "")
	testkit.Contains(t, other.Run(t, "fetch", front).Stdout, "1 added")
	other.Run(t, "add", front)
	testkit.Contains(t, string(other.Read(t, "readersync.opml")), s.URL+"/comics/opds/v1.2/catalog")
}

func TestSiteWhoseDeclaredFeedIsDeadGivesItsUsualOne(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := webtest.Serve(t, pages(map[string]string{
		"/":     `<!doctype html><html><link rel="alternate" type="application/rss+xml" href="/old"><a href="/about">About</a>`,
		"/feed": `<rss version="2.0"><channel><title>Town</title><item><title>Fair</title><description>Text.</description></item></channel></rss>`,
	}))
	testkit.NewLibrary(t, `<outline text="Town" xmlUrl="`+s.URL+`/"/>`).Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	library := testkit.NewLibrary(t, "")
	library.Run(t, "add", s.URL)
	testkit.Contains(t, string(library.Read(t, "readersync.opml")), s.URL+"/feed")
}

func TestSecretsLeaveTitlesAndOtherSourcesAlone(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	const name = "Mastering TypeScript on a1b2c3d4e5f6 with python3 and Lynx2.9"
	s := webtest.Serve(t, pages(map[string]string{
		"/list":                feed("Books", strings.Replace(book(1), title(1), name, 1)),
		"/a1b2c3d4e5f6":        feed("Empty", link("start", navigationType, "/")),
		"/tags?key=TypeScript": feed("Empty", link("start", navigationType, "/")),
	}))
	library := testkit.NewLibrary(t, source(s.URL+"/list", `user="ann" password="TypeScript" header="User-Agent: Lynx2.9"`)+
		source(s.URL+"/a1b2c3d4e5f6", `user="bob" password="python3"`)+source(s.URL+"/tags?key=TypeScript", ""))
	testkit.Contains(t, library.Run(t, "sync").Stderr, name)
	testkit.Equal(t, library.Files(t), "Books/Home/Ada Quill - "+name+".epub")
}
