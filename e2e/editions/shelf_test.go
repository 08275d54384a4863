package editions

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
)

type document struct{ contentType, body string }

func serve(t *testing.T, documents map[string]document) string {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if d, ok := documents[r.URL.RequestURI()]; ok {
			w.Header().Set("Content-Type", d.contentType)
			fmt.Fprint(w, d.body)
		} else {
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

const (
	catalogType = "application/atom+xml;profile=opds-catalog"
	epubType    = "application/epub+zip"
)

func catalog(title string, parts ...string) document {
	return document{catalogType, `<feed xmlns="http://www.w3.org/2005/Atom" xmlns:opds="http://opds-spec.org/2010/catalog">` +
		`<id>` + title + `</id><title>` + title + `</title>` + strings.Join(parts, "") + `</feed>`}
}

func link(rel, href string) string {
	return `<link rel="` + rel + `" href="` + href + `" type="` + catalogType + `;kind=acquisition"/>`
}

func entry(title, links string) string {
	return `<entry><id>urn:` + title + `</id><title>` + title + `</title><author><name>Ann Example</name></author>` +
		`<updated>2025-01-01T00:00:00Z</updated>` + links + `</entry>`
}

func book(title string) string {
	return entry(title, `<link rel="http://opds-spec.org/acquisition" type="`+epubType+`" href="/`+title+`.epub"/>`)
}

func articlePage(title string) document {
	return document{"text/html", `<html lang="en"><title>` + title + `</title><meta name="author" content="Bo Sample"><nav>Menu</nav><article>` +
		strings.Repeat("<p>The whole story, as only the page tells it, runs to several paragraphs.</p>", 12) + `<p><img data-src="/photo.jpg"></p></article>`}
}

func TestAShelfSyncsBesideAnEdition(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	documents := map[string]document{
		"/opds":         catalog("Home", link("http://opds-spec.org/shelf", "/shelf"), link("http://opds-spec.org/subscriptions", "/subscriptions"), entry("All", link("subsection", "/all"))),
		"/all":          catalog("All", book("Unwanted")),
		"/shelf":        catalog("Shelf", link("next", "/shelf?page=2"), book("First"), book("Second")),
		"/shelf?page=2": catalog("Shelf", entry("Zipped", `<link rel="http://opds-spec.org/acquisition" type="application/zip" href="/z.zip"><opds:indirectAcquisition type="`+epubType+`"/></link>`)),
		"/z.zip":        {"application/zip", string(testkit.Zip(testkit.Member{Name: "inner.epub", Data: testkit.EPUB("Zipped")}))},

		"/subscriptions": catalog("Subscriptions", entry("Monthly", link("subsection", "/monthly"))),
		"/monthly":       catalog("Monthly", book("January")),

		"/town.rss": {"application/rss+xml", `<rss version="2.0"><channel><title>Town</title><language>en</language>` +
			`<item><title>Bridge reopens</title><link>/bridge</link><description>A teaser &amp; no more…</description></item></channel></rss>`},
		"/notes.atom": {"application/atom+xml", `<feed xmlns="http://www.w3.org/2005/Atom"><title>Notes</title><entry><id>1</id><title>On tables</title>` +
			`<content type="xhtml"><div xmlns="http://www.w3.org/1999/xhtml"><table><tr><th>Year</th><td>1999</td></tr></table></div></content></entry></feed>`},
		"/bridge":    articlePage("Bridge reopens"),
		"/photo.jpg": {"image/jpeg", string(testkit.JPEG(1600, 1200))},
	}
	for _, title := range []string{"First", "Second", "January", "Unwanted"} {
		documents["/"+title+".epub"] = document{epubType, string(testkit.EPUB(title))}
	}
	library := testkit.NewLibrary(t, fmt.Sprintf(`<outline type="opds" text="Home" xmlUrl="%s/opds"/><outline text="Morning">`+
		`<outline type="rss" text="Town" xmlUrl="%[1]s/town.rss"/><outline type="rss" text="Notes" xmlUrl="%[1]s/notes.atom"/></outline>`, serve(t, documents)))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 5})

	files := library.Files(t)
	for title, folder := range map[string]string{"First": "Books/Home/", "Second": "Books/Home/", "Zipped": "Books/Home/", "January": "Periodicals/Monthly/"} {
		if !slices.ContainsFunc(files, func(name string) bool {
			return strings.HasPrefix(name, folder) && strings.HasSuffix(name, title+".epub") && bytes.Equal(library.Read(t, name), testkit.EPUB(title))
		}) {
			t.Errorf("%s is not whole in %s: %q", title, folder, files)
		}
	}
	i := slices.IndexFunc(files, func(name string) bool { return strings.HasPrefix(name, "News/Morning/Morning ") })
	if i < 0 || len(files) != 5 {
		t.Fatalf("the library holds %q", files)
	}
	pages := epubcheck.Read(t, library.Read(t, files[i])).Pages
	if len(pages) != 4 || !strings.Contains(pages[2].Text, "The whole story") || len(pages[2].Pictures) != 1 || !strings.Contains(pages[3].XHTML, "<td>1999</td>") {
		t.Errorf("the edition's pages are %+v", pages)
	}
	library.Sync(t).Want(t, 0, testkit.Counts{})
	if !testing.Short() {
		epubcheck.Check(t, library.Path(files[i]))
	}
}

func TestFetchMakesABookOfAWebPage(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	site := serve(t, map[string]document{"/essay": articlePage("An essay"), "/photo.jpg": {"image/jpeg", string(testkit.JPEG(800, 600))}})
	library := testkit.NewLibrary(t, "")
	result := library.Run(t, "fetch", site+"/essay")
	files := library.Files(t)
	if result.Code != 0 || len(files) != 1 {
		t.Fatalf("the library holds %q\n%s", files, result)
	}
	got := epubcheck.Read(t, library.Read(t, files[0]))
	if got.Title != "An essay" || !slices.Equal(got.Authors, []string{"Bo Sample"}) || len(got.Pages) != 2 ||
		len(got.Pages[1].Pictures) != 1 || strings.Contains(got.Pages[1].Text, "Menu") {
		t.Errorf("got %q by %q, with pages %+v", got.Title, got.Authors, got.Pages)
	}
}
