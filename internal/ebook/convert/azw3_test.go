package convert_test

import (
	"bytes"
	"compress/zlib"
	"crypto/sha1"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"image/jpeg"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"pgregory.net/rapid"

	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/readback"
	"readersync/internal/testkit/samplebooks"
)

// Pages of every shape are cut into fragments, and must go back together with their links in place.
func TestLinksLandInPagesOfAnyShape(t *testing.T) {
	if testing.Short() {
		t.Skip("it runs mobitool a hundred times")
	}
	outer := t
	testkit.Check(t, func(t *rapid.T) {
		var body strings.Builder
		ids := 0
		open := func(name string) {
			if body.WriteString("<" + name); rapid.Bool().Draw(t, "has id") {
				fmt.Fprintf(&body, ` id="i%d"`, ids)
				ids++
			}
			body.WriteString(">")
		}
		var blocks func(depth int)
		blocks = func(depth int) {
			for range rapid.IntRange(1, 4).Draw(t, "blocks") {
				body.WriteString(rapid.SampledFrom([]string{"", "\n"}).Draw(t, "space"))
				name := rapid.SampledFrom([]string{"p", "h2", "section", "blockquote", "table"}[:max(5-depth, 1)]).Draw(t, "name")
				switch open(name); name {
				case "table":
					body.WriteString("<tr><td>")
					blocks(depth + 1)
					body.WriteString("</td></tr>")
				case "section", "blockquote":
					blocks(depth + 1)
				default:
					body.WriteString(strings.Repeat("é水 <", rapid.SampledFrom([]int{1, 40, 500, 1500}).Draw(t, "words")))
					open("em")
					body.WriteString("x</em>")
				}
				body.WriteString("</" + name + ">")
			}
		}
		blocks(0)
		links := `<a href="b.xhtml">top</a>`
		for i := range ids {
			links += fmt.Sprintf(`<a href="b.xhtml#i%d">%[1]d</a>`, i)
		}
		text := strings.ReplaceAll(body.String(), " <", " &lt;")
		book := epub{Files: files{page("a.xhtml", "", links), page("b.xhtml", "", text), page("c.xhtml", "", links)}}.Bytes()
		to(outer, format.AZW3, book).Keeps(outer, readback.EPUB(outer, book))
	})
}

func TestALongTextIsCutIntoFragments(t *testing.T) {
	for name, body := range map[string]string{
		"sections":      "<div><section>" + strings.Repeat("<p>Twenty bytes.</p>", 10_000) + "</section></div>",
		"one paragraph": "<p>" + strings.Repeat("水車", 33_000) + "</p>",
	} {
		book := epub{Files: files{page("a.xhtml", "", body)}}.Bytes()
		got := to(t, format.AZW3, book)
		got.Keeps(t, readback.EPUB(t, book))
		// Each fragment has one of these in the index.
		if count := bytes.Count(got.data, []byte("-//*[@aid='")); count < 20 || count > 45 || len(got.data) > len(body)*2/3 {
			t.Errorf("%s: %d fragments in %d bytes", name, count, len(got.data))
		}
	}
}

func TestContents(t *testing.T) {
	chapters := files{page("a.xhtml", "", `<h2>One</h2><h3 id="x">Sub<br/>part</h3>`), page("b.xhtml", "", `<h2><ruby>Two<rt>2</rt></ruby></h2>`)}
	nav := func(items string) testkit.Member {
		return page("nav.xhtml", "", `<nav epub:type="toc"><ol>`+items+`</ol></nav>`)
	}
	ncx := file("toc.ncx", `<ncx><navMap><navPoint><navLabel><text>A</text></navLabel><content src="a.xhtml"/>`+
		`<navPoint><navLabel><text>X</text></navLabel><content src="a.xhtml#x"/></navPoint></navPoint></navMap></ncx>`)
	for name, c := range map[string]struct {
		files files
		want  []string
	}{
		"headings": {chapters, []string{"One>One", " Sub part>Sub", "Two>Two"}},
		"titles":   {files{page("a.xhtml", "", "One"), file("b.xhtml", "Two")}, []string{"A page>One", "2>Two"}},
		"NCX":      {append(files{ncx, nav("")}, chapters...), []string{"A>One", " X>Sub"}},
		"untidy": {append(files{nav(`<li><a href="b.xhtml#gone">Late</a></li><li><a href="gone.xhtml">Gone</a></li>` +
			`<li><span>Group</span><ol><li><a href="a.xhtml#x">X</a></li></ol></li>`)}, chapters...), []string{"Group>Sub", " X>Sub", "Late>Two"}},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Equal(t, to(t, format.AZW3, epub{Files: c.files}.Bytes()).Outline(3), c.want...)
		})
	}
}

