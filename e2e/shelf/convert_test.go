package shelf_test

import (
	"archive/zip"
	"bytes"
	"io/fs"
	"os"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

const fictionBook = `<?xml version="1.0" encoding="utf-8"?><FictionBook xmlns="http://www.gribuser.ru/xml/fictionbook/2.0">` +
	`<description><title-info><book-title>Tale</book-title><lang>en</lang></title-info></description><body><section><p>Once.</p></section></body></FictionBook>`

func (s shelf) books(t *testing.T) (names []string) {
	t.Helper()
	entries, _ := os.ReadDir(s.Path("Books/Home"))
	onKindle, _ := os.ReadDir(s.Path("documents/Books/Home"))
	for _, entry := range append(entries, onKindle...) {
		names = append(names, entry.Name())
	}
	return names
}

func TestWhatIsConverted(t *testing.T) {
	epub, withPDF := site.Book{ID: "1", Title: "Tale"}, site.Book{ID: "1", Title: "Tale", Extra: pdfLink}
	fb2 := site.Book{ID: "1", Title: "Tale", Type: "application/fb2+zip", Data: testkit.Zip(testkit.Member{Name: "tale.fb2", Data: []byte(fictionBook)})}
	comic := site.Book{ID: "1", Title: "Tale", Type: "application/vnd.comicbook+zip", Data: testkit.Zip(testkit.Member{Name: "1.jpg", Data: testkit.JPEG(60, 90)})}
	for name, c := range map[string]struct {
		device, reader, attributes string
		book                       site.Book
		want                       string
	}{
		"EPUB for a Kindle":             {"kindle", "", "", epub, "Tale.azw3"},
		"not if it opens another":       {"kindle", "", "", withPDF, "Tale.pdf"},
		"always, rather than that":      {"kindle", "", `convert="always"`, withPDF, "Tale.azw3"},
		"never":                         {"kindle", "", `convert="never"`, epub, ""},
		"not with formats":              {"kindle", "", `formats="epub"`, epub, "Tale.epub"},
		"always, into formats":          {"kindle", "", `formats="azw3" convert="always"`, epub, "Tale.azw3"},
		"a comic for a Kindle":          {"kindle", "", "", comic, "Tale.azw3"},
		"EPUB for a Kobo":               {"kobo", "", "", epub, "Tale.epub"},
		"always for a Kobo":             {"kobo", "", `convert="always"`, epub, "Tale.kepub.epub"},
		"a comic that a Kobo opens":     {"kobo", "", `convert="always"`, comic, "Tale.cbz"},
		"zipped FB2 for a Kobo":         {"kobo", "", "", fb2, "Tale.kepub.epub"},
		"KOReader gets the server's":    {"kobo", "koreader", `convert="always"`, fb2, "Tale.fb2"},
		"Plato gets the server's, too":  {"kobo", "plato", `convert="always"`, epub, "Tale.epub"},
		"KOReader on a Kindle, as well": {"kindle", "koreader", "", epub, "Tale.epub"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShelf(t, c.attributes, c.book)
			s.Put("/pdf", []byte(pdf))
			if c.reader != "" {
				s.Write(t, "readersync.opml", bytes.Replace(s.Read(t, "readersync.opml"), []byte("</head>"), []byte(`<rs:defaults reader="`+c.reader+`"/></head>`), 1))
			}
			s.Sync(t, "--device", c.device)
			testkit.Equal(t, s.books(t), strings.Fields(c.want)...)
		})
	}
}

func TestConvertedBookIsKnownByTheServersFile(t *testing.T) {
	testkit.Slow(t)
	const file = "documents/Books/Home/Emma.azw3"
	emma := work("1", "Emma")
	s := newShelf(t, `convert="never"`, emma)
	sync := func(want counts, downloads int) {
		t.Helper()
		s.Catalog("/shelf", emma)
		s.Sync(t, "--device", "kindle").Want(t, 0, want)
		s.downloads(t, downloads)
	}
	sync(counts{Skipped: 1}, 0)
	s.Configure(t, s.Outline("Home", "/shelf", ""))
	sync(counts{Added: 1}, 1)
	first := s.Read(t, file)
	sync(counts{}, 0)
	emma.Revision, emma.Data = 1, rezip(t, emma.Data, strings.NewReplacer())
	sync(counts{}, 1)
	emma.ID = "2"
	sync(counts{}, 1)
	s.remove(t, ".readersync/state.db")
	s.Configure(t, s.Outline("Attic", "/shelf", ""))
	sync(counts{}, 1)
	if !bytes.Equal(s.Read(t, file), first) {
		t.Error("the file was rewritten")
	}
	emma.Revision, emma.Data = 2, testkit.EPUB("Emma, revised")
	sync(counts{Updated: 1}, 1)
	if again := s.Read(t, file); bytes.Equal(again, first) || !bytes.Contains(again[:80], []byte("BOOKMOBI")) {
		t.Error("the update was not converted")
	}
}

