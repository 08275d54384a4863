package sniff

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"readersync/internal/testkit"
)

func kindOf(t *testing.T, document []byte, contentType string, hint bool) Kind {
	t.Helper()
	kind, all, err := Document(bytes.NewReader(document), contentType, hint)
	testkit.Must(t, err)
	replayed, err := io.ReadAll(all)
	if err != nil || !bytes.Equal(replayed, document) {
		t.Errorf("replayed %d of %d bytes: %v", len(replayed), len(document), err)
	}
	return kind
}

func TestDocument(t *testing.T) {
	for _, c := range []struct {
		name, document, contentType string
		want, hinted                Kind
	}{
		{"a book's link", `<feed><entry><link rel="http://opds-spec.org/acquisition"/></entry></feed>`, "text/html", Catalog, Catalog},
		{"folders in plain Atom", `<feed><entry><link type="application/atom+xml" href="a"/></entry></feed>`, "", Catalog, Catalog},
		{"upper case", `<FEED><ENTRY><LINK REL="subsection"/></ENTRY></FEED>`, "", Catalog, Catalog},
		{"an empty feed", `<feed/>`, "", Feed, Catalog},
		{"an empty feed typed as a catalog", `<feed/>`, "application/atom+xml;profile=opds-catalog", Catalog, Catalog},
		{"enclosed books", `<feed><entry><link href="p"/><link rel="enclosure" type="application/epub+zip"/></entry></feed>`, "", Feed, Catalog},
		{"a blog that links a catalog", `<feed><link rel="related" type="application/atom+xml;profile=opds-catalog"/><entry><link href="p"/><link rel="replies" type="application/atom+xml"/></entry></feed>`, "", Feed, Feed},
		{"RSS after a script's warning", `<b>Notice</b>: x <?xml version="1.0"?><rss/>`, "text/html", Feed, Feed},
		{"UTF-16", "\xff\xfe<\x00o\x00p\x00m\x00l\x00>\x00", "", OPML, OPML},
		{"OPDS 2", "\ufeff" + `{"@context":"x","metadata":{}}`, "", Catalog, Catalog},
		{"JSON Feed", `{"title":"metadata","version":"https://jsonfeed.org/version/1"}`, "", Feed, Feed},
		{"JSON in UTF-16", "\xff\xfe{\x00\"\x00r\x00s\x00s\x00\"\x00:\x001\x00}\x00", "", Feed, Feed},
		{"other JSON", `{"error":"no"}`, "", Other, Other},
		{"a page", `<!DOCTYPE html><title>x</title>`, "application/xml", Page, Page},
		{"a page within a book", string(testkit.EPUB("A")), "text/html", Other, Other},
		{"FictionBook", `<FictionBook><body/></FictionBook>`, "", Other, Other},
		{"nothing", "", "", Other, Other},
	} {
		plain, hinted := kindOf(t, []byte(c.document), c.contentType, false), kindOf(t, []byte(c.document), c.contentType, true)
		if plain != c.want || hinted != c.hinted {
			t.Errorf("%s: got %d and with the hint %d, want %d and %d", c.name, plain, hinted, c.want, c.hinted)
		}
	}
}

func TestCorpus(t *testing.T) {
	for folder, want := range map[string]Kind{"opds": Catalog, "opml": OPML, "feeds": Feed} {
		paths, err := filepath.Glob(filepath.Join(testkit.Corpus(t, folder), "*.*"))
		testkit.Must(t, err)
		for _, path := range paths {
			name := filepath.Base(path)
			if name == "SOURCES.tsv" || name == "expected.json" {
				continue
			}
			document, err := os.ReadFile(path)
			testkit.Must(t, err)
			if got := kindOf(t, document, "", name == "standardebooks-new-releases.xml" && want == Catalog); got != want {
				t.Errorf("%s/%s: got %d, want %d", folder, name, got, want)
			}
		}
	}
}

func TestReadingIsBoundedAndItsFailureIsReported(t *testing.T) {
	long := strings.NewReader("<feed><title>" + strings.Repeat("x", 4*maxBytes))
	_, _, err := Document(long, "", false)
	if read := long.Size() - int64(long.Len()); err != nil || read > headSize+maxBytes {
		t.Errorf("read %d bytes: %v", read, err)
	}
	cut := errors.New("cut")
	if _, _, err := Document(io.MultiReader(strings.NewReader("<feed>"), iotest.ErrReader(cut)), "", false); !errors.Is(err, cut) {
		t.Errorf("got %v", err)
	}
}

func TestLinksComeBestFirst(t *testing.T) {
	header := http.Header{"Link": {`</style>; rel=preload, </h,1>; rel="related"; title="A; b"; type="application/atom+xml;profile=opds-catalog"`}}
	page := `<base href="/d/"><link rel=alternate type=application/rss+xml title="Comments" href=c><link rel=alternate type=application/rss+xml href=news>
		<link rel=alternate type=application/rss+xml href="file:///feed"><link rel=stylesheet href=s><a href="opds://books.test/x">x</a>
		<link rel="http://opds-spec.org/acquisition/borrow" type="application/atom+xml;type=entry;profile=opds-catalog" href=borrow>
		<LINK REL=alternate TYPE="application/atom+xml;type=entry;profile=opds-catalog" HREF=entry><link type=application/rss+xml href=news>`
	got := fmt.Sprint(ReadPage(strings.NewReader(page), "text/html", header, &url.URL{Scheme: "http", Host: "h.test"}).Links)
	const want = "[{http://h.test/d/entry  1} {http://h.test/h,1 A; b 1} {http://h.test/d/news  2} {http://h.test/d/c Comments 2} {opds://books.test/x  1}]"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func FuzzDocumentAndLinks(f *testing.F) {
	f.Add([]byte(`<feed><entry><link type="application/atom+xml" href="http://h.test/"/></entry></feed>`), `<a>; type="b", <c`)
	f.Add([]byte(`{"links":[],"items":1}`), "")
	f.Fuzz(func(t *testing.T, document []byte, header string) {
		kindOf(t, document, header, false)
		for _, link := range ReadPage(bytes.NewReader(document), "", http.Header{"Link": {header}}, nil).Links {
			if link.Kind != Catalog && link.Kind != Feed || link.URL == "" {
				t.Errorf("got %+v", link)
			}
		}
	})
}
