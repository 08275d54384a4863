package servers

import (
	"cmp"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"readersync/internal/testkit"
)

const (
	feedType       = "application/atom+xml;profile=opds-catalog"
	navigationType = feedType + ";kind=navigation"
	entryType      = "application/atom+xml;type=entry;profile=opds-catalog"
	epubType       = "application/epub+zip"
	mobiType       = "application/x-mobipocket-ebook"
	adeptType      = "application/vnd.adobe.adept+xml"

	opdsRel     = "http://opds-spec.org/"
	acquisition = opdsRel + "acquisition"
	openAccess  = acquisition + "/open-access"
	revoke      = "http://librarysimplified.org/terms/rel/revoke"

	longAgo  = "<updated>2020-01-02T03:04:05Z</updated>"
	byAda    = "<author><name>Ada Quill</name></author>"
	toEPUB   = `<opds:indirectAcquisition type="application/epub+zip"/>`
	pageSize = 2
)

// server holds books numbered from 1, and serves one request at a time. Any
// request that has no route fails the test: borrow, revoke and buy links have none.
type server struct {
	URL string
	t   *testing.T
	mux *http.ServeMux
	// admits checks a request's login.
	admits func(*http.Request) bool

	mu        sync.Mutex
	books     int
	downloads []int
	clock     time.Time
}

func newServer(t *testing.T, books int) *server {
	s := &server{t: t, mux: http.NewServeMux(), books: books, clock: time.Now()}
	s.mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		t.Errorf("%s must never be requested", r.RequestURI)
		http.NotFound(w, r)
	})
	listener := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.clock = s.clock.Add(time.Second); s.admits != nil && !s.admits(r) {
			w.Header().Set("WWW-Authenticate", `Basic realm="books"`)
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, "<html><body>Please sign in.</body></html>")
			return
		}
		s.mux.ServeHTTP(w, r)
	}))
	t.Cleanup(listener.Close)
	s.URL = listener.URL
	return s
}

func (s *server) requireLogin(user, password string) {
	s.admits = func(r *http.Request) bool {
		u, p, ok := r.BasicAuth()
		return ok && u == user && p == password
	}
}

func (s *server) addBook() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.books++
}

// wantDownloads checks which books were sent since the last call.
func (s *server) wantDownloads(want ...int) {
	s.t.Helper()
	s.mu.Lock()
	defer s.mu.Unlock()
	if slices.Sort(s.downloads); !slices.Equal(s.downloads, want) {
		s.t.Errorf("the server sent books %v, want %v", s.downloads, want)
	}
	s.downloads = nil
}

// now is an `updated` that is the time of the request, with no zone.
func (s *server) now() string {
	return "<updated>" + s.clock.UTC().Format("2006-01-02T15:04:05") + "</updated>"
}

func (s *server) route(pattern, mediaType string, body func(*http.Request) string) {
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", mediaType)
		fmt.Fprint(w, body(r))
	})
}

func (s *server) fixed(pattern, mediaType, body string) {
	s.route(pattern, mediaType, func(*http.Request) string { return body })
}

// files serves the book whose number is the pattern's {n}.
func (s *server) files(pattern, mediaType string, content func(n int) []byte) {
	s.route(pattern, mediaType, func(r *http.Request) string {
		n := number(r.PathValue("n"))
		s.downloads = append(s.downloads, n)
		return string(content(n))
	})
}

func (s *server) covers(pattern string) { s.fixed(pattern, "image/jpeg", string(testkit.JPEG(30, 40))) }

// page gives the entries from an offset on, and the link to the next page if there is one.
func (s *server) page(offset int, next string, entries func(n int) string) string {
	var out string
	if offset+pageSize < s.books {
		out = link("next", navigationType, next)
	}
	for n := offset + 1; n <= min(offset+pageSize, s.books); n++ {
		out += entries(n)
	}
	return out
}

func (s *server) all(entries func(n int) string) string {
	var out string
	for n := 1; n <= s.books; n++ {
		out += entries(n)
	}
	return out
}

// number reads the digits at the start of text.
func number(text string) int {
	n, _ := strconv.Atoi(strings.TrimSuffix(text, strings.TrimLeft(text, "0123456789")))
	return n
}

func query(r *http.Request, name string, otherwise int) int {
	return cmp.Or(number(r.URL.Query().Get(name)), otherwise)
}

func title(n int) string { return fmt.Sprint("Tale ", n) }

func epub(n int) []byte { return testkit.EPUB(title(n)) }

func feed(name string, parts ...string) string {
	return `<?xml version="1.0" encoding="UTF-8"?><feed xmlns="http://www.w3.org/2005/Atom" xmlns:opds="http://opds-spec.org/2010/catalog">` +
		"<id>urn:uuid:the-same-for-every-feed</id><title>" + name + "</title>" + strings.Join(parts, "") + "</feed>"
}

func link(rel, mediaType, href string, inner ...string) string {
	return fmt.Sprintf(`<link rel="%s" type="%s" href="%s">%s</link>`, rel, mediaType, html.EscapeString(href), strings.Join(inner, ""))
}

func entry(id, name string, parts ...string) string {
	return "<entry><id>" + html.EscapeString(id) + "</id><title>" + name + "</title>" + strings.Join(parts, "") + "</entry>"
}

func folder(name, href string) string {
	return entry(href, name, link("subsection", navigationType, href))
}

// book is an entry with no oddity, whose file is at /file/N.
func book(n int) string {
	return entry(fmt.Sprint("urn:book:", n), title(n), byAda, fmt.Sprintf("<updated>2020-01-%02dT00:00:00Z</updated>", n), link(acquisition, epubType, fmt.Sprint("/file/", n)))
}

func source(address, attributes string) string {
	return fmt.Sprintf(`<outline type="opds" text="Home" xmlUrl="%s" %s/>`, html.EscapeString(address), attributes)
}

// inParallel builds the program first, or every parallel test would build its own.
func inParallel(t *testing.T) {
	testkit.Build(t)
	t.Parallel()
}
