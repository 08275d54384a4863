package azw3_test

import (
	"bytes"
	"compress/zlib"
	"crypto/sha1"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"image/jpeg"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"

	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/samplebooks"
)

func TestStyleSheets(t *testing.T) {
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{Files: []testkit.Member{
		samplebooks.Page("a.xhtml", `<link rel="stylesheet" href="css/main.css"/><link rel="alternate stylesheet" href="css/other.css"/><style>b > i { color: red }</style>`,
			`<p epub:type="z3998:verse" class="own" style="background: url(dot.png)">A</p>`),
		samplebooks.File("css/main.css", `@charset "UTF-8"; @import "base.css"; @import url(print.css) print; /* url(none.png) */`+
			`p[epub|type~="z3998:verse"]::after { content: "url(x) /* é */"; background: URL( '../dot.png' ) }`),
		samplebooks.File("css/base.css", `@import "main.css"; html { writing-mode: vertical-rl }`), samplebooks.File("css/print.css", "i { x: y }"),
		samplebooks.File("css/other.css", "html { writing-mode: horizontal-tb }"), samplebooks.File("dot.png", samplebooks.PNG(2, 2)),
	}}.Bytes())
	testkit.Contains(t, got.Styles, "html { writing-mode: vertical-rl ; -webkit-writing-mode: vertical-rl }", "@media print {\ni { x: y }\n}",
		`p.epub-type-z3998-verse::after { content: "url(x) /* é */"; background: url(resource00000.png) }`, "b > i { color: red }")
	converttest.Lacks(t, got.Styles+got.Warnings, "horizontal", "@import", "@charset", "none.png")
	testkit.Contains(t, got.Read(t, got.Pages[0]), `class="own epub-type-z3998-verse"`, "url(resource00000.png)")
	testkit.Contains(t, got.Summary, "(525): vertical-rl", "(527): rtl")
}

func TestTheDirectionFollowsTheBookOrItsLanguage(t *testing.T) {
	one := []testkit.Member{samplebooks.Page("a.xhtml", "", "A")}
	testkit.Contains(t, converttest.To(t, format.AZW3, samplebooks.EPUB{Files: one, SpineAttrs: ` page-progression-direction="rtl"`}.Bytes()).Summary, "(525): horizontal-rl", "(527): rtl")
	converttest.Lacks(t, converttest.To(t, format.AZW3, samplebooks.EPUB{Files: one}.Bytes()).Summary, "(525)", "(527)")
	members := samplebooks.EPUB{Files: []testkit.Member{samplebooks.File("a.xhtml", `<html xml:lang="he">A`)}}.Members()
	members[2].Data = bytes.Replace(members[2].Data, []byte(">en<"), []byte("><"), 1)
	testkit.Contains(t, converttest.To(t, format.AZW3, testkit.Zip(members...)).Summary, "(524): he", "(527): rtl")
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
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{
		Files: []testkit.Member{
			samplebooks.Page("a.xhtml", `<style>@font-face { src: url(a.woff) format("woff") } @font-face { src: url(b.ttf), url(c.ttf), url(d.woff2) }</style>`, "A"),
			samplebooks.File("a.woff", mask(asWOFF(goregular.TTF), idpf[:], 1040)), samplebooks.File("b.ttf", mask(goregular.TTF, adobe, 1024)),
			samplebooks.File("c.ttf", goregular.TTF), samplebooks.File("d.woff2", "wOF2"+strings.Repeat("\x00", 60)),
		},
		Unlisted: []testkit.Member{samplebooks.File("META-INF/encryption.xml", "<encryption>"+entry("http://www.idpf.org/2008/embedding", "a.woff")+
			entry("http://ns.adobe.com/pdf/enc#RC", "b.ttf")+entry("http://www.idpf.org/2008/embedding", "c.ttf")+"</encryption>")},
	}.Bytes())
	fonts := got.Resources(t, ".ttf")
	if len(fonts) != 3 || fonts[1] != string(goregular.TTF) || fonts[2] != fonts[1] {
		t.Fatalf("got %d fonts, and the warnings %q", len(fonts), got.Warnings)
	}
	font, err := sfnt.Parse([]byte(fonts[0]))
	testkit.Must(t, err)
	if outline, err := font.LoadGlyph(nil, 40, 12<<6, nil); err != nil || len(outline) == 0 || fonts[0][:12] != fonts[1][:12] {
		t.Errorf("the WOFF has the header % x and the outline %v, %v", fonts[0][:12], outline, err)
	}
	testkit.Contains(t, got.Styles+got.Warnings, "src: url(resource00000.ttf) }", "d.woff2: a Kindle cannot use a WOFF2")
}

