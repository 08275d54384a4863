package convert_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"readersync/internal/ebook/container"
	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
	"readersync/internal/testkit/samplebooks"
)

func TestUntidyPagesKeepTheirText(t *testing.T) {
	russian := "Утром вода поднялась до самого колеса, и мельник открыл ворота."
	cyrillic, _ := charmap.Windows1251.NewEncoder().String("<p>" + russian + "</p>")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?><html><body>Größe</body></html>`)
	shiftJIS, _ := japanese.ShiftJIS.NewEncoder().String(`<html><head><meta charset="Shift_JIS"></head><body>水車小屋の話</body></html>`)
	for name, c := range map[string]struct{ page, text string }{
		"unclosed tags":     {`<HTML><BODY><P CLASS=a>One<BR>two<p><b><i>three</b></i><ul><li>four<li>five</ul>`, "Onetwothreefourfive"},
		"bare characters":   {`<html><body>A & B < C&nbsp;&mdash;&bogus; &#1;` + "\x0c]]></body></html>", "A&B<C—&bogus;]]>"},
		"no outline":        {"Only words.", "Onlywords."},
		"text after it":     {"<html><body>In</body></html><p>out</p>", "Inout"},
		"unclosed head":     {"<html><head><title>Name<body><p>Text", "Text"},
		"closed title":      {"<html><head><title/><script src='a.js'/></head><body>Text</body></html>", "Text"},
		"prefixes":          {`<html><body><o:p epub:type="x" a:b:c="1" id="a" id="b">Word</o:p></body></html>`, "Word"},
		"prefixed XHTML":    {`<x:html xmlns:x="http://www.w3.org/1999/xhtml"><x:body><x:p>Word</x:p></x:body></x:html>`, "Word"},
		"declared entities": {`<!DOCTYPE html [<!ENTITY me "Mill">]><html><body>&me;<!-- a -- b ---></body></html>`, "Mill"},
		"never closed":      {"<body>" + strings.Repeat("<font>a", 1000), strings.Repeat("a", 1000)},
		"unclosed comment":  {"<body><p>One</p><!-- oops -><p>two</p></body>", "Onetwo"},
		"long comment":      {"<body>One<!--" + strings.Repeat("<p>no</p>", 5000) + "-->two", "Onetwo"},
		"cut short":         {`<html><body><p>Half a <a href="x`, "Halfa"},
		"wrong encoding":    {`<?xml version="1.0" encoding="UTF-8"?>` + cyrillic, strings.ReplaceAll(russian, " ", "")},
		"UTF-16":            {wide, "Größe"},
		"Shift JIS":         {shiftJIS, "水車小屋の話"},
		"empty":             {"", ""},
	} {
		for _, f := range []format.Format{format.KEPUB, format.AZW3} {
			t.Run(name+"/"+string(f), func(t *testing.T) {
				got := to(t, f, epub{Files: files{file("a.xhtml", c.page)}}.Bytes())
				if got.Text != c.text || got.warnings != "" {
					t.Errorf("got %q, with warnings %q", got.Text, got.warnings)
				}
				lacks(t, got.read(t, got.Pages[0]), "UTF-16", "Shift_JIS")
			})
		}
	}
}

func TestFilesAreFoundDespiteTheirNamesAndTypes(t *testing.T) {
	book := epub{
		Items: `<item id="a" href="Text/first%20part.html" media-type="text/plain"/><item id="b" href="caf%C3%A9.html" media-type="text/html"/>` +
			`<item id="gone" href="gone.xhtml" media-type="application/xhtml+xml"/><item id="p" href="pic.png" media-type="image/png"/>`,
		Spine: `<itemref idref="a"/><itemref idref="gone"/><itemref idref="unlisted"/><itemref idref="b"/><itemref idref="a"/>`,
		Unlisted: files{
			page(`OPS\TEXT\First Part.HTML`, "", `<img src="../PIC.png"/><img src="../100% unlisted.png"/>One`),
			page("OPS/cafe\u0301.html", "", "Two"),
			file("OPS/pic.png", testkit.JPEG(30, 20)), file("OPS/100% unlisted.png", samplebooks.PNG(5, 6)),
		},
	}.Bytes()
	got := to(t, format.AZW3, book)
	if !strings.HasPrefix(got.Text, "OneTwo") || fmt.Sprint(got.Pictures) != "[{0 30 20} {0 5 6}]" {
		t.Errorf("got %q and %v", got.Text, got.Pictures)
	}
	testkit.Contains(t, got.warnings, "gone.xhtml is missing", `"unlisted" is not in the book's manifest`)

	kepub, result, err := attempt(t.Context(), t, book, convert.Options{To: format.KEPUB})
	testkit.Must(t, err)
	testkit.Contains(t, result.Warnings[0], "gone.xhtml is missing")
	testkit.Contains(t, unzip(t, kepub, "OPS/TEXT/First Part.HTML"), "koboSpan", `src="../pic.png"`, `src="../100% unlisted.png"`)
	testkit.Contains(t, unzip(t, kepub, "OPS/book.opf"), `href="TEXT/First%20Part.HTML"`)
	lacks(t, unzip(t, kepub, "OPS/book.opf"), "text/plain", "text/html")
}