func TestBookThatIsHereKeepsItsFormat(t *testing.T) {
	testkit.Slow(t)
	books := site.Books(2)
	s := newShelf(t, "", books[0])
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{Added: 1})
	s.Configure(t, s.Outline("Home", "/shelf", `convert="always"`))
	books[0].Revision = 1
	books[1].Extra = `<meta property="belongs-to-collection" id="s">Tides</meta><meta property="group-position" refines="#s">2</meta>`
	s.Catalog("/shelf", books...)
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{Added: 1, Updated: 1})
	s.remove(t, ".readersync/state.db")
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{})
	s.holds(t, books[0])
	testkit.Equal(t, s.books(t), "Book 1.epub", "Book 2.kepub.epub")

	data := s.Read(t, "Books/Home/Book 2.kepub.epub")
	kepub, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Must(t, err)
	opf, err := fs.ReadFile(kepub, "book.opf")
	testkit.Must(t, err)
	testkit.Contains(t, string(opf), "calibre:series", "Tides")
}

func TestRefusalIsNotRepeatedAndWarningsAreReported(t *testing.T) {
	testkit.Slow(t)
	untidy := site.Book{ID: "1", Title: "Untidy", Data: rezip(t, testkit.EPUB("Untidy"), strings.NewReplacer(
		"</manifest>", `<item id="lost" href="lost.xhtml" media-type="application/xhtml+xml"/></manifest>`, "</spine>", `<itemref idref="lost"/></spine>`))}
	empty := site.Book{ID: "2", Title: "Empty", Type: "application/vnd.comicbook+zip", Data: testkit.Zip(testkit.Member{Name: "1.jpg", Data: []byte("\xff\xd8\xff no picture")})}
	s := newShelf(t, "", untidy, empty)
	testkit.Contains(t, s.Sync(t, "--device", "kindle").Want(t, 3, counts{Added: 1, Failed: 1}).Problems(), "lost.xhtml", `"Empty" failed: it cannot be converted`)
	s.Count("/")
	testkit.Contains(t, s.Sync(t, "--device", "kindle").Want(t, 0, counts{Skipped: 1}).Problems(), "cannot be converted")
	s.downloads(t, 0)
	testkit.Equal(t, s.books(t), "Untidy.azw3")
	if left, _ := os.ReadDir(s.Path(".readersync/partial")); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestFetchConverts(t *testing.T) {
	s := newShelf(t, "")
	s.Put("/emma.epub", testkit.EPUB("Emma"))
	testkit.Contains(t, s.must(t, "fetch", "--device", "kindle", s.URL+"/emma.epub").Stderr, "emma.azw3")
	testkit.Contains(t, s.must(t, "fetch", "--device", "kindle", s.URL+"/emma.epub?again").Stdout, "nothing new")
}

func TestConvertedBookIsFoundAgainWithAnotherScreenOrCover(t *testing.T) {
	testkit.Slow(t)
	covered := func(width int) []byte {
		return rezip(t, testkit.EPUB("Emma", testkit.Member{Name: "front.jpg", Data: testkit.JPEG(width, 90)}), strings.NewReplacer(
			"</manifest>", `<item id="front" href="front.jpg" media-type="image/jpeg" properties="cover-image"/></manifest>`))
	}
	emma := site.Book{ID: "1", Title: "Emma", Data: covered(60)}
	comic := site.Book{ID: "2", Title: "Comic", Type: "application/vnd.comicbook+zip", Data: testkit.Zip(testkit.Member{Name: "1.jpg", Data: testkit.JPEG(600, 900)})}
	s := newShelf(t, "")
	sync := func(screen string, want counts) {
		t.Helper()
		s.Catalog("/shelf", emma, comic)
		s.Write(t, "readersync.opml", []byte(testkit.OPMLWith(`screen="`+screen+`"`, s.Outline("Home", "/shelf", ""))))
		s.Sync(t, "--device", "kindle").Want(t, 0, want)
	}
	sync("300x400", counts{Added: 2})
	emma.ID, emma.Data = "3", covered(64)
	sync("300x400", counts{})
	s.remove(t, ".readersync/state.db")
	emma.Data = testkit.EPUB("Emma")
	sync("400x500", counts{})
}

func TestAConvertedBookIsFoundAgainUnderOtherSettings(t *testing.T) {
	testkit.Slow(t)
	s := newShelf(t, `convert="always"`, site.Books(1)...)
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{Added: 1})
	s.Configure(t, s.Outline("Home", "/shelf", ""))
	testkit.Must(t, os.RemoveAll(s.Path(".readersync")))
	s.Sync(t, "--device", "kobo").Want(t, 0, counts{})
	testkit.Equal(t, s.Files(t), "Books/Home/Book 1.kepub.epub")
}
