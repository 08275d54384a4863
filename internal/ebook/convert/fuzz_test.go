package convert_test

import (
	"slices"
	"strings"
	"testing"

	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/samplebooks"
)

// FuzzEPUB replaces one member of a book that has one of every kind.
func FuzzEPUB(f *testing.F) {
	members := samplebooks.EPUB{Guide: `<guide><reference type="text" href="a.xhtml#n"/><reference type="cover" href="a.svg"/></guide>`, Files: []testkit.Member{
		samplebooks.Page("a.xhtml", `<link rel="stylesheet" href="a.css"/><meta name="viewport" content="width=1,height=2"/>`,
			`<h1 id="n" style="color:red">A<img src="a.svg"/></h1><table><tr><td><a href="#n">B</a></td></tr></table><svg><image href="a.png"/></svg>`),
		samplebooks.Page("nav.xhtml", "", `<nav epub:type="toc"><ol><li><a href="a.xhtml#n">A</a><ol><li><span>B</span></li></ol></li></ol></nav>`),
		samplebooks.File("a.ncx", `<ncx><navMap><navPoint><navLabel>A</navLabel><content src="a.xhtml"/></navPoint></navMap></ncx>`),
		samplebooks.File("a.css", `@import "a.css" print; a[epub|type~="x"] { writing-mode: vertical-rl; src: url("a.woff") format("woff"), url(data:,a) } /* */`),
		samplebooks.File("a.svg", `<svg><style>a{}</style><g id="a"><image href="a.png"/></g></svg>`), samplebooks.File("a.png", samplebooks.PNG(2, 2)),
		samplebooks.File("a.woff", "wOFF"+strings.Repeat("\x00", 60)),
	}, Unlisted: []testkit.Member{samplebooks.File("META-INF/encryption.xml", `<e><EncryptionMethod Algorithm="http://ns.adobe.com/pdf/enc#RC"/><CipherReference URI="OPS/a.woff"/></e>`)}}.Members()
	for i, member := range members {
		f.Add(uint8(i), false, member.Data)
		f.Add(uint8(i), true, member.Data)
	}
	temps := converttest.Temps(f)
	f.Fuzz(func(t *testing.T, which uint8, kobo bool, data []byte) {
		changed := slices.Clone(members)
		changed[int(which)%len(changed)].Data = data
		o := convert.Options{To: format.AZW3, NewTemp: temps}
		if kobo {
			o.To = format.KEPUB
		}
		converttest.Try(t, o, testkit.Zip(changed...))
	})
}
