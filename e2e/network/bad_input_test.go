package network_test

import (
	"encoding/json"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/web/webtest"
)

func TestBadSourceIsNamedAndOthersSync(t *testing.T) {
	testkit.Slow(t)
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		cause   string
	}{
		"unreachable":     {nil, "refused the connection"},
		"wrong password":  {webtest.Basic("ann", "another", nil), "password"},
		"web page":        {page(portalPage), "web page"},
		"not found":       {http.NotFound, "404"},
		"server error":    {webtest.Status(http.StatusBadGateway), "502"},
		"busy":            {webtest.Status(http.StatusTooManyRequests, "Retry-After", "3600"), "60 minutes"},
		"redirect loop":   {webtest.Status(http.StatusFound, "Location", "/opds"), "loop"},
		"cut catalog":     {cutAfter(300, shelf("One", "Two").serve), "cut short"},
		"not a web site":  {webtest.Raw("220 mail ready\r\n"), "web server"},
		"sign-in network": {webtest.Status(http.StatusNetworkAuthenticationRequired), "sign in"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			url := closedPort(t)
			if c.handler != nil {
				url = webtest.Serve(t, c.handler).URL
			}
			library := testkit.NewLibrary(t, source("Troubled", url+"/opds", `type="opds" user="ann" password="wrong-1"`)+goodSource(t))
			pass := library.Sync(t)
			if pass.Code != 3 || pass.Added != 1 || strings.Contains(pass.Problems(), "\n") {
				t.Fatalf("want one book, one sentence and exit code 3\n%s", pass.Result)
			}
			testkit.Contains(t, pass.Problems(), "Troubled", c.cause)
			testkit.Contains(t, string(library.Read(t, "readersync-status.log")), "Troubled", c.cause)
			wantBooks(t, library, "Steady")
			wantNoPartialFiles(t, library)
		})
	}
}

// closedPort returns a loopback URL that refuses connections. The port is the
// near end of a connection, so no other test's server can be given it.
func closedPort(t *testing.T) string {
	conn, err := net.Dial("tcp", webtest.Serve(t, nil).Listener.Addr().String())
	testkit.Must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return "http://" + conn.LocalAddr().String()
}

func TestBadBookIsNamedAndArrivesOnceMended(t *testing.T) {
	testkit.Slow(t)
	whole := string(book("Shaky"))
	for name, c := range map[string]struct {
		handler http.HandlerFunc
		cause   string
	}{
		"web page":           {page(portalPage), "web page"},
		"web page as EPUB":   {file([]byte(portalPage)), "web page"},
		"server error":       {webtest.Status(http.StatusInternalServerError), "500"},
		"too many requests":  {webtest.Status(http.StatusTooManyRequests, "Retry-After", "0"), "429"},
		"redirect loop":      {webtest.Status(http.StatusFound, "Location", "/books/Shaky"), "loop"},
		"length too large":   {webtest.Raw("HTTP/1.1 200 OK\r\nContent-Length: 900000\r\n\r\n" + whole), "cut short"},
		"length too small":   {webtest.Raw("HTTP/1.1 200 OK\r\nContent-Length: 150000\r\n\r\n" + whole), "Shaky"},
		"cut with no length": {webtest.Raw("HTTP/1.0 200 OK\r\n\r\n" + whole[:150000]), "Shaky"},
		"empty":              {webtest.Status(http.StatusOK), "Shaky"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := shelf("Shaky", "Steady").set("/books/Shaky", c.handler)
			library := testkit.NewLibrary(t, source("Home", webtest.Serve(t, s.serve).URL+"/opds"))
			pass := library.Sync(t).Want(t, 3, testkit.Counts{Added: 1, Failed: 1})
			testkit.Contains(t, pass.Problems(), "Home", "Shaky", c.cause)
			wantBooks(t, library, "Steady")
			if strings.Contains(pass.Stderr, "PK") {
				t.Errorf("the server's bytes reached the terminal\n%s", pass.Result)
			}

			s.set("/books/Shaky", file(book("Shaky")))
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
			wantBooks(t, library, "Shaky", "Steady")
			wantNoPartialFiles(t, library)
		})
	}
}

func TestBookPastTheLimitIsRefusedUnread(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := webtest.Serve(t, shelf("Huge", "Steady").set("/books/Huge", webtest.Raw("HTTP/1.1 200 OK\r\nContent-Length: 4294967296\r\n\r\n")).serve)
	library := testkit.NewLibrary(t, source("Home", server.URL+"/opds"))
	testkit.Contains(t, library.Sync(t).Want(t, 3, testkit.Counts{Added: 1, Failed: 1}).Problems(), "Huge", "4 GiB")
	library.Sync(t)
	wantCount(t, "requests for the book", len(server.Requests("/books/Huge")), 1)
}

func TestPassingFailuresCostNothing(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := shelf("One", "Two", "Three")
	var seen sync.Map
	server := webtest.Serve(t, func(w http.ResponseWriter, r *http.Request) {
		handler := s.serve
		if _, again := seen.LoadOrStore(r.URL.Path, true); !again {
			handler = map[string]http.HandlerFunc{
				"/opds":        cutAfter(100, s.serve),
				"/books/One":   webtest.Status(http.StatusTooManyRequests, "Retry-After", "1"),
				"/books/Two":   webtest.Status(http.StatusServiceUnavailable),
				"/books/Three": webtest.Raw(""),
			}[r.URL.Path]
		}
		handler(w, r)
	})
	library := testkit.NewLibrary(t, source("Home", server.URL+"/opds"))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 3})
	wantBooks(t, library, "One", "Two", "Three")
}

func TestLongRetryAfterIsKeptBetweenPasses(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := webtest.Serve(t, webtest.Status(http.StatusTooManyRequests, "Retry-After", "36000"))
	library := testkit.NewLibrary(t, source("Busy", server.URL+"/opds"))
	first := library.Sync(t, "--background")
	var report struct{ Next time.Time }
	testkit.Must(t, json.Unmarshal([]byte(first.Stdout), &report))
	if time.Until(report.Next) < 9*time.Hour {
		t.Errorf("the next try is too soon\n%s", first.Result)
	}
	library.Sync(t, "--due")
	wantCount(t, "requests", len(server.Requests("/")), 1)
}

func TestCaptivePortalChangesNothing(t *testing.T) {
	testkit.Slow(t)
	for name, redirects := range map[string]bool{"answers 200 to everything": false, "redirects for good": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := shelf("One", "Two").set("/feed", feed(item("First", "", "Text.")))
			front := (&routes{}).set("/", s.serve)
			url := webtest.Serve(t, front.serve).URL
			s.set("/list", document("text/x-opml", []byte(testkit.OPML(source("Listed", url+"/feed", `fulltext="never"`)))))
			library := testkit.NewLibrary(t, source("Home", url+"/opds", `mirror="true"`)+`<outline text="List" type="include" url="`+url+`/list"/>`)
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 3})
			before := library.Files(t)

			front.set("/", page(portalPage))
			if redirects {
				front.set("/", webtest.Status(http.StatusMovedPermanently, "Location", webtest.Serve(t, page(portalPage)).URL))
			}
			pass := library.Sync(t)
			if pass.Code == 0 || pass.Added+pass.Removed != 0 || !slices.Equal(library.Files(t), before) {
				t.Fatalf("the library now holds %q\n%s", library.Files(t), pass.Result)
			}
			testkit.Contains(t, pass.Problems(), "Home", "Listed", "web page")

			front.set("/", s.serve)
			library.Sync(t).Want(t, 0, testkit.Counts{})
		})
	}
}
