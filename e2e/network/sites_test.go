// Package network_test holds the built binary to its promises about bad
// networks, logins, and documents that cannot be trusted.
package network_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"html"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
	"testing"

	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
	"readersync/internal/web/webtest"
)

const portalPage = `<!DOCTYPE html><html><head><title>Guest Wi-Fi</title></head><body><form><p>Sign in to go on.</p></form></body></html>`

// routes are the paths of a server, which can be changed between passes. "/" serves all others.
type routes struct {
	mu    sync.Mutex
	paths map[string]http.HandlerFunc
}

func (s *routes) set(path string, handler http.HandlerFunc) *routes {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.paths == nil {
		s.paths = map[string]http.HandlerFunc{}
	}
	s.paths[path] = handler
	return s
}

func (s *routes) serve(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	handler, found := s.paths[r.URL.Path]
	if !found {
		handler, found = s.paths["/"]
	}
	s.mu.Unlock()
	if !found {
		handler = http.NotFound
	}
	handler(w, r)
}

// shelf serves a catalog at /opds, and each book at /books/TITLE.
func shelf(titles ...string) *routes {
	s, entries := &routes{}, ""
	for _, title := range titles {
		entries += entry(title, "/books/"+title, "")
		s.set("/books/"+title, file(book(title)))
	}
	return s.set("/opds", catalog(entries))
}

func book(title string) []byte {
	return testkit.EPUB(title, testkit.Member{Name: "noise", Data: testkit.Noise(title[0], 200_000)})
}

func document(contentType string, content []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentType)
		site.File(content)(w, r)
	}
}

func file(content []byte) http.HandlerFunc { return document("application/epub+zip", content) }

func page(markup string) http.HandlerFunc { return document("text/html", []byte(markup)) }

func catalog(entries string) http.HandlerFunc {
	return document("application/atom+xml;profile=opds-catalog;kind=acquisition", site.CatalogPage("Shelf", entries))
}

func entry(title, href, more string) string {
	return fmt.Sprintf(`<entry><id>urn:book:%x</id><title>%s</title><author><name>Ann Onym</name></author>`+
		`<link rel="http://opds-spec.org/acquisition" type="application/epub+zip" href="%s"/>%s</entry>`,
		title, html.EscapeString(title), html.EscapeString(href), more)
}

func cover(href string) string {
	return fmt.Sprintf(`<link rel="http://opds-spec.org/image/thumbnail" type="image/jpeg" href="%s"/>`, html.EscapeString(href))
}

func feed(items string) http.HandlerFunc {
	return document("application/rss+xml", site.RSS(items))
}

func item(title, link, markup string) string {
	return fmt.Sprintf(`<item><title>%s</title><link>%s</link><description>%s</description></item>`,
		html.EscapeString(title), html.EscapeString(link), html.EscapeString(markup))
}

func source(name, url string, attributes ...string) string {
	return fmt.Sprintf(`<outline text="%s" xmlUrl="%s" %s/>`+"\n", name, html.EscapeString(url), strings.Join(attributes, " "))
}

// goodSource has one book, which must arrive whatever the other sources do.
func goodSource(t *testing.T) string {
	return source("Good", webtest.Serve(t, shelf("Steady").serve).URL+"/opds")
}

// cutAfter sends the start of what handler would, and hangs up.
func cutAfter(count int, handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		whole := httptest.NewRecorder()
		handler(whole, r)
		maps.Copy(w.Header(), whole.Header())
		w.WriteHeader(whole.Code)
		webtest.Send(w, whole.Body.Bytes()[:min(count, whole.Body.Len())])
		panic(http.ErrAbortHandler)
	}
}

func wantCount(t *testing.T, what string, got, want int) {
	t.Helper()
	if got != want {
		t.Errorf("got %d %s, want %d", got, what, want)
	}
}

// wantBooks checks that the library holds just these books, byte for byte.
func wantBooks(t *testing.T, library testkit.Library, titles ...string) {
	t.Helper()
	files := library.Files(t)
	if len(files) != len(titles) {
		t.Fatalf("got files %q, want the books %q", files, titles)
	}
	for _, title := range titles {
		if !slices.ContainsFunc(files, func(name string) bool { return bytes.Equal(library.Read(t, name), book(title)) }) {
			t.Errorf("none of %q is the book %s", files, title)
		}
	}
}

// everything returns each file under dir, with the members of archives unpacked.
func everything(t *testing.T, dir string) map[string]string {
	t.Helper()
	contents := map[string]string{}
	var add func(fs.FS, string)
	add = func(tree fs.FS, prefix string) {
		testkit.Must(t, fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() {
				return err
			}
			data, err := fs.ReadFile(tree, name)
			contents[prefix+name] = string(data)
			if archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data))); err == nil {
				add(archive, prefix+name+"!")
			}
			return err
		}))
	}
	add(os.DirFS(dir), "")
	return contents
}

func wantNoPartialFiles(t *testing.T, library testkit.Library) {
	t.Helper()
	for name := range everything(t, library.Dir) {
		if path.Ext(name) == safefile.TempSuffix {
			t.Errorf("%s is left", name)
		}
	}
}

// wantNowhere checks that no output, file or file name holds text, but the OPML file and its backup.
func wantNowhere(t *testing.T, text string, library testkit.Library, runs ...testkit.Result) {
	t.Helper()
	places := everything(t, library.Dir)
	delete(places, "readersync.opml")
	delete(places, "readersync.opml.bak")
	for i, run := range runs {
		places[fmt.Sprint("the output of run ", i)] = run.Stdout + run.Stderr
	}
	for name, content := range places {
		if at := strings.Index(name+content, text); at >= 0 {
			t.Errorf("%s holds %q: %.160q", name, text, (name + content)[max(0, at-80):])
		}
	}
}