func TestPicturesChangeOnlyToBeSafe(t *testing.T) {
	const jfif = "\xff\xd8\xff\xe0\x00\x10JFIF\x00\x01\x01\x00\x00\x01\x00\x01\x00\x00"
	exif := func(orientation string) string {
		return "\xff\xe1\x00\x22Exif\x00\x00MM\x00\x2a\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00" + orientation + "\x00\x00\x00\x00\x00\x00"
	}
	scan, plain := string(testkit.JPEG(900, 60)[2:]), samplebooks.PNG(700, 900)
	progressive, err := os.ReadFile("testdata/progressive.jpg")
	testkit.Must(t, err)
	book := samplebooks.EPUB{Metadata: `<meta name="cover" content="f1"/>`, Files: []testkit.Member{
		samplebooks.Page("a.xhtml", "", `<img src="cover.jpg"/><img src="sound.jpg"/><img src="bare.jpg"/><img src="turned.jpg"/><img src="progressive.jpg"/>`+
			`<img src="a.png"/><img src="data:image/png;base64,`+base64.StdEncoding.EncodeToString(plain)+`"/><img src="./sound.jpg"/>`),
		samplebooks.File("cover.jpg", jfif+exif("\x01")+scan), samplebooks.File("sound.jpg", jfif+exif("\x01")+scan), samplebooks.File("bare.jpg", "\xff\xd8"+scan),
		samplebooks.File("turned.jpg", jfif+exif("\x06")+scan), samplebooks.File("progressive.jpg", progressive), samplebooks.File("a.png", plain),
	}}.Bytes()
	got := converttest.To(t, format.AZW3, book)
	jpegs := got.Resources(t, ".jpg") // The second is the thumbnail.
	if len(jpegs) != 6 || jpegs[0] != jfif+scan || jpegs[2] != jfif+exif("\x01")+scan || jpegs[3] != jfif+scan {
		t.Fatalf("of %d JPEGs, one has changed more than it had to", len(jpegs))
	}
	if turned := got.Pictures[3]; turned.Height != 800 || !strings.Contains(jpegs[5], "\xff\xc0\x00") || !strings.HasPrefix(jpegs[5], jfif[:10]) {
		t.Errorf("the turned picture is %v, or the progressive one still is", turned)
	}
	testkit.Equal(t, got.Resources(t, ".png"), string(plain), string(plain))
	testkit.Contains(t, got.Summary, "(201): 0", "(202): 1", "(501): PDOC", "(503): The Tide Mill", "(100): Sample Author", "(524): en")

	_, result, err := converttest.Attempt(t.Context(), t, book, convert.Options{To: format.KEPUB, WantCover: true})
	testkit.Must(t, err)
	if size, err := jpeg.DecodeConfig(bytes.NewReader(result.Cover)); err != nil || size.Width != 600 {
		t.Errorf("the cover is %v, %v", size, err)
	}
}

func TestDrawings(t *testing.T) {
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{Files: []testkit.Member{
		samplebooks.Page("a.xhtml", "", `<svg width="100%" viewBox="0 0 8 9"><image xlink:href="a.png"/></svg>`),
		samplebooks.Page("b.xhtml", "", `<a href="#in">To</a><svg:svg width="50"><svg:text id="in" ink:x="1">Label</svg:text><ink:notes/><svg:image href="a.png"/></svg:svg><img src="c.svg"/>`),
		samplebooks.File("a.png", samplebooks.PNG(8, 9)), samplebooks.File("c.svg", `<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg"><circle r="1"/></svg>`),
	}}.Bytes())
	drawings := got.Resources(t, ".svg")
	if fmt.Sprint(got.Pictures) != "[{0 8 9} {2 0 0} {2 0 0}]" || len(drawings) != 2 {
		t.Fatalf("got %v and %q", got.Pictures, drawings)
	}
	testkit.Contains(t, drawings[0]+drawings[1], `<text id="in">Label</text><image xlink:href="resource00000.png"/></svg>`, `<circle r="1"/>`)
	testkit.Contains(t, got.Summary, "(201): 0") // The first page is only a picture.
}

func TestWhatIsLeftOutIsNamed(t *testing.T) {
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{Files: []testkit.Member{
		samplebooks.Page("a.xhtml", `<link rel="stylesheet" href="no.css"/>`, `<img src="no.png" alt="Lost"/><img src="bad.jpg"/><img src="a.tiff"/>`+
			`<a href="no.xhtml">link</a><video src="v.mp4"><source src="v.webm"/>Still</video><script>go()</script>`),
		samplebooks.File("bad.jpg", "\xff\xd8\xff\xe0 and no more"), samplebooks.File("a.tiff", "II*\x00\x08\x00\x00\x00"), samplebooks.File("b.xhtml", testkit.Noise(1, 2000)),
	}}.Bytes())
	if got.Text != "LostlinkStill" || len(got.Pictures)+len(got.Links) > 0 {
		t.Errorf("got %q, %v, %v", got.Text, got.Pictures, got.Links)
	}
	testkit.Contains(t, got.Warnings, "no.css", "no.png", "bad.jpg", "a.tiff", "no.xhtml", "video", "b.xhtml")
}

func TestFixedPagesOfSVGTakeTheirSizeFromIt(t *testing.T) {
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{
		Metadata: `<meta property="rendition:layout">pre-paginated</meta>`, Spine: `<itemref idref="f0"/>`,
		Files: []testkit.Member{samplebooks.File("a.svg", `<svg viewBox="0, 0, 60.5, 80"><a href="a.svg"><text>Words</text></a></svg>`)},
	}.Bytes())
	testkit.Contains(t, got.Summary+got.Warnings, "(122): true", "(126): 60x80", "links within drawings")
	testkit.Contains(t, strings.Join(got.Resources(t, ".svg"), ""), "<text>Words</text>")
}

func TestAVideoLeavesItsPoster(t *testing.T) {
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{Files: []testkit.Member{
		samplebooks.Page("a.xhtml", "", `A<video src="a.mp4" poster="a.png">B</video><embed src="a.swf"/>C`), samplebooks.File("a.png", samplebooks.PNG(8, 9)),
	}}.Bytes())
	if got.Text != "ABC" || fmt.Sprint(got.Pictures) != "[{1 8 9}]" {
		t.Errorf("got %q and %v", got.Text, got.Pictures)
	}
}
