package servers

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web/webtest"
)

const annsLogin = `user="ann" password="secret" `

func isAnn(r *http.Request) bool {
	user, password, _ := r.BasicAuth()
	return user == "ann" && password == "secret"
}

// listing serves the first books at any address but those of their files. Every list has the same tag.
func listing(books int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if n, isFile := strings.CutPrefix(r.URL.Path, "/file/"); isFile {
			w.Write(epub(number(n)))
			return
		}
		if w.Header().Set("ETag", `"list"`); r.Header.Get("If-None-Match") == `"list"` {
			w.WriteHeader(http.StatusNotModified)
			return
		}
		fmt.Fprint(w, feed("Books", (&server{books: books}).all(book)))
	}
}

// withGuests shows Ann three books and anyone else one, and never asks who is there.
func withGuests(w http.ResponseWriter, r *http.Request) {
	if isAnn(r) {
		listing(3)(w, r)
	} else {
		listing(1)(w, r)
	}
}

// changing is a server whose owner changes its settings between passes.
type changing struct {
	*webtest.Server
	handler atomic.Pointer[http.HandlerFunc]
}

func serveChanging(t *testing.T, first http.HandlerFunc) *changing {
	c := &changing{}
	c.become(first)
	c.Server = webtest.Serve(t, func(w http.ResponseWriter, r *http.Request) { (*c.handler.Load())(w, r) })
	return c
}

func (c *changing) become(handler http.HandlerFunc) { c.handler.Store(&handler) }

func (c *changing) count(scheme string) (count int) {
	for _, r := range c.Requests("") {
		if sent, _, _ := strings.Cut(r.Header.Get("Authorization"), " "); sent == scheme {
			count++
		}
	}
	return count
}

func annsDigest(next http.HandlerFunc) http.HandlerFunc {
	return (&webtest.Digest{User: "ann", Password: "secret", Algorithm: "MD5"}).Guard(next)
}

func TestEveryCommandLogsInWhereGuestsAreWelcome(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := serveChanging(t, withGuests)
	library := testkit.NewLibrary(t, source(s.URL+"/list", annsLogin+`mirror="true"`))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 3})
	bare := s.count("")
	library.Sync(t).Want(t, 0, testkit.Counts{})
	if s.count("") != bare {
		t.Error("the second pass asked as a guest")
	}
	testkit.Contains(t, library.Binary.Run(t, "browse", s.URL+"/list", "--user", "ann:secret").Stdout, title(3))
	other := testkit.NewLibrary(t, "")
	other.Run(t, "fetch", s.URL+"/list", "--user", "ann:secret")
	if files := other.Files(t); len(files) != 3 {
		t.Errorf("fetch brought %q", files)
	}
}

func TestGuestsAllowedLaterCostNoBook(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	for name, c := range map[string]struct {
		before http.HandlerFunc
		code   int
		says   string
	}{
		"after Basic":  {webtest.Basic("ann", "secret", listing(3)), 0, ""},
		"after Digest": {annsDigest(listing(3)), 1, "only what a guest sees"},
	} {
		t.Run(name, func(t *testing.T) {
			s := serveChanging(t, c.before)
			library := testkit.NewLibrary(t, source(s.URL+"/list", annsLogin+`mirror="true"`))
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 3})
			s.become(withGuests)
			pass := library.Sync(t).Want(t, c.code, testkit.Counts{Failed: c.code})
			testkit.Contains(t, pass.Problems(), c.says)
			if c.code != 0 && s.count("Basic") > 0 {
				t.Error("a server that had wanted Digest got Basic")
			}
		})
	}
}