func TestNotesOutsideTheSpineAreKeptAndLeadBack(t *testing.T) {
	got := to(t, format.AZW3, epub{
		Files:    files{page("a.xhtml", "", `<p>Text<a name="r" href="notes.html#n%201">mark</a> <a href="https://example.org/">web</a></p>`)},
		Unlisted: files{page("OPS/notes.html", "", `<p>Other</p><p id="n 1">Note<a href="a.xhtml#r">back</a></p>`)},
	}.Bytes())
	testkit.Contains(t, got.read(t, got.Pages[0]), `href="https://example.org/"`)
	if testkit.Equal(t, got.jumps(4)[1:2], "back>mark"); !strings.Contains(got.read(t, got.Pages[0]), "#n") {
		t.Error("the mark does not lead to the note")
	}
}

func TestStyleSheets(t *testing.T) {
	got := to(t, format.AZW3, epub{Files: files{
		page("a.xhtml", `<link rel="stylesheet" href="css/main.css"/><link rel="alternate stylesheet" href="css/other.css"/><style>b > i { color: red }</style>`,
			`<p epub:type="z3998:verse" class="own" style="background: url(dot.png)">A</p>`),
		file("css/main.css", `@charset "UTF-8"; @import "base.css"; @import url(print.css) print; /* url(none.png) */`+
			`p[epub|type~="z3998:verse"]::after { content: "url(x) /* é */"; background: URL( '../dot.png' ) }`),
		file("css/base.css", `@import "main.css"; html { writing-mode: vertical-rl }`), file("css/print.css", "i { x: y }"),
		file("css/other.css", "html { writing-mode: horizontal-tb }"), file("dot.png", samplebooks.PNG(2, 2)),
	}}.Bytes())
	testkit.Contains(t, got.Styles, "html { writing-mode: vertical-rl ; -webkit-writing-mode: vertical-rl }", "@media print {\ni { x: y }\n}",
		`p.epub-type-z3998-verse::after { content: "url(x) /* é */"; background: url(resource00000.png) }`, "b > i { color: red }")
	lacks(t, got.Styles+got.warnings, "horizontal", "@import", "@charset", "none.png")
	testkit.Contains(t, got.read(t, got.Pages[0]), `class="own epub-type-z3998-verse"`, "url(resource00000.png)")
	testkit.Contains(t, got.summary, "(525): vertical-rl", "(527): rtl")
}

func TestTheDirectionFollowsTheBookOrItsLanguage(t *testing.T) {
	one := files{page("a.xhtml", "", "A")}
	testkit.Contains(t, to(t, format.AZW3, epub{Files: one, SpineAttrs: ` page-progression-direction="rtl"`}.Bytes()).summary, "(525): horizontal-rl", "(527): rtl")
	lacks(t, to(t, format.AZW3, epub{Files: one}.Bytes()).summary, "(525)", "(527)")
	members := epub{Files: files{file("a.xhtml", `<html xml:lang="he">A`)}}.Members()
	members[2].Data = bytes.Replace(members[2].Data, []byte(">en<"), []byte("><"), 1)
	testkit.Contains(t, to(t, format.AZW3, testkit.Zip(members...)).summary, "(524): he", "(527): rtl")
}

