package convert_test

import (
	"errors"
	"testing"

	"golang.org/x/image/font/gofont/gosmallcaps"

	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/readback"
	"readersync/internal/testkit/samplebooks"
)

// convertsOrIsRefused returns nil for a book that is refused.
func convertsOrIsRefused(t *testing.T, f format.Format, data []byte) []byte {
	t.Helper()
	out, _, err := attempt(t.Context(), t, data, convert.Options{To: f})
	if errors.As(err, new(*convert.Refusal)) {
		return nil
	}
	testkit.Must(t, err)
	return out
}

// FuzzEPUB replaces one member of a book that has one of every kind.
func FuzzEPUB(f *testing.F) {
	members := epub{Guide: `<guide><reference type="text" href="a.xhtml#n"/><reference type="cover" href="a.svg"/></guide>`, Files: files{
		page("a.xhtml", `<link rel="stylesheet" href="a.css"/><meta name="viewport" content="width=1,height=2"/>`,
			`<h1 id="n" style="color:red">A<img src="a.svg"/></h1><table><tr><td><a href="#n">B</a></td></tr></table><svg><image href="a.png"/></svg>`),
		page("nav.xhtml", "", `<nav epub:type="toc"><ol><li><a href="a.xhtml#n">A</a><ol><li><span>B</span></li></ol></li></ol></nav>`),
		file("a.ncx", `<ncx><navMap><navPoint><navLabel>A</navLabel><content src="a.xhtml"/></navPoint></navMap></ncx>`),
		file("a.css", `@import "a.css" print; a[epub|type~="x"] { writing-mode: vertical-rl; src: url("a.woff") format("woff"), url(data:,a) } /* */`),
		file("a.svg", `<svg><style>a{}</style><g id="a"><image href="a.png"/></g></svg>`), file("a.png", samplebooks.PNG(2, 2)),
		file("a.woff", asWOFF(gosmallcaps.TTF)[:600]),
	}, Unlisted: files{file("META-INF/encryption.xml", `<e><EncryptionMethod Algorithm="http://ns.adobe.com/pdf/enc#RC"/><CipherReference URI="OPS/a.woff"/></e>`)}}.Members()
	for i, member := range members {
		f.Add(uint8(i), member.Data)
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		changed := append(files{}, members...)
		changed[int(which)%len(changed)].Data = data
		convertsOrIsRefused(t, format.AZW3, testkit.Zip(changed...))
		convertsOrIsRefused(t, format.KEPUB, testkit.Zip(changed...))
	})
}

// FuzzFB2 also asks that the result be well-formed, and that its links land.
func FuzzFB2(f *testing.F) {
	f.Add(`<description><title-info><book-title>A</book-title><sequence name="a" number="1"/></title-info></description><body><section id="a">` +
		`<title><p>B</p></title><p>C<a href="#n" type="note">1</a><image href="#i"/></p><table><tr><td>D</td></tr></table></section></body>` +
		`<body name="notes"><section id="n"><title><p>1</p></title><p><a href="#a">E</a></p></section></body><binary id="i">R0lGODlhAQABAA==</binary>`)
	f.Fuzz(func(t *testing.T, content string) {
		if out := convertsOrIsRefused(t, format.EPUB, []byte("<FictionBook>"+content)); out != nil {
			for _, link := range readback.EPUB(t, out).Links {
				if link.To < 0 {
					t.Error("a link leads nowhere")
				}
			}
		}
	})
}

func FuzzComicInfo(f *testing.F) {
	f.Add("a/1.png", `<ComicInfo><Title>A</Title><Number>1</Number><Series>B</Series><Pages><Page Image="1" Type="FrontCover" Bookmark="C"/></Pages></ComicInfo>`)
	picture := samplebooks.PNG(2, 2)
	f.Fuzz(func(t *testing.T, name, info string) {
		if out := convertsOrIsRefused(t, format.EPUB, testkit.Zip(file("0.png", picture), file(name[:min(len(name), 99)]+".png", picture), file("ComicInfo.xml", info))); out != nil {
			readback.EPUB(t, out)
		}
	})
}