func TestDigestServerWithAnOpenListGetsNoBasic(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	podcast := webtest.Text(`<rss version="2.0"><channel><title>Club</title><item><title>Tale 1</title>
		<enclosure url="/file/1" type="application/epub+zip"/></item></channel></rss>`)
	for name, c := range map[string]struct {
		list   http.HandlerFunc
		noHead bool
	}{"a catalog": {listing(1), false}, "one that knows no HEAD": {listing(1), true}, "a feed": {podcast, false}} {
		t.Run(name, func(t *testing.T) {
			files := annsDigest(listing(0))
			s := serveChanging(t, func(w http.ResponseWriter, r *http.Request) {
				switch {
				case c.noHead && r.Method == http.MethodHead:
					w.WriteHeader(http.StatusNotImplemented)
				case strings.HasPrefix(r.URL.Path, "/file/"):
					files(w, r)
				default:
					c.list(w, r)
				}
			})
			library := testkit.NewLibrary(t, source(s.URL+"/list", annsLogin+`mirror="true"`))
			for pass := range 2 {
				if got := library.Sync(t); got.Problems() != "" || s.count("Basic") > 0 || len(s.Requests("/file/")) == 0 {
					t.Fatalf("pass %d: %d requests had Basic\n%s", pass, s.count("Basic"), got.Result)
				}
			}
		})
	}
}

func TestPasswordIsOfferedBesideAHeader(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := webtest.Serve(t, withGuests)
	testkit.NewLibrary(t, source(s.URL+"/list", annsLogin+`header="X-Gate: 1"`)).Sync(t).Want(t, 0, testkit.Counts{Added: 3})
}

func TestLoginIsSentWhereAGuestIsTurnedAway(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	for name, turnAway := range map[string]http.HandlerFunc{
		"with 403":         webtest.Status(http.StatusForbidden),
		"to a login page":  webtest.Status(http.StatusFound, "Location", "/login"),
		"to a public list": webtest.Status(http.StatusFound, "Location", "/public"),
	} {
		t.Run(name, func(t *testing.T) {
			s := serveChanging(t, func(w http.ResponseWriter, r *http.Request) {
				switch {
				case r.URL.Path == "/login":
					fmt.Fprint(w, `<html><body><input type="password"></body></html>`)
				case r.URL.Path == "/public", isAnn(r):
					withGuests(w, r)
				default:
					turnAway(w, r)
				}
			})
			testkit.NewLibrary(t, source(s.URL+"/opds/mine", annsLogin)).Sync(t).Want(t, 0, testkit.Counts{Added: 3})
		})
	}
}

func TestFeedWithMoreForMembersIsReadWithTheLogin(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	s := webtest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		if fmt.Fprint(w, `<rss version="2.0"><channel><title>Club</title>`); isAnn(r) {
			fmt.Fprint(w, `<item><title>For members</title><description>Text.</description></item>`)
		}
		fmt.Fprint(w, `</channel></rss>`)
	})
	testkit.NewLibrary(t, `<outline text="Club" xmlUrl="`+s.URL+`/club" `+annsLogin+`/>`).Sync(t).Want(t, 0, testkit.Counts{Added: 1})
}

func TestServerThatMovesIsNotListedAsAGuest(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	for _, status := range []int{http.StatusMovedPermanently, http.StatusFound} {
		s, moved := serveChanging(t, withGuests), webtest.Serve(t, withGuests)
		library := testkit.NewLibrary(t, source(s.URL+"/list", annsLogin+`mirror="true"`))
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 3})
		s.become(webtest.Status(status, "Location", moved.URL+"/list"))
		for range 2 {
			testkit.Contains(t, library.Sync(t).Want(t, 1, testkit.Counts{Failed: 1}).Problems(), "has moved to "+moved.URL)
		}
	}
}

func TestServerThatAlwaysSendsItsMembersOnKeepsWorking(t *testing.T) {
	testkit.Slow(t)
	inParallel(t)
	store := webtest.Serve(t, listing(3))
	s := webtest.Serve(t, webtest.Basic("ann", "secret", webtest.Status(http.StatusFound, "Location", store.URL+"/list")))
	library := testkit.NewLibrary(t, source(s.URL+"/list", annsLogin))
	for _, added := range []int{3, 0, 0} {
		if pass := library.Sync(t).Want(t, 0, testkit.Counts{Added: added}); pass.Problems() != "" {
			t.Error(pass.Problems())
		}
	}
}
