package fb2_test

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/readback"
	"readersync/internal/testkit/samplebooks"
)

func TestFB2(t *testing.T) {
	sample := samplebooks.FB2()
	got := converttest.To(t, format.EPUB, []byte(sample))
	testkit.Contains(t, got.Package, "<dc:title>Мельница у моря<", "<dc:creator>Образец Автора</dc:creator>\n<dc:description>Короткая повесть.<",
		"<dc:language>ru<", "<dc:date>2001<", `"calibre:series" content="Берега"`, `"calibre:series_index" content="2"`, "cover-image")
	testkit.Equal(t, got.Outline(4), "Мельница у моря>Ме", "Часть первая Прилив>Ча", " Глава 1>Гл", " Глава 2>Гл", "Часть вторая>Ча", "Примечания>Пр")
	testkit.Equal(t, got.Jumps(3), "[1]>1Ко", "нач>Час", "[2]>↑Бе", "1Ко>[1]", "↑Бе>[2]")
	if len(got.Pictures) != 2 || got.Pictures[1].Width != 120 || got.Warnings != "" {
		t.Errorf("got the pictures %v, and the warnings %q", got.Pictures, got.Warnings)
	}
	converttest.To(t, format.KEPUB, []byte(sample)).Keeps(t, got.Book)
	converttest.To(t, format.AZW3, []byte(sample)).Keeps(t, got.Book)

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
		"zipped":       archivetest.Deflated(t, samplebooks.File("readme.txt", "About"), samplebooks.File("Book.FB2", encode(charmap.Windows1251, ` encoding="windows-1251"`))),
		"unclosed":     []byte(strings.NewReplacer("</emphasis>", "", "</FictionBook>", "").Replace(sample)),
	} {
		t.Run(name, func(t *testing.T) { converttest.To(t, format.EPUB, data).Keeps(t, got.Book) })
	}
}

func TestALongFB2SectionIsSplitAndItsLinksFollow(t *testing.T) {
	got := converttest.To(t, format.EPUB, []byte(`<FictionBook><body><section><p id="a">Start<a href="#z">on</a><a href="#gone">x</a><image href="#no"/></p>`+
		strings.Repeat("<p>"+strings.Repeat("Words ", 200)+"</p>", 300)+`<p id="z">End<a href="#a">up</a></p></section></body></FictionBook>`))
	if testkit.Equal(t, got.Jumps(2), "on>En", "up>St"); len(got.Pages) != 3 {
		t.Errorf("got the pages %v", got.Pages)
	}
	testkit.Contains(t, got.Warnings, "#gone", "#no")
}

// FuzzFB2 also asks that the result be well-formed, and that its links land.
func FuzzFB2(f *testing.F) {
	f.Add(`<description><title-info><book-title>A</book-title><sequence name="a" number="1"/></title-info></description><body><section id="a">` +
		`<title><p>B</p></title><p>C<a href="#n" type="note">1</a><image href="#i"/></p><table><tr><td>D</td></tr></table></section></body>` +
		`<body name="notes"><section id="n"><title><p>1</p></title><p><a href="#a">E</a></p></section></body><binary id="i">R0lGODlhAQABAA==</binary>`)
	temps := converttest.Temps(f)
	f.Fuzz(func(t *testing.T, content string) {
		if out := converttest.Try(t, convert.Options{To: format.EPUB, NewTemp: temps}, []byte("<FictionBook>"+content)); out != nil {
			for _, link := range readback.EPUB(t, out).Links {
				if link.To < 0 {
					t.Error("a link leads nowhere")
				}
			}
		}
	})
}

func TestAnUnclosedCommentLosesNoText(t *testing.T) {
	if got := converttest.To(t, format.EPUB, []byte(`<FictionBook><body><p>One</p><!-- oops -><p>two<![CDATA[</p><p>three</p></body></FictionBook>`)); got.Text != "Onetwothree" {
		t.Errorf("got %q", got.Text)
	}
}

func TestHebrewRunsFromRightToLeft(t *testing.T) {
	got := converttest.To(t, format.EPUB, []byte(`<FictionBook><description><title-info><lang>heb</lang></title-info></description><body><p>מים</p></body></FictionBook>`))
	testkit.Contains(t, got.Package+got.Read(t, got.Pages[0]), `page-progression-direction="rtl"`, `lang="he" dir="rtl"`)
}

func TestTheContentsHoldOnlyTitles(t *testing.T) {
	got := converttest.To(t, format.EPUB, []byte(`<FictionBook><body><title><empty-line/></title><section><title><p>One<a href="#n" type="note">1</a></p></title></section></body>`+
		`<body name="Примечания"><section id="n"><title><p>1</p></title><p>Note</p></section></body></FictionBook>`))
	testkit.Equal(t, got.Outline(3), "One>One")
	testkit.Equal(t, got.Jumps(3), "11N>1No", "1No>11N")
}

func TestWebLinksAreSpeltValidly(t *testing.T) {
	got := converttest.To(t, format.EPUB, []byte(`<FictionBook><body><p><a href="http://пример.рф/я 100%#a#b">A</a><a href="http://">B</a></p></body></FictionBook>`))
	testkit.Contains(t, got.Read(t, got.Pages[0])+got.Warnings, `<a href="http://xn--e1afmkfd.xn--p1ai/%D1%8F%20100%25#a%23b">A</a><a>B</a>`, "http:// is no web address")
}