func TestABookWithoutItsContainerOrSpineConverts(t *testing.T) {
	members := epub{Unlisted: files{page("OPS/1.html", "", "One"), page("OPS/2.html", "", "Two")}}.Members()[2:]
	got := to(t, format.AZW3, testkit.Zip(members...))
	if !strings.HasPrefix(got.Text, "OneTwo") || !strings.Contains(got.warnings, "no order") {
		t.Errorf("got %q, with warnings %q", got.Text, got.warnings)
	}
	kepub := to(t, format.KEPUB, testkit.Zip(members...))
	testkit.Contains(t, kepub.read(t, "META-INF/container.xml")+kepub.read(t, "mimetype"), `"OPS/book.opf"`, "application/epub+zip")
	listed := to(t, format.KEPUB, testkit.Zip(epub{Files: files{page("1.html", "", "One")}}.Members()...))
	testkit.Contains(t, listed.read(t, "OPS/book.opf"), "<itemref idref=")
}

func TestWhatIsLeftOutIsNamed(t *testing.T) {
	got := to(t, format.AZW3, epub{Files: files{
		page("a.xhtml", `<link rel="stylesheet" href="no.css"/>`, `<img src="no.png" alt="Lost"/><img src="bad.jpg"/><img src="a.tiff"/>`+
			`<a href="no.xhtml">link</a><video src="v.mp4"><source src="v.webm"/>Still</video><script>go()</script>`),
		file("bad.jpg", "\xff\xd8\xff\xe0 and no more"), file("a.tiff", "II*\x00\x08\x00\x00\x00"), file("b.xhtml", testkit.Noise(1, 2000)),
	}}.Bytes())
	if got.Text != "LostlinkStill" || len(got.Pictures)+len(got.Links) > 0 {
		t.Errorf("got %q, %v, %v", got.Text, got.Pictures, got.Links)
	}
	testkit.Contains(t, got.warnings, "no.css", "no.png", "bad.jpg", "a.tiff", "no.xhtml", "video", "b.xhtml")
}

func TestRefusalsNameTheBookAndTheCause(t *testing.T) {
	one := files{page("a.xhtml", "", "Some words.")}
	encryption := func(algorithm, more string) files {
		return files{file("META-INF/encryption.xml", `<encryption><EncryptedData><EncryptionMethod Algorithm="`+algorithm+`"/>`+more+`</EncryptedData></encryption>`)}
	}
	aes := "http://www.w3.org/2001/04/xmlenc#aes128-cbc"
	sound := epub{Files: one}.Bytes()
	for name, c := range map[string]struct {
		data        []byte
		title, want string
	}{
		"Adobe":     {epub{Files: one, Unlisted: encryption(aes, `<resource xmlns="http://ns.adobe.com/adept"/>`)}.Bytes(), "The Tide Mill", "DRM (Adobe)"},
		"encrypted": {epub{Files: one, Unlisted: encryption(aes, "")}.Bytes(), "The Tide Mill", "DRM"},
		"LCP":       {epub{Files: one, Unlisted: files{file("META-INF/license.lcpl", "{}")}}.Bytes(), "The Tide Mill", "DRM (Readium LCP)"},
		"Kobo":      {epub{Files: one, Unlisted: files{file("rights.xml", "<kdrm></kdrm>")}}.Bytes(), "The Tide Mill", "DRM (Kobo)"},
		"no text":   {epub{}.Bytes(), "The Tide Mill", "holds no text"},
		"checksum":  {bytes.Replace(epub{Files: files{page("a.xhtml", "", strings.Repeat("x", 2000)+"yy")}}.Bytes(), []byte("yy"), []byte("zz"), 1), "The Tide Mill", "a.xhtml is damaged"},
		"cut":       {sound[:len(sound)-30], "Listed", "damaged"},
		"members":   {epub{Files: one, Unlisted: archivetest.Filler(10_000)}.Bytes(), "Listed", "limit of 10,000"},
		"PDF":       {archivetest.PDF("x"), "Listed", "format is PDF"},
		"empty":     {nil, "Listed", "not a book"},
		"no pages":  {testkit.Zip(file("1.jpg", "not one")), "Listed", "no picture"},
		"bare FB2":  {[]byte("<FictionBook></FictionBook>"), "Listed", "holds no text"},
	} {
		for _, f := range []format.Format{format.KEPUB, format.AZW3} {
			_, _, err := attempt(t.Context(), t, c.data, convert.Options{To: f, Name: "Listed"})
			var refusal *convert.Refusal
			if !errors.As(err, &refusal) || !errors.Is(err, container.ErrHopeless) || refusal.Title != c.title ||
				!strings.Contains(err.Error(), c.title) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s to %s: got %v", name, f, err)
			}
		}
	}
}

