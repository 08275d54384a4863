package servers

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func rss(place string) string {
	return fmt.Sprintf(`<rss version="2.0"><channel><title>%s</title><item><guid>%[1]s</guid><title>Calm</title>
		<description>All is well in the %[1]s.</description></item></channel></rss>`, place)
}

// editionsText joins all that the library's EPUB files hold.
func editionsText(t *testing.T, library testkit.Library) string {
	t.Helper()
	var text strings.Builder
	for _, name := range library.Files(t) {
		data := library.Read(t, name)
		archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
		testkit.Must(t, err)
		for _, member := range archive.File {
			r, err := member.Open()
			testkit.Must(t, err)
			_, err = io.Copy(&text, r)
			testkit.Must(t, err)
		}
	}
	return text.String()
}

// shop has one of each kind of thing that an address can be.
func shop(t *testing.T) *server {
	s := newServer(t, 3)
	s.fixed("/opds", feedType, feed("Shop", link("start", feedType, "/opds"), link("search", "application/opensearchdescription+xml", "/description"),
		link(opdsRel+"sort/new", feedType, "/new"), folder("Tags", "/tags")))
	s.fixed("/tags", feedType, feed("Tags", folder("Sea/Sky", "/sea")))
	s.fixed("/sea", feedType, feed("Sea and sky", link("next", feedType, "/sea/2"), book(2),
		`<link rel="http://opds-spec.org/facet" href="/new" title="Newest" opds:facetGroup="Order" opds:activeFacet="true" thr:count="3"/>`,
		entry("sold", "Sold \u009b2J", link(acquisition+"/buy", epubType, "/buy", `<opds:price currencycode="EUR">4.99</opds:price>`))))
	s.fixed("/sea/2", feedType, feed("Sea and sky", book(3)))
	s.fixed("/new", feedType, feed("New", s.all(book)))
	s.fixed("/description", "application/xml", `<OpenSearchDescription><Url type="`+feedType+`" template="/search?q={searchTerms}&amp;by={atom:author?}"/></OpenSearchDescription>`)
	s.route("/search", feedType, func(r *http.Request) string {
		switch r.URL.RawQuery {
		case "q=second%20tale&by=":
			return feed("Found", book(2))
		case "q=&by=Ada":
			return feed("Found", book(1))
		}
		return feed("Found")
	})
	s.fixed("/entry", entryType, book(3))
	s.fixed("/publication", "application/opds-publication+json", `{"metadata":{"title":"Tale 2"},"links":[{"rel":"download","href":"/file/2"}]}`)
	s.fixed("/home", "text/html", `<html><head><link rel="alternate" type="application/rss+xml" href="/news"><link rel="related" type="`+feedType+`" href="/opds"></head></html>`)
	s.mux.HandleFunc("/header", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Link", `</opds>; rel="related"; type="`+feedType+`"`)
		fmt.Fprint(w, "<html><body>Welcome</body></html>")
	})
	s.fixed("/news", "application/rss+xml", rss("town"))
	s.fixed("/story", "text/html", "<html><head><title>Tides</title></head><body><article><h1>Tides</h1>"+
		strings.Repeat("<p>The tide came in at noon, as the tables had said that it would, and the boats went out with it.</p>", 20)+"</article></body></html>")
	s.files("/file/{n}", epubType, epub)
	s.files("/bundle/{n}", "application/zip", func(n int) []byte { return testkit.Zip(testkit.Member{Name: "a.epub", Data: epub(n)}) })
	return s
}

func TestFetchTakesEveryKindOfAddress(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		name, address string // HOST stands for the server.
		flags         []string
		books         []int
		text          string
	}{
		{name: "a catalog", address: "http://HOST/opds", flags: []string{"--limit", "2"}, books: []int{1, 2}},
		{name: "a folder", address: "http://HOST/opds", flags: []string{"--path", "tags/sea/sky"}, books: []int{2, 3}},
		{name: "an entry", address: "http://HOST/entry", books: []int{3}},
		{name: "an OPDS 2 publication", address: "http://HOST/publication", books: []int{2}},
		{name: "an opds link", address: "opds://HOST/entry", books: []int{3}},
		{name: "an opds link round a whole address", address: "opds://http://HOST/entry", books: []int{3}},
		{name: "a page that links a catalog", address: "http://HOST/home", books: []int{1, 2, 3}},
		{name: "a book", address: "http://HOST/file/1", books: []int{1}},
		{name: "a container", address: "http://HOST/bundle/2", books: []int{2}},
		{name: "a feed", address: "http://HOST/news", text: "All is well in the town"},
		{name: "an article", address: "http://HOST/story", text: "the boats went out"},
	} {
		t.Run(c.name, func(t *testing.T) {
			inParallel(t)
			s := shop(t)
			library := testkit.Library{Dir: t.TempDir(), Binary: testkit.Build(t)}
			result := library.Run(t, "fetch", append(c.flags, strings.Replace(c.address, "HOST", strings.TrimPrefix(s.URL, "http://"), 1))...)
			if files := library.Files(t); result.Code != 0 || len(files) != max(len(c.books), 1) {
				t.Fatalf("the library holds %q after %s", files, result)
			}
			s.wantDownloads(c.books...)
			text := editionsText(t, library)
			testkit.Contains(t, text, c.text)
			for _, n := range c.books {
				testkit.Contains(t, text, "This is all of "+title(n))
			}
		})
	}
}

func TestASourceIsFoundBehindAnyAddress(t *testing.T) {
	testkit.Slow(t)
	for _, c := range []struct {
		name, scheme, path, attributes string
		books                          []int
	}{
		{"an opds link", "opds", "/opds", "", []int{1, 2, 3}},
		{"a page's link", "http", "/home", "", []int{1, 2, 3}},
		{"a Link header", "http", "/header", "", []int{1, 2, 3}},
		{"a search", "http", "/opds", `query="second tale"`, []int{2}},
		{"a facet", "http", "/opds", `path="Tags/Sea/Sky/Newest"`, []int{1, 2, 3}},
	} {
		t.Run(c.name, func(t *testing.T) {
			inParallel(t)
			s := shop(t)
			library := testkit.NewLibrary(t, source(c.scheme+strings.TrimPrefix(s.URL, "http")+c.path, c.attributes))
			library.Sync(t).Want(t, 0, testkit.Counts{Added: len(c.books)})
			library.Sync(t).Want(t, 0, testkit.Counts{})
			s.wantDownloads(c.books...)
		})
	}
}