// asWOFF compresses a font's tables, and stores them in the opposite order.
func asWOFF(font []byte) []byte {
	be := binary.BigEndian
	count := int(be.Uint16(font[4:]))
	out := slices.Concat([]byte("wOFF"), font[:4], make([]byte, 36+20*count))
	be.PutUint16(out[12:], uint16(count))
	for i := count - 1; i >= 0; i-- {
		entry := font[12+16*i:]
		table := font[be.Uint32(entry[8:]):][:be.Uint32(entry[12:])]
		var packed bytes.Buffer
		w := zlib.NewWriter(&packed)
		_, _ = w.Write(table)
		if _ = w.Close(); packed.Len() < len(table) {
			table = packed.Bytes()
		}
		copy(out[44+20*i:], slices.Concat(entry[:4], be.AppendUint32(be.AppendUint32(nil, uint32(len(out))), uint32(len(table))), entry[12:16], entry[4:8]))
		out = append(append(out, table...), make([]byte, -len(table)&3)...)
	}
	return out
}

func TestFonts(t *testing.T) {
	mask := func(font, key []byte, size int) []byte {
		font = slices.Clone(font)
		for i := range size {
			font[i] ^= key[i%len(key)]
		}
		return font
	}
	idpf := sha1.Sum([]byte(samplebooks.Identifier))
	adobe, _ := hex.DecodeString(strings.NewReplacer("urn:uuid:", "", "-", "").Replace(samplebooks.Identifier))
	entry := func(algorithm, name string) string {
		return `<EncryptedData><EncryptionMethod Algorithm="` + algorithm + `"/><CipherReference URI="OPS/` + name + `"/></EncryptedData>`
	}
	got := to(t, format.AZW3, epub{
		Files: files{
			page("a.xhtml", `<style>@font-face { src: url(a.woff) format("woff") } @font-face { src: url(b.ttf), url(c.ttf), url(d.woff2) }</style>`, "A"),
			file("a.woff", mask(asWOFF(goregular.TTF), idpf[:], 1040)), file("b.ttf", mask(goregular.TTF, adobe, 1024)),
			file("c.ttf", goregular.TTF), file("d.woff2", "wOF2"+strings.Repeat("\x00", 60)),
		},
		Unlisted: files{file("META-INF/encryption.xml", "<encryption>"+entry("http://www.idpf.org/2008/embedding", "a.woff")+
			entry("http://ns.adobe.com/pdf/enc#RC", "b.ttf")+entry("http://www.idpf.org/2008/embedding", "c.ttf")+"</encryption>")},
	}.Bytes())
	fonts := got.resources(t, ".ttf")
	if len(fonts) != 3 || fonts[1] != string(goregular.TTF) || fonts[2] != fonts[1] {
		t.Fatalf("got %d fonts, and the warnings %q", len(fonts), got.warnings)
	}
	font, err := sfnt.Parse([]byte(fonts[0]))
	testkit.Must(t, err)
	if outline, err := font.LoadGlyph(nil, 40, 12<<6, nil); err != nil || len(outline) == 0 || fonts[0][:12] != fonts[1][:12] {
		t.Errorf("the WOFF has the header % x and the outline %v, %v", fonts[0][:12], outline, err)
	}
	testkit.Contains(t, got.Styles+got.warnings, "src: url(resource00000.ttf) }", "d.woff2: a Kindle cannot use a WOFF2")
}

