package opds

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/web"
)

func readAll(t *testing.T, document string) ([]Entry, Page) {
	t.Helper()
	var entries []Entry
	page, err := Read(strings.NewReader(document), parse("http://books.test/a/"), "", func(e Entry) error {
		entries = append(entries, e)
		return nil
	})
	testkit.Must(t, err)
	return entries, page
}

func TestCorpus(t *testing.T) {
	data, err := os.ReadFile(testkit.Corpus(t, "opds", "expected.json"))
	testkit.Must(t, err)
	var expected map[string]struct {
		Publications int
		Titles       []string
	}
	testkit.Must(t, json.Unmarshal(data, &expected))
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			document, err := os.ReadFile(testkit.Corpus(t, "opds", name))
			testkit.Must(t, err)
			entries, page := readAll(t, string(document))
			var titles []string
			for _, e := range entries {
				if len(e.Acquisitions) > 0 && e.Acquisitions[0].Rel != relEnclosure {
					titles = append(titles, e.Title)
				}
			}
			if len(titles) != want.Publications {
				t.Fatalf("got %d publications, want %d", len(titles), want.Publications)
			}
			wantList(t, "titles", titles[:len(want.Titles)], want.Titles...)
			wantList(t, "warnings", page.Warnings)
		})
	}
}

func TestBothVersionsGiveOneModel(t *testing.T) {
	for name, document := range map[string]string{
		"atom": `<entry><id> urn:1 </id><dc:title>Other</dc:title><title type="html">Salt &amp;amp; &lt;i>Tide&lt;/i></title>
			<author><name>Ada Quill</name></author><author><name>Bo Reed</name></author><dc:language>en</dc:language><dc:issued>1917-05</dc:issued>
			<updated>2030-01-02T03:04:05Z</updated><content type="xhtml"><div>TAGS: Sea, Travel<br/>SERIES: Tides [2]<br/></div></content><summary>Wet.</summary>
			<link rel="x-stanza-cover-image" href="big"/><link rel="http://opds-spec.org/thumbnail" href="small"/>
			<link rel="http://opds-spec.org/acquisition/open-access" type="application/epub+zip" href="../1.epub" length="5000000000"/></entry>`,
		"json": `{"metadata":{"identifier":"urn:1","title":{"de":"Salz","en":"Salt & Tide"},"author":["Ada Quill",{"name":{"fr":"Bo Reed"}}],
			"language":["en"],"published":"1917-05-01","modified":"2030-01-02T03:04:05Z","subject":[{"name":"Sea"},"Travel"],
			"belongsTo":{"series":{"name":"Tides","position":2}},"description":"<p>Wet.</p>"},
			"images":[{"href":"small","width":60},{"href":"big","width":900},{"href":"v","type":"image/svg+xml"}],
			"links":[{"rel":["alternate","download"],"type":"application/epub+zip","href":"../1.epub{?id}","templated":true,"size":5000000000}]}`,
	} {
		entries, _ := readAll(t, document)
		e := entries[0]
		a := e.Acquisitions[0]
		wantText(t, name, fmt.Sprintln(e.ID, e.Title, e.Authors, e.Language, e.Year, e.Updated.Unix(), e.Categories, e.Series, e.Summary, e.Cover, e.Thumbnail, a.Rel, a.URL, a.Length),
			"urn:1 Salt & Tide [Ada Quill Bo Reed] en 1917 1893553445 [Sea Travel] Tides Wet. http://books.test/a/big http://books.test/a/small "+relOpenAccess+" http://books.test/1.epub 5000000000")
	}
}

