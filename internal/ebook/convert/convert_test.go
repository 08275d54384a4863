package convert_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"readersync/internal/ebook/container"
	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
	"readersync/internal/testkit/samplebooks"
)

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

func TestUntidyPagesKeepTheirText(t *testing.T) {
	russian := "Утром вода поднялась до самого колеса, и мельник открыл ворота."
	cyrillic, _ := charmap.Windows1251.NewEncoder().String("<p>" + russian + "</p>")
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?><html><body>Größe</body></html>`)
	shiftJIS, _ := japanese.ShiftJIS.NewEncoder().String(`<html><head><meta charset="Shift_JIS"></head><body>水車小屋の話</body></html>`)
	for name, c := range map[string]struct{ page, text string }{
		"unclosed tags":         {`<HTML><BODY><P CLASS=a>One<BR>two<p><b><i>three</b></i><ul><li>four<li>five</ul>`, "Onetwothreefourfive"},
		"bare characters":       {`<html><body>A & B < C&nbsp;&mdash;&bogus; &#1;` + "\x0c]]></body></html>", "A&B<C—&bogus;]]>"},
		"no outline":            {"Only words.", "Onlywords."},
		"text after it":         {"<html><body>In</body></html><p>out</p>", "Inout"},
		"unclosed head":         {"<html><head><title>Name<body><p>Text", "Text"},
		"closed title":          {"<html><head><title/><script src='a.js'/></head><body>Text</body></html>", "Text"},
		"prefixes":              {`<html><body><o:p epub:type="x" a:b:c="1" id="a" id="b">Word</o:p></body></html>`, "Word"},
		"prefixed XHTML":        {`<x:html xmlns:x="http://www.w3.org/1999/xhtml"><x:body><x:p>Word</x:p></x:body></x:html>`, "Word"},
		"declared entities":     {`<!DOCTYPE html [<!ENTITY me "Mill">]><html><body>&me;<!-- a -- b ---></body></html>`, "Mill"},
		"never closed":          {"<body>" + strings.Repeat("<font>a", 1000), strings.Repeat("a", 1000)},
		"unclosed comment":      {"<body><p>One</p><!-- oops -><p>two</p></body>", "Onetwo"},
		"comment, then another": {"<body><p>One<!-- two</p><p>three<!-- no --></p>", "Onetwothree"},
		"conditional comment":   {"<body><!--[if !IE]><!-->One<!--<![endif]-->two", "Onetwo"},
		"unclosed CDATA":        {"<head><style>/*<![CDATA[*/ p {}</style></head><body><p>One<![CDATA[ two</p><p>three", "Onetwothree"},
		"unclosed script":       {"<body><p>One</p><script>go();<p>two</p><script>go()</script>three", "Onetwothree"},
		"script, then words":    {"<body><p>One<script src='a.js'> two (2); three<script>a = 1; four</p>", "Onetwo(2);threefour"},
		"script with tags":      {`<body>One<script>write("<p>no</p>", '<script src="a"><\/script>')</script>two`, "Onetwo"},
		"unclosed style":        {"<head><style>p {}<p>One</p><style>b {} <b>two</b>", "Onetwo"},
		"unclosed title":        {"<body><p>One<title>two</p><template><p>three", "Onetwothree"},
		"unclosed drawing":      {"<body><svg><g><p>One</p><svg><g/>two", "Onetwo"},
		"Word's tags first":     {"<html><o:p>One</o:p>", "One"},
		"long comment":          {"<body>One<!--" + strings.Repeat("<p>no</p>", 5000) + "-->two", "Onetwo"},
		"cut short":             {`<html><body><p>Half a <a href="x`, "Halfa"},
		"wrong encoding":        {`<?xml version="1.0" encoding="UTF-8"?>` + cyrillic, strings.ReplaceAll(russian, " ", "")},
		"UTF-16":                {wide, "Größe"},
		"Shift JIS":             {shiftJIS, "水車小屋の話"},
		"empty":                 {"", ""},
	} {
		for _, f := range []format.Format{format.KEPUB, format.AZW3} {
			t.Run(name+"/"+string(f), func(t *testing.T) {
				got := converttest.To(t, f, samplebooks.EPUB{Files: []testkit.Member{samplebooks.File("a.xhtml", c.page)}}.Bytes())
				if got.Text != c.text || got.Warnings != "" {
					t.Errorf("got %q, with warnings %q", got.Text, got.Warnings)
				}
				converttest.Lacks(t, got.Read(t, got.Pages[0]), "UTF-16", "Shift_JIS")
			})
		}
	}
}

