package convert_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/samplebooks"
)

func TestFB2(t *testing.T) {
	sample := samplebooks.FB2()
	got := to(t, format.EPUB, []byte(sample))
	testkit.Contains(t, got.Package, "<dc:title>Мельница у моря<", "<dc:creator>Образец Автора</dc:creator>\n<dc:description>Короткая повесть.<",
		"<dc:language>ru<", "<dc:date>2001<", `"calibre:series" content="Берега"`, `"calibre:series_index" content="2"`, "cover-image")
	testkit.Equal(t, got.Outline(4), "Мельница у моря>Ме", "Часть первая Прилив>Ча", " Глава 1>Гл", " Глава 2>Гл", "Часть вторая>Ча", "Примечания>Пр")
	testkit.Equal(t, got.jumps(3), "[1]>1Ко", "нач>Час", "[2]>↑Бе", "1Ко>[1]", "↑Бе>[2]")
	if len(got.Pictures) != 2 || got.Pictures[1].Width != 120 || got.warnings != "" {
		t.Errorf("got the pictures %v, and the warnings %q", got.Pictures, got.warnings)
	}
	to(t, format.KEPUB, []byte(sample)).Keeps(t, got.Book)
	to(t, format.AZW3, []byte(sample)).Keeps(t, got.Book)

	encode := func(e encoding.Encoding, label string) []byte {
		data, err := e.NewEncoder().Bytes([]byte(`<?xml version="1.0"` + label + `?>` + sample))
		testkit.Must(t, err)
		return data
	}
	for name, data := range map[string][]byte{
		"Windows-1251": encode(charmap.Windows1251, ` encoding="windows-1251"`),
		"KOI8-R":       encode(charmap.KOI8R, ` encoding="koi8-r"`),
		"undeclared":   encode(charmap.Windows1251, ""),
		"misdeclared":  encode(charmap.Windows1251, ` encoding="UTF-8"`),
		"UTF-16":       encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), ` encoding="UTF-16"`),
		"zipped":       archivetest.Deflated(t, file("readme.txt", "About"), file("Book.FB2", encode(charmap.Windows1251, ` encoding="windows-1251"`))),
		"unclosed":     []byte(strings.NewReplacer("</emphasis>", "", "</FictionBook>", "").Replace(sample)),
	} {
		t.Run(name, func(t *testing.T) { to(t, format.EPUB, data).Keeps(t, got.Book) })
	}
}

func TestALongFB2SectionIsSplitAndItsLinksFollow(t *testing.T) {
	got := to(t, format.EPUB, []byte(`<FictionBook><body><section><p id="a">Start<a href="#z">on</a><a href="#gone">x</a><image href="#no"/></p>`+
		strings.Repeat("<p>"+strings.Repeat("Words ", 200)+"</p>", 300)+`<p id="z">End<a href="#a">up</a></p></section></body></FictionBook>`))
	if testkit.Equal(t, got.jumps(2), "on>En", "up>St"); len(got.Pages) != 3 {
		t.Errorf("got the pages %v", got.Pages)
	}
	testkit.Contains(t, got.warnings, "#gone", "#no")
}

func TestComics(t *testing.T) {
	members := append(samplebooks.Comic(), file("Chapter 2/page 5.jpg", "\xff\xd8\xff cut"))
	for name, archive := range map[string]func(*testing.T) []byte{
		"CBZ": func(*testing.T) []byte { return testkit.Zip(members...) },
		"CBR": func(*testing.T) []byte { return archivetest.RAR{DictionaryBits: 17}.V5(members...) },
		"CB7": func(t *testing.T) []byte { return archivetest.SevenZip(t, []string{"-t7z"}, members...) },
	} {
		t.Run(name, func(t *testing.T) {
			data := archive(t)
			got := to(t, format.EPUB, data)
			if pictures := fmt.Sprint(got.Pictures); pictures != "[{0 100 150} {0 200 300} {0 300 400} {0 600 6}]" {
				t.Errorf("the pages are %s", pictures)
			}
			testkit.Contains(t, got.Package, `page-progression-direction="rtl"`, "pre-paginated", "<dc:title>Tide &amp; Time 03<", "<dc:creator>Another<", `series_index" content="3"`)
			testkit.Contains(t, got.read(t, got.Pages[0]), `content="width=600, height=800"`, "width: 533px")
			testkit.Contains(t, got.warnings, "page 5.jpg: the picture is damaged")
			testkit.Equal(t, got.Outline(0), "Chapter 2>", "Chapter 10>")

			kindle := to(t, format.AZW3, data)
			kindle.Keeps(t, got.Book)
			testkit.Contains(t, kindle.summary, "(122): true", "(123): comic", "(126): 600x800", "(525): horizontal-rl", "(527): rtl")

			repacked, _, err := attempt(t.Context(), t, data, convert.Options{To: format.CBZ})
			if testkit.Must(t, err); unzip(t, repacked, members[0].Name) != string(members[0].Data) {
				t.Error("repacking changed a page")
			}
		})
	}
}

func TestAStripIsCutIntoPagesAndBookmarksFollow(t *testing.T) {
	got := to(t, format.EPUB, testkit.Zip(file("1.png", samplebooks.PNG(600, 3000)), file("2.png", samplebooks.PNG(50, 60)),
		file("comicinfo.xml", `<ComicInfo><Title>T</Title><Manga>Yes</Manga><Pages><Page Image="1" Bookmark="End" Type="FrontCover"/></Pages></ComicInfo>`)))
	height := 0
	for _, p := range got.Pictures {
		if height += p.Height; p.Height > 800 {
			t.Errorf("a page is %v", p)
		}
	}
	if height != 3060 {
		t.Errorf("the pages are %v", got.Pictures)
	}
	last := len(got.Pages)
	testkit.Contains(t, got.read(t, "EPUB/nav.xhtml")+got.Package, fmt.Sprintf(`"page-%d.xhtml">End<`, last), fmt.Sprintf(`id="cover" href="picture-%d.png"`, last))
	lacks(t, got.Package, "rtl")
}

func TestTarget(t *testing.T) {
	type formats = []format.Format
	kindle, kobo, remarkable := formats{"azw3", "mobi", "pdf"}, formats{"kepub", "epub", "pdf", "cbz", "cbr"}, formats{"epub", "pdf"}
	for _, c := range []struct {
		from         format.Format
		opens        formats
		auto, always format.Format
	}{
		{"epub", kindle, "azw3", "azw3"}, {"kepub", kindle, "azw3", "azw3"}, {"fb2", kindle, "azw3", "azw3"}, {"cbz", kindle, "azw3", "azw3"},
		{"mobi", kindle, "", ""}, {"djvu", kindle, "", ""},
		{"epub", kobo, "", "kepub"}, {"kepub", kobo, "", ""}, {"fb2", kobo, "kepub", "kepub"}, {"cbr", kobo, "", ""}, {"cb7", kobo, "cbz", "cbz"},
		{"epub", remarkable, "", ""}, {"cbz", remarkable, "epub", "epub"}, {"fb2", formats{"epub", "fb2"}, "", "epub"},
	} {
		if auto, always := convert.Target(c.from, c.opens, false), convert.Target(c.from, c.opens, true); auto != c.auto || always != c.always {
			t.Errorf("%s for %v: got %q and %q", c.from, c.opens, auto, always)
		}
	}
	if got := fmt.Sprint(convert.Convertible(kobo)); got != "[fb2 cb7 cbt]" {
		t.Errorf("a Kobo is given %s", got)
	}
}
