package servers

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web/webtest"
)

// lenient takes anyone but Ann for a guest, as Calibre-Web with anonymous browsing did up to 0.6.21.
func lenient(isMember func(*http.Request) bool, members, guests int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		books, folders := guests, folder("Shelves", "/opds/shelfindex")
		if isMember(r) {
			books, folders = members, folders+folder("Read Books", "/opds/readbooks")
		}
		switch {
		case r.URL.Path == "/opds":
			fmt.Fprint(w, feed("Home", folders))
		case strings.HasPrefix(r.URL.Path, "/file/"):
			listing(0)(w, r)
		default:
			fmt.Fprint(w, feed("Home", (&server{books: books}).all(book)))
		}
	}
}

func nobody(*http.Request) bool { return false }

func hasCookie(r *http.Request) bool { return r.Header.Get("Cookie") == "id=ann" }

func TestGuestsViewForALoginThatHasWorkedRemovesNothing(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	for name, c := range map[string]struct {
		before            http.HandlerFunc
		path, login, then string
	}{
		"the password changed on the server": {lenient(isAnn, 4, 3), "/opds/shelf/1", annsLogin, annsLogin},
		"a server of no known kind":          {lenient(isAnn, 4, 3), "/list", annsLogin, annsLogin},
		"guests were let in meanwhile":       {webtest.Basic("ann", "secret", lenient(isAnn, 4, 3)), "/list", annsLogin, annsLogin},
		"the password mistyped in the file":  {lenient(isAnn, 4, 3), "/list", annsLogin, `user="ann" password="secert" `},
		"the cookie expired":                 {lenient(hasCookie, 4, 3), "/list", `cookie="id=ann" `, `cookie="id=ann" `},
	} {
		t.Run(name, func(t *testing.T) {
			s := serveChanging(t, c.before)
			library := testkit.NewLibrary(t, source(s.URL+c.path, c.login+`mirror="true"`))
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 4})
			s.become(lenient(nobody, 4, 3))
			library.Configure(t, source(s.URL+c.path, c.then+`mirror="true"`))
			for range 2 {
				testkit.Contains(t, library.Sync(t).Want(t, 0, testkit.Counts{}).Problems(), "only what a guest sees", `confirmRemove="1"`)
			}
			library.Sync(t, "--confirm-removals").Want(t, 0, testkit.Counts{Removed: 1})
			s.become(lenient(nobody, 4, 2))
			library.Sync(t).Want(t, 0, testkit.Counts{Removed: 1})
		})
	}
}

func TestOwnerHearsOfAGuestsViewWithoutMirror(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := serveChanging(t, lenient(isAnn, 2, 0))
	library := testkit.NewLibrary(t, source(s.URL+"/opds/shelf/1", annsLogin))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	s.become(lenient(nobody, 2, 0))
	testkit.Contains(t, library.Sync(t).Problems(), "only what a guest sees")
	s.become(lenient(isAnn, 0, 0))
	if problems := library.Sync(t).Problems(); problems != "" {
		t.Errorf("a shelf that its owner emptied: %s", problems)
	}
	library.Configure(t, source(s.URL+"/opds", `user="ann" password="secert" path="Read Books"`))
	testkit.Contains(t, library.Sync(t).Problems(), "check the password")
}

func TestMirrorWorksWhileTheLoginDoes(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	filesOnly := func(books int) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			if handler := lenient(nobody, 0, books); strings.HasPrefix(r.URL.Path, "/file/") {
				webtest.Basic("ann", "secret", handler)(w, r)
			} else {
				handler(w, r)
			}
		}
	}
	for name, c := range map[string]struct {
		path   string
		server func(books int) http.HandlerFunc
	}{
		"the last private book leaves": {"/opds/shelf/1", func(books int) http.HandlerFunc { return lenient(isAnn, books, 2) }},
		"guests see less":              {"/list", func(books int) http.HandlerFunc { return lenient(isAnn, books, 1) }},
		"the login is ignored":         {"/list", func(books int) http.HandlerFunc { return lenient(nobody, 0, books) }},
		"only files need it":           {"/list", filesOnly},
		"guests are refused":           {"/list", func(books int) http.HandlerFunc { return webtest.Basic("ann", "secret", lenient(isAnn, books, 0)) }},
	} {
		t.Run(name, func(t *testing.T) {
			s := serveChanging(t, c.server(3))
			library := testkit.NewLibrary(t, source(s.URL+c.path, annsLogin+`mirror="true"`))
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 3})
			s.become(c.server(2))
			library.Sync(t).Want(t, 0, testkit.Counts{Removed: 1})
		})
	}
}

func TestServerThatRefusesGuestsGetsOneBareRequest(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	for attributes, later := range map[string]int{"": 1, `mirror="true"`: 3} {
		s := serveChanging(t, webtest.Basic("ann", "secret", lenient(isAnn, 2, 0)))
		library := testkit.NewLibrary(t, source(s.URL+"/opds/shelf/1", annsLogin+attributes))
		library.Sync(t)
		s.become(webtest.Basic("ann", "secret", lenient(isAnn, later, 0)))
		if library.Sync(t); s.count("") != 1 {
			t.Errorf("with %q: %d requests had no login", attributes, s.count(""))
		}
	}
}