func TestPicturesChangeOnlyToBeSafe(t *testing.T) {
	const jfif = "\xff\xd8\xff\xe0\x00\x10JFIF\x00\x01\x01\x00\x00\x01\x00\x01\x00\x00"
	exif := func(orientation string) string {
		return "\xff\xe1\x00\x22Exif\x00\x00MM\x00\x2a\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + orientation + "\x00\x00\x00\x00\x00\x00"
	}
	scan, plain := string(testkit.JPEG(900, 60)[2:]), samplebooks.PNG(700, 900)
	progressive, err := os.ReadFile("testdata/progressive.jpg")
	testkit.Must(t, err)
	book := epub{Metadata: `<meta name="cover" content="f1"/>`, Files: files{
		page("a.xhtml", "", `<img src="cover.jpg"/><img src="sound.jpg"/><img src="bare.jpg"/><img src="turned.jpg"/><img src="progressive.jpg"/>`+
			`<img src="a.png"/><img src="data:image/png;base64,`+base64.StdEncoding.EncodeToString(plain)+`"/><img src="./sound.jpg"/>`),
		file("cover.jpg", jfif+exif("\x01")+scan), file("sound.jpg", jfif+exif("\x01")+scan), file("bare.jpg", "\xff\xd8"+scan),
		file("turned.jpg", jfif+exif("\x06")+scan), file("progressive.jpg", progressive), file("a.png", plain),
	}}.Bytes()
	got := to(t, format.AZW3, book)
	jpegs := got.resources(t, ".jpg") // The second is the thumbnail.
	if len(jpegs) != 6 || jpegs[0] != jfif+scan || jpegs[2] != jfif+exif("\x01")+scan || jpegs[3] != jfif+scan {
		t.Fatalf("of %d JPEGs, one has changed more than it had to", len(jpegs))
	}
	if turned := got.Pictures[3]; turned.Height != 800 || !strings.Contains(jpegs[5], "\xff\xc0\x00") || !strings.HasPrefix(jpegs[5], jfif[:10]) {
		t.Errorf("the turned picture is %v, or the progressive one still is", turned)
	}
	testkit.Equal(t, got.resources(t, ".png"), string(plain), string(plain))
	testkit.Contains(t, got.summary, "(201): 0", "(202): 1", "(501): PDOC", "(503): The Tide Mill", "(100): Sample Author", "(524): en")

	_, result, err := attempt(t.Context(), t, book, convert.Options{To: format.KEPUB, WantCover: true})
	testkit.Must(t, err)
	if size, err := jpeg.DecodeConfig(bytes.NewReader(result.Cover)); err != nil || size.Width != 600 {
		t.Errorf("the cover is %v, %v", size, err)
	}
}

func TestDrawings(t *testing.T) {
	got := to(t, format.AZW3, epub{Files: files{
		page("a.xhtml", "", `<svg width="100%" viewBox="0 0 8 9"><image xlink:href="a.png"/></svg>`),
		page("b.xhtml", "", `<a href="#in">To</a><svg:svg width="50"><svg:text id="in" ink:x="1">Label</svg:text><ink:notes/><svg:image href="a.png"/></svg:svg><img src="c.svg"/>`),
		file("a.png", samplebooks.PNG(8, 9)), file("c.svg", `<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"><circle r="1"/></svg>`),
	}}.Bytes())
	drawings := got.resources(t, ".svg")
	if fmt.Sprint(got.Pictures) != "[{0 8 9} {2 0 0} {2 0 0}]" || len(drawings) != 2 {
		t.Fatalf("got %v and %q", got.Pictures, drawings)
	}
	testkit.Contains(t, drawings[0]+drawings[1], `<text id="in">Label</text><image xlink:href="resource00000.png"/></svg>`, `<circle r="1"/>`)
	testkit.Contains(t, got.summary, "(201): 0") // The first page is only a picture.
}

func TestConvertedBooksAreToldApartAndRecognised(t *testing.T) {
	same := func(a, b []byte) bool {
		return format.SameWork(io.NewSectionReader(bytes.NewReader(a), 0, int64(len(a))), io.NewSectionReader(bytes.NewReader(b), 0, int64(len(b))))
	}
	comic := func(mark byte) []byte {
		picture := append(testkit.JPEG(50, 50), testkit.Noise(mark, 9000)...)
		return testkit.Zip(file("1.jpg", picture), file("2.jpg", append(picture, 0)))
	}
	for _, f := range []format.Format{format.KEPUB, format.AZW3} {
		if same(to(t, f, comic(1)).data, to(t, f, comic(2)).data) {
			t.Errorf("two comics are one work as %s", f)
		}
		if book := testkit.EPUB("One"); !same(to(t, f, book).data, with(t, convert.Options{To: f, Series: "New"}, book).data) {
			t.Errorf("a series makes another work of a book as %s", f)
		}
	}
}
