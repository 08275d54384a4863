package setup

import (
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"readersync/internal/testkit"
)

const (
	user     = "ida"
	password = "hunter2"
)

// site is a server with a catalog that needs a login and a choice of shelf, two feeds, and pages that link them.
type site struct {
	*httptest.Server
	mu    sync.Mutex
	pages map[string]string
	// logins holds the paths that were sent a login.
	logins []string
}

func catalog(title, entries string) string {
	return `<feed xmlns="http://www.w3.org/2005/Atom"><id>` + title + `</id><title>` + title + `</title>` +
		`<link rel="start" href="/opds" type="application/atom+xml;profile=opds-catalog;kind=navigation"/>` + entries + `</feed>`
}

func folder(title, href string) string {
	return `<entry><id>` + href + `</id><title>` + title + `</title>` +
		`<link rel="subsection" href="` + href + `" type="application/atom+xml;profile=opds-catalog"/></entry>`
}

func book(title string) string {
	return `<entry><id>` + title + `</id><title>` + title + `</title><author><name>A. Madeup</name></author>` +
		`<link rel="http://opds-spec.org/acquisition" type="application/epub+zip" href="/opds/` + title + `.epub"/></entry>`
}

func feed(title string) string {
	return `<rss version="2.0"><channel><title>` + html.EscapeString(title) + `</title><item><guid>1</guid><title>Story</title>` +
		`<description>The tide came in.</description></item></channel></rss>`
}

func page(hrefs ...string) string {
	text := "<!DOCTYPE html><html><head><title>Home</title>"
	for i, href := range hrefs {
		text += fmt.Sprintf(`<link rel="alternate" type="application/rss+xml" title="Link %d" href="%s">`, i+1, href)
	}
	return text + "</head><body>Welcome</body></html>"
}

func newSite(t *testing.T) *site {
	s := &site{pages: map[string]string{
		"/opds":            catalog("Attic", folder("Authors", "/opds/authors")+folder("Shelves", "/opds/shelves")),
		"/opds/authors":    catalog("Authors", ""),
		"/opds/shelves":    catalog("Shelves", folder("Done", "/opds/done")+folder("Up next", "/opds/next")),
		"/opds/done":       catalog("Done", book("Ebb")),
		"/opds/next":       catalog("Up next", book("Flood")),
		"/opds/Ebb.epub":   string(testkit.EPUB("Ebb")),
		"/opds/Flood.epub": string(testkit.EPUB("Flood")),
		"/feed":            feed("Harbour & sea"),
		"/sport":           feed("Sport"),
		"/":                page("/feed"),
		"/two":             page("/feed", "/sport"),
	}}
	s.Server = httptest.NewServer(s)
	t.Cleanup(s.Close)
	return s
}

func (s *site) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	name, secret, sent := r.BasicAuth()
	if sent {
		s.logins = append(s.logins, r.URL.Path)
	}
	switch text, ok := s.pages[r.URL.Path]; {
	case strings.HasPrefix(r.URL.Path, "/opds") && (name != user || secret != password):
		w.Header().Set("WWW-Authenticate", `Basic realm="books"`)
		w.WriteHeader(http.StatusUnauthorized)
	case !ok:
		http.NotFound(w, r)
	default:
		fmt.Fprint(w, text)
	}
}

// serve puts a page at a path, or takes it away if text is empty.
func (s *site) serve(path, text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.pages[path] = text; text == "" {
		delete(s.pages, path)
	}
}

func (s *site) loginsSeen() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return strings.Join(s.logins, " ")
}

func emptyLibrary(t *testing.T) testkit.Library {
	return testkit.Library{Dir: t.TempDir(), Binary: testkit.Build(t)}
}

// want fails the test unless a run ended with this code and said all these things.
func want(t *testing.T, r testkit.Result, code int, says ...string) testkit.Result {
	t.Helper()
	if r.Code != code {
		t.Fatalf("want exit code %d, got %s", code, r)
	}
	testkit.Contains(t, r.Stdout+r.Stderr, says...)
	if strings.Contains(r.Stdout+r.Stderr, password) {
		t.Fatalf("the password was printed: %s", r)
	}
	return r
}

func file(t *testing.T, library testkit.Library) string {
	t.Helper()
	return string(library.Read(t, "readersync.opml"))
}

// checkReport is what `check --json` prints.
type checkReport struct {
	Usable  bool
	Sources []struct {
		ID, Name, Edition, File string
		Line                    int
	}
	Problems []struct {
		File, Source, Text string
		Line               int
		Failed             bool
	}
	Unfetched []string
}

func check(t *testing.T, library testkit.Library) (checked checkReport) {
	t.Helper()
	testkit.Must(t, json.Unmarshal([]byte(library.Run(t, "check", "--json").Stdout), &checked))
	return checked
}

// wantListed compares the library's sources, each as "edition/name".
func wantListed(t *testing.T, library testkit.Library, want ...string) {
	t.Helper()
	var got []string
	checked := check(t, library)
	for _, s := range checked.Sources {
		got = append(got, s.Edition+"/"+s.Name)
	}
	if strings.Join(got, "|") != strings.Join(want, "|") || len(checked.Problems) > 0 {
		t.Fatalf("the sources are %q, want %q; problems: %v", got, want, checked.Problems)
	}
}