func TestRefusalsNameTheBookAndTheCause(t *testing.T) {
	one := []testkit.Member{samplebooks.Page("a.xhtml", "", "Some words.")}
	encryption := func(algorithm, more string) []testkit.Member {
		return []testkit.Member{samplebooks.File("META-INF/encryption.xml", `<encryption><EncryptedData><EncryptionMethod Algorithm="`+algorithm+`"/>`+more+`</EncryptedData></encryption>`)}
	}
	aes := "http://www.w3.org/2001/04/xmlenc#aes128-cbc"
	sound := samplebooks.EPUB{Files: one}.Bytes()
	for name, c := range map[string]struct {
		data        []byte
		title, want string
	}{
		"Adobe":     {samplebooks.EPUB{Files: one, Unlisted: encryption(aes, `<resource xmlns="http://ns.adobe.com/adept"/>`)}.Bytes(), "The Tide Mill", "DRM (Adobe)"},
		"encrypted": {samplebooks.EPUB{Files: one, Unlisted: encryption(aes, "")}.Bytes(), "The Tide Mill", "DRM"},
		"LCP":       {samplebooks.EPUB{Files: one, Unlisted: []testkit.Member{samplebooks.File("META-INF/license.lcpl", "{}")}}.Bytes(), "The Tide Mill", "DRM (Readium LCP)"},
		"Kobo":      {samplebooks.EPUB{Files: one, Unlisted: []testkit.Member{samplebooks.File("rights.xml", "<kdrm></kdrm>")}}.Bytes(), "The Tide Mill", "DRM (Kobo)"},
		"no text":   {samplebooks.EPUB{}.Bytes(), "The Tide Mill", "holds no text"},
		"checksum":  {bytes.Replace(samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", strings.Repeat("x", 2000)+"yy")}}.Bytes(), []byte("yy"), []byte("zz"), 1), "The Tide Mill", "a.xhtml is damaged"},
		"cut":       {sound[:len(sound)-30], "Listed", "damaged"},
		"members":   {samplebooks.EPUB{Files: one, Unlisted: archivetest.Filler(10_000)}.Bytes(), "Listed", "limit of 10,000"},
		"PDF":       {archivetest.PDF("x"), "Listed", "format is PDF"},
		"empty":     {nil, "Listed", "not a book"},
		"no pages":  {testkit.Zip(samplebooks.File("1.jpg", "not one")), "Listed", "no picture"},
		"bare FB2":  {[]byte("<FictionBook></FictionBook>"), "Listed", "holds no text"},
	} {
		for _, f := range []format.Format{format.KEPUB, format.AZW3} {
			_, _, err := converttest.Attempt(t.Context(), t, c.data, convert.Options{To: f, Name: "Listed"})
			var refusal *convert.Refusal
			if !errors.As(err, &refusal) || !errors.Is(err, container.ErrHopeless) || refusal.Title != c.title ||
				!strings.Contains(err.Error(), c.title) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s to %s: got %v", name, f, err)
			}
		}
	}
}

func TestWhatIsPastALimitIsRefused(t *testing.T) {
	testkit.Slow(t)
	bomb := archivetest.Deflated(t, samplebooks.EPUB{Files: []testkit.Member{samplebooks.File("a.xhtml", make([]byte, 65<<20))}}.Members()...)
	if _, _, err := converttest.Attempt(t.Context(), t, bomb, convert.Options{To: format.AZW3}); !errors.As(err, new(*convert.Refusal)) || !strings.Contains(err.Error(), "200 times") {
		t.Errorf("got %v", err)
	}
	tag := samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", `<img src="data:,`+strings.Repeat("a", 9<<20)+`"/>`)}}.Bytes()
	if _, _, err := converttest.Attempt(t.Context(), t, tag, convert.Options{To: format.AZW3}); !errors.As(err, new(*convert.Refusal)) || !strings.Contains(err.Error(), "limit of 8 MB") {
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
		"EPUB":  samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", `<img src="a.jpg"/>`), samplebooks.File("a.jpg", testkit.JPEG(9, 9))}}.Bytes(),
		"FB2":   testkit.Zip(samplebooks.File("a.fb2", samplebooks.FB2())),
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
	_, _, err := converttest.Attempt(ctx, t, testkit.Zip(samplebooks.Comic()...), convert.Options{To: format.AZW3, Progress: func(int64, int64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheSameInputGivesTheSameBytes(t *testing.T) {
	for _, data := range [][]byte{testkit.EPUB("One"), []byte(samplebooks.FB2()), testkit.Zip(samplebooks.Comic()...)} {
		for _, f := range []format.Format{format.EPUB, format.KEPUB, format.AZW3} {
			if !slices.Equal(converttest.To(t, f, data).Data, converttest.To(t, f, data).Data) {
				t.Errorf("two conversions to %s differ", f)
			}
		}
	}
}

func TestConvertedBooksAreToldApartAndRecognised(t *testing.T) {
	comic := func(mark byte) []byte {
		picture := append(testkit.JPEG(50, 50), testkit.Noise(mark, 9000)...)
		return testkit.Zip(samplebooks.File("1.jpg", picture), samplebooks.File("2.jpg", append(picture, 0)))
	}
	for _, f := range []format.Format{format.KEPUB, format.AZW3} {
		if isSameWork(converttest.To(t, f, comic(1)).Data, converttest.To(t, f, comic(2)).Data) {
			t.Errorf("two comics are one work as %s", f)
		}
		if book := testkit.EPUB("One"); !isSameWork(converttest.To(t, f, book).Data, converttest.With(t, convert.Options{To: f, Series: "New"}, book).Data) {
			t.Errorf("a series makes another work of a book as %s", f)
		}
	}
}

func TestAComicFittedToAnotherScreenIsTheSameWork(t *testing.T) {
	comic := testkit.Zip(samplebooks.Comic()...)
	for _, f := range []format.Format{format.EPUB, format.AZW3} {
		var small bytes.Buffer
		_, err := convert.Convert(t.Context(), &small, bytes.NewReader(comic), int64(len(comic)),
			convert.Options{To: f, NewTemp: converttest.Temps(t), Screen: picture.Box{Width: 60, Height: 80}})
		if testkit.Must(t, err); !isSameWork(small.Bytes(), converttest.To(t, f, comic).Data) {
			t.Errorf("it is another work as %s", f)
		}
	}
}

func isSameWork(a, b []byte) bool {
	return format.SameWork(io.NewSectionReader(bytes.NewReader(a), 0, int64(len(a))), io.NewSectionReader(bytes.NewReader(b), 0, int64(len(b))))
}