func TestWhatIsPastALimitIsRefused(t *testing.T) {
	if testing.Short() {
		t.Skip("it compresses 65 MB")
	}
	bomb := archivetest.Deflated(t, epub{Files: files{file("a.xhtml", make([]byte, 65<<20))}}.Members()...)
	if _, _, err := attempt(t.Context(), t, bomb, convert.Options{To: format.AZW3}); !errors.As(err, new(*convert.Refusal)) || !strings.Contains(err.Error(), "200 times") {
		t.Errorf("got %v", err)
	}
	tag := epub{Files: files{page("a.xhtml", "", `<img src="data:,`+strings.Repeat("a", 9<<20)+`"/>`)}}.Bytes()
	if _, _, err := attempt(t.Context(), t, tag, convert.Options{To: format.AZW3}); !errors.As(err, new(*convert.Refusal)) || !strings.Contains(err.Error(), "limit of 8 MB") {
		t.Errorf("got %v", err)
	}
}

// failing is a file, and an output, that fail from some call on.
type failing struct {
	data  []byte
	calls *int
}

var errStorage = errors.New("the storage failed")

func (f failing) call() error {
	if *f.calls--; *f.calls < 0 {
		return errStorage
	}
	return nil
}

func (f failing) Write(p []byte) (int, error) { return len(p), f.call() }

func (f failing) ReadAt(p []byte, at int64) (int, error) {
	if *f.calls--; *f.calls == -1 { // Only once, so that a failure that is passed over shows.
		return 0, errStorage
	}
	return bytes.NewReader(f.data).ReadAt(p, at)
}

// A book that is refused is never tried again, and one with a warning is kept.
func TestAFailureOfTheStorageIsNeitherARefusalNorAWarning(t *testing.T) {
	volume, err := safefile.Open(t.TempDir())
	testkit.Must(t, err)
	defer func() { testkit.Must(t, volume.Close()) }()
	for name, data := range map[string][]byte{
		"EPUB":  epub{Files: files{page("a.xhtml", "", `<img src="a.jpg"/>`), file("a.jpg", testkit.JPEG(9, 9))}}.Bytes(),
		"FB2":   testkit.Zip(file("a.fb2", samplebooks.FB2())),
		"comic": testkit.Zip(samplebooks.Comic()[1:]...),
	} {
		for _, f := range []format.Format{format.KEPUB, format.AZW3} {
			for allowed, calls := 0, -1; calls < 0; allowed++ {
				calls = allowed
				storage := failing{data, &calls}
				_, err := convert.Convert(t.Context(), storage, storage, int64(len(data)), convert.Options{To: f, NewTemp: func() (*safefile.Temp, error) {
					temp, err := volume.NewTemp(".")
					testkit.Must(t, err)
					temp.BeforeWrite = func(int64) error { return storage.call() }
					return temp, nil
				}})
				if left, _ := volume.ReadDir("."); len(left) > 0 || (calls < 0) != errors.Is(err, errStorage) || errors.As(err, new(*convert.Refusal)) {
					t.Fatalf("%s to %s, failing after %d calls: got %v, and left %v", name, f, allowed, err, left)
				}
			}
		}
	}
}

func TestCancellingEndsAConversion(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, _, err := attempt(ctx, t, testkit.Zip(samplebooks.Comic()...), convert.Options{To: format.AZW3, Progress: func(int64, int64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheSameInputGivesTheSameBytes(t *testing.T) {
	for _, data := range [][]byte{testkit.EPUB("One"), []byte(samplebooks.FB2()), testkit.Zip(samplebooks.Comic()...)} {
		for _, f := range []format.Format{format.EPUB, format.KEPUB, format.AZW3} {
			if !slices.Equal(to(t, f, data).data, to(t, f, data).data) {
				t.Errorf("two conversions to %s differ", f)
			}
		}
	}
}