func TestMalformedPagesLoseNoBook(t *testing.T) {
	file := `<link rel="` + relAcquisition + `" href="/f"`
	for name, document := range map[string]string{
		"a script's warning first":  "<br/><b>Warning</b>: oops" + feed(book("A"), book("B")),
		"tags in upper case":        strings.NewReplacer("entry", "ENTRY", "link", "LINK", "title", "TITLE", "rel=", "REL=").Replace(feed(book("A"), book("B"))),
		"an entry left open":        feed(strings.TrimSuffix(book("A"), "</entry>"), book("B")),
		"links left open":           feed(`<link rel="self" href="/">`, `<entry><link href="/x">`+file+`><title>A</title></entry>`, book("B")),
		"JSON values of odd shapes": `{"links":7,"publications":[null,{"metadata":{"title":"A","author":7},"links":{"rel":"download","href":"/f"}},{"metadata":{"title":"B"},"links":[3,{"rel":"download","href":"/g","width":"x"}]}]}`,
	} {
		entries, _ := readAll(t, document)
		var got []string
		for _, e := range entries {
			got = append(got, fmt.Sprint(e.Title, len(e.Acquisitions)))
		}
		wantList(t, name, got, "A1", "B1")
	}
}

func TestAMissingIDIsMadeWithoutKeys(t *testing.T) {
	entries, _ := readAll(t, feed(
		entry("", "A", typedLink(relAcquisition, epubType, "/get?id=1&token=one&Expires=1")),
		entry("", "A", typedLink(relAcquisition, epubType, "/get?id=1&token=two&Expires=2")),
		entry("", "A", typedLink(relAcquisition, epubType, "/get?id=2&token=two&Expires=2"))))
	if entries[0].ID != entries[1].ID || entries[1].ID == entries[2].ID {
		t.Errorf("got %q, %q and %q", entries[0].ID, entries[1].ID, entries[2].ID)
	}
}

func FuzzWalk(f *testing.F) {
	f.Add(feed(link("next", "/2"), link(relShelf, "/s"), folder("a/b", "/a"), book("A", typedLink(relBorrow, entryType, "/b", indirect(epubType)))), "")
	f.Add(feed(link("search", "/s?{searchTerms}"), folder("a/b", "/ebooks/1.opds"), folder("a", "/a")), "a/b")
	f.Add(`{"links":[{"rel":["next"],"href":"2"}],"facets":[{"links":[{"title":"f","href":"/f"}]}],"groups":[{"navigation":[{"href":"/n"}]}],
		"publications":[{"metadata":{"title":{"en":"A"}},"links":[{"rel":"buy","href":"/b{?x}","templated":true,"properties":{"indirectAcquisition":[{"child":[{}]}]}}]}]}`, "f")
	f.Add(feed(book("T 1: A", `<content>SERIES: T [1]&lt;br/&gt;TAGS: a</content><link rel="related" href="/series/1/T" title="Tome 1 T"/>`),
		entry("1", "7 - T: Band 1", typedLink(relOpenAccess, epubType, "/series/1/chapter/1/download/a"))), "")
	f.Fuzz(func(t *testing.T, document, path string) {
		source := &generated{page: func(string) string { return document }}
		first, _ := source.Get(t.Context(), web.Request{URL: "http://books.test/opds"})
		seen := map[string]bool{}
		listing, err := Walk(t.Context(), source, first, Selection{Path: path}, func(b Book) error {
			if b.ID == "" || seen[b.ID+b.firstLink()] {
				t.Errorf("the id %q is empty or came before", b.ID)
			}
			seen[b.ID+b.firstLink()] = true
			offers, err := Choose(b.Entry, Preferences{Formats: format.All()})
			if (err == nil) == (len(offers) == 0) {
				t.Errorf("got %d offers and error %v", len(offers), err)
			}
			for _, o := range offers {
				if !o.isFree() && o.Rel != "alternate" {
					t.Errorf("offered a link of relation %q", o.Rel)
				}
			}
			return nil
		})
		if listing.Complete && (err != nil || len(listing.Problems) > 0) || source.requests > maxPages {
			t.Errorf("got %+v and %v in %d requests", listing, err, source.requests)
		}
	})
}

func FuzzSearchTermsStayText(f *testing.F) {
	f.Add("a&b=c#d/{e}")
	f.Fuzz(func(t *testing.T, terms string) {
		address, unused := expand("http://books.test/s?q={searchTerms}{&author}", Selection{Query: terms, Author: terms})
		if query := parse(address).Query(); unused != "" || query.Get("q") != terms || query.Get("author") != terms {
			t.Errorf("%q gave %q", terms, address)
		}
	})
}
