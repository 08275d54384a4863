package container

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"testing"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/ebook/format"
	"readersync/internal/storage/safefile"
	"readersync/internal/testkit"
)

type member = testkit.Member

func file[T string | []byte](name string, data T) member { return archivetest.File(name, data) }

// scratch is a volume with one download on it.
type scratch struct {
	*safefile.Volume
	download *safefile.Temp
}

func newScratch(t testing.TB, data []byte) scratch {
	volume, err := safefile.Open(t.TempDir())
	testkit.Must(t, err)
	download, err := volume.NewTemp("tmp")
	testkit.Must(t, err)
	t.Cleanup(func() {
		download.Discard()
		testkit.Must(t, volume.Close())
	})
	_, err = download.Write(data)
	testkit.Must(t, err)
	return scratch{volume, download}
}

type found struct {
	format format.Format
	member string
	data   []byte
}

func (f found) String() string {
	return fmt.Sprintf("%s %q of %d bytes", f.format, f.member, len(f.data))
}

// books runs Books, and holds it to its promise to leave only the download and the books.
func (s scratch) books(ctx context.Context, t testing.TB, o Options) ([]found, error) {
	t.Helper()
	if o.NewTemp == nil {
		o.NewTemp = func(int64) (*safefile.Temp, error) { return s.NewTemp("tmp") }
	}
	books, failure := Books(ctx, s.download, o)
	var all []found
	for _, book := range books {
		data, err := io.ReadAll(book.File.Reader())
		testkit.Must(t, err)
		if all = append(all, found{book.Format, book.Member, data}); book.File != s.download {
			book.File.Discard()
		}
	}
	if left, err := s.ReadDir("tmp"); err != nil || len(left) != 1 || "tmp/"+left[0].Name() != s.download.Name() {
		t.Fatalf("left behind: %v, %v", left, err)
	}
	return all, failure
}

func nested(depth int, inner []byte) []byte {
	for range depth {
		inner = testkit.Zip(file("inner", inner))
	}
	return inner
}

func encrypted(algorithm, key string) []byte {
	return testkit.EPUB("A", file("META-INF/encryption.xml", `<encryption><enc:EncryptedData><enc:EncryptionMethod Algorithm="`+
		algorithm+`"/>`+key+`</enc:EncryptedData></encryption>`))
}

func TestBooksAreFound(t *testing.T) {
	var (
		a, b     = testkit.EPUB("A"), testkit.EPUB("B")
		pdf, fb2 = archivetest.PDF("A"), archivetest.FB2("", "A")
		kf8      = archivetest.MOBI(8, 0, "", "A", "")
		kepub    = testkit.EPUB("A", file("1.xhtml", `<p><span class="koboSpan" id="kobo.1.1">A</span></p>`))
		story    = []byte("[1] It was a dark night.\n")
		page     = []byte("<!DOCTYPE html><html><body>A</body></html>")
		pages    = []member{file("1.jpg", testkit.JPEG(8, 8)), file("2", testkit.JPEG(9, 9)), file("ComicInfo.xml", "<a/>"), file("scanned by.txt", "me")}
		itself   = func(f format.Format) []found { return []found{{format: f}} }
		one      = func(f format.Format, data []byte) []found { return []found{{f, "", data}} }
		only     = func(formats ...format.Format) Options { return Options{Formats: formats} }
	)
	for name, c := range map[string]struct {
		download []byte
		options  Options
		want     []found // with no data for the download itself
	}{
		"EPUB said to be a PDF":     {a, Options{Hint: format.PDF}, itself(format.EPUB)},
		"EPUB holding a PDF":        {testkit.EPUB("A", file("a.pdf", pdf)), Options{}, itself(format.EPUB)},
		"EPUB of many members":      {testkit.EPUB("A", archivetest.Filler(10_001)...), Options{}, itself(format.EPUB)},
		"EPUB with hidden fonts":    {encrypted("http://www.idpf.org/2008/embedding", ""), Options{}, itself(format.EPUB)},
		"EPUB with Adobe's fonts":   {encrypted("http://ns.adobe.com/pdf/enc#RC", ""), Options{}, itself(format.EPUB)},
		"KEPUB by its link":         {a, Options{Hint: format.KEPUB}, itself(format.KEPUB)},
		"KEPUB said to be an EPUB":  {kepub, Options{Hint: format.EPUB}, itself(format.KEPUB)},
		"KEPUB for another reader":  {kepub, only(format.EPUB), itself(format.EPUB)},
		"AZW3 said to be a MOBI":    {kf8, Options{Hint: format.MOBI}, itself(format.AZW3)},
		"MOBI said to be an AZW3":   {archivetest.MOBI(6, 0, "", "A", ""), Options{Hint: format.AZW3}, itself(format.MOBI)},
		"FB2 said to be zipped":     {fb2, Options{Hint: format.FB2}, itself(format.FB2)},
		"DOCX":                      {testkit.Zip(file("word/document.xml", "<a/>"), pages[0]), Options{}, itself(format.DOCX)},
		"text":                      {story, Options{Hint: format.TXT}, itself(format.TXT)},
		"HTML":                      {page, Options{Hint: format.HTML}, itself(format.HTML)},
		"comic in a ZIP":            {testkit.Zip(pages...), Options{}, itself(format.CBZ)},
		"comic in a RAR":            {archivetest.RAR{}.V5(pages...), Options{Hint: format.CBZ}, itself(format.CBR)},
		"comic in a 7z":             {archivetest.SevenZip(t, nil, pages...), Options{}, itself(format.CB7)},
		"comic in a TAR":            {archivetest.Tar(t, pages...), Options{}, itself(format.CBT)},
		"comic with an advert":      {testkit.Zip(pages[0], pages[1], file("ad.pdf", pdf)), Options{Hint: format.CBZ}, itself(format.CBZ)},
		"comic in a tar.gz":         {archivetest.Gzip(t, archivetest.Tar(t, pages...)), Options{}, one(format.CBT, archivetest.Tar(t, pages...))},
		"gzip with padding":         {append(archivetest.Gzip(t, fb2), make([]byte, 99)...), Options{}, one(format.FB2, fb2)},
		"gzip of two streams":       {append(archivetest.Gzip(t, pdf[:9]), archivetest.Gzip(t, pdf[9:])...), Options{}, one(format.PDF, pdf)},
		"bzip2":                     {archivetest.SevenZip(t, []string{"-tbzip2"}, file("a", fb2)), Options{}, one(format.FB2, fb2)},
		"member with a false name":  {testkit.Zip(file("a.jpg", pdf)), Options{}, one(format.PDF, pdf)},
		"four deep":                 {nested(4, a), Options{}, one(format.EPUB, a)},
		"tar.gz counts as one":      {archivetest.Gzip(t, archivetest.Tar(t, file("a.zip", nested(3, a)))), Options{}, one(format.EPUB, a)},
		"as many members as may be": {testkit.Zip(append(archivetest.Filler(9_999), file("a.pdf", pdf))...), Options{}, one(format.PDF, pdf)},
		"text with a cover":         {testkit.Zip(pages[0], file("README.txt", "x"), file("Night.txt", story)), Options{}, one(format.TXT, story)},
		"HTML with its plates":      {testkit.Zip(pages[0], pages[1], file("index.html", page)), Options{Hint: format.HTML}, one(format.HTML, page)},
		"book among clutter": {
			testkit.Zip(file("__MACOSX/b.epub", b), file("._a.epub", b), file("LICENSE.pdf", pdf), file("Visit us.html", page), pages[0], pages[1], file("a.epub", a)),
			Options{}, one(format.EPUB, a),
		},
		"best of a bundle":       {testkit.Zip(file("A.pdf", pdf), file("a.epub", a), file("A.txt", story)), Options{}, one(format.EPUB, a)},
		"best by the owner":      {testkit.Zip(file("A.epub", a), file("A.txt", story)), only(format.TXT, format.EPUB), one(format.TXT, story)},
		"best for a Kindle":      {testkit.Zip(file("A.pdf", pdf), file("A.epub", a), file("A.mobi", kf8)), only(format.AZW3, format.PDF), one(format.AZW3, kf8)},
		"best for a Kobo":        {testkit.Zip(file("A.epub", b), file("A.kepub.epub", a)), only(format.KEPUB, format.EPUB), one(format.KEPUB, a)},
		"best across folders":    {testkit.Zip(file("PDF/A.pdf", pdf), file("A.fb2.zip", testkit.Zip(file("A.fb2", fb2))), file("A_epub.epub", a)), Options{}, one(format.EPUB, a)},
		"next best if it is cut": {testkit.Zip(file("A.epub", a[:len(a)-30]), file("A.pdf", pdf)), Options{}, one(format.PDF, pdf)},
		"one book twice":         {testkit.Zip(file("A.epub", a), file("A.zip", testkit.Zip(file("A.epub", a)))), Options{}, one(format.EPUB, a)},
		"each of several books": {
			testkit.Zip(file("1/book.epub", a), file("1/book.pdf", pdf), file("2/book.epub", b), file("Other.fb2", fb2)), Options{},
			[]found{{format.EPUB, "1/book.epub", a}, {format.EPUB, "2/book.epub", b}, {format.FB2, "Other.fb2", fb2}},
		},
		"two books of one name": {testkit.Zip(file("../x.epub", a), file("x.epub", b)), Options{}, []found{{format.EPUB, "x.epub", a}, {format.EPUB, "x (2).epub", b}}},
	} {
		t.Run(name, func(t *testing.T) {
			if c.want[0].data == nil {
				c.want[0].data = c.download
			}
			got, err := newScratch(t, c.download).books(t.Context(), t, c.options)
			if err != nil || !slices.EqualFunc(got, c.want, func(x, y found) bool { return x.String() == y.String() && bytes.Equal(x.data, y.data) }) {
				t.Fatalf("got %v, %v\nwant %v", got, err, c.want)
			}
		})
	}
}

func TestRefusals(t *testing.T) {
	testkit.Slow(t)
	var (
		a      = testkit.EPUB("A")
		mobi   = archivetest.MOBI(6, 0, "", "a long text", "cover")
		comic  = testkit.Zip(file("1.jpg", testkit.JPEG(64, 64)))
		zeros  = make([]byte, freeSize+1)
		spoilt = func(data []byte) []byte { return slices.Concat(data[:200], []byte("spoilt"), data[206:]) }
	)
	for name, c := range map[string]struct {
		download []byte
		class    error
		words    string
	}{
		"web page":           {[]byte("\xef\xbb\xbf\n<!-- x --><HTML lang=en>Thank you"), ErrWebPage, "web page"},
		"JSON error":         {[]byte(`{"error":"no such book"}`), ErrBroken, "JSON"},
		"text error":         {[]byte("Not found"), ErrBroken, "text message"},
		"no bytes":           {nil, ErrBroken, "empty"},
		"junk":               {testkit.Noise(1, 999), ErrHopeless, "neither a book nor an archive"},
		"cut EPUB":           {a[:len(a)-30], ErrBroken, "EPUB file is damaged"},
		"EPUB with a hole":   {slices.Concat(a[:100], a[110:]), ErrBroken, "EPUB file is damaged"},
		"overwritten EPUB":   {slices.Concat(a[:60], make([]byte, 400), a[460:]), ErrBroken, "EPUB file is damaged"},
		"cut PDF":            {archivetest.PDF(strings.Repeat("x", 9000))[:8000], ErrBroken, "PDF file is damaged"},
		"cut MOBI":           {mobi[:len(mobi)-9], ErrBroken, "MOBI file is damaged"},
		"cut FB2":            {[]byte("<FictionBook><body>It was"), ErrBroken, "FB2 file is damaged"},
		"cut DjVu":           {[]byte("AT&TFORM\x00\x00\x10\x00DJVM"), ErrBroken, "DJVU file is damaged"},
		"ACSM":               {[]byte(`<fulfillmentToken xmlns="http://ns.adobe.com/adept"/>`), ErrHopeless, "DRM (an Adobe ACSM"},
		"ACSM in a ZIP":      {testkit.Zip(file("a.acsm", `<fulfillmentToken/>`)), ErrHopeless, "DRM (an Adobe ACSM"},
		"LCP licence":        {[]byte(`{"encryption":{"profile":"http://readium.org/lcp/basic-profile"}}`), ErrHopeless, "DRM (a Readium LCP"},
		"LCP EPUB":           {testkit.EPUB("A", file("META-INF/license.lcpl", "{}")), ErrHopeless, "DRM (Readium LCP"},
		"Adobe EPUB":         {encrypted("http://www.w3.org/2001/04/xmlenc#aes128-cbc", `<resource xmlns="http://ns.adobe.com/adept"/>`), ErrHopeless, "DRM (Adobe"},
		"Kindle DRM":         {archivetest.MOBI(6, 2, "", "A", ""), ErrHopeless, "DRM (Kindle"},
		"unwanted format":    {[]byte(`{\rtf1 A}`), ErrHopeless, "format is RTF"},
		"unwanted in a ZIP":  {testkit.Zip(file("a.rtf", `{\rtf1 A}`)), ErrHopeless, "format is RTF"},
		"unwanted comic":     {archivetest.RAR{}.V4(file("1.jpg", testkit.JPEG(8, 8))), ErrHopeless, "format is CBR"},
		"empty ZIP":          {testkit.Zip(), ErrHopeless, "ZIP archive is empty"},
		"empty tar.gz":       {archivetest.Gzip(t, archivetest.Tar(t)), ErrHopeless, "archive is empty"},
		"only a readme":      {testkit.Zip(file("readme.txt", "Enjoy")), ErrHopeless, "nothing readable"},
		"audiobook":          {testkit.Zip(file("cover.jpg", testkit.JPEG(8, 8)), file("1.mp3", "ID3\x03\x00")), ErrHopeless, "nothing readable"},
		"cut ZIP":            {nested(1, a)[:300], ErrHopeless, "ZIP archive is damaged"},
		"spoilt member":      {spoilt(nested(1, a)), ErrHopeless, "ZIP archive is damaged"},
		"spoilt comic":       {spoilt(comic), ErrHopeless, "ZIP archive is damaged"},
		"cut gzip":           {archivetest.Gzip(t, a)[:200], ErrHopeless, "gzip archive is damaged"},
		"cut EPUB in a ZIP":  {nested(1, a[:len(a)-30]), ErrHopeless, "in the archive, the EPUB file is damaged"},
		"web page in a ZIP":  {testkit.Zip(file("a.epub", "<html>Log in")), ErrHopeless, "web page"},
		"XZ":                 {[]byte("\xfd7zXZ\x00 and more"), ErrHopeless, "method XZ"},
		"five deep":          {nested(5, a), ErrHopeless, "limit of 4 deep"},
		"one member too far": {testkit.Zip(append(archivetest.Filler(10_000), file("a.epub", a))...), ErrHopeless, "limit of 10,000 members"},
		"ZIP bomb":           {archivetest.Deflated(t, file("a.epub", a), file("a", zeros[len(a):])), ErrHopeless, "limit of 200 times"},
		"gzip bomb":          {bytes.Repeat(archivetest.Gzip(t, zeros[:freeSize/8+1]), 8), ErrHopeless, "limit of 200 times"},
		"bomb in parts":      {testkit.Zip(slices.Repeat([]member{file("a.zip", archivetest.Deflated(t, file("a", zeros[:freeSize/8+1])))}, 8)...), ErrHopeless, "limit of 200 times"},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := newScratch(t, c.download).books(t.Context(), t, Options{Formats: []format.Format{format.EPUB, format.PDF, format.MOBI, format.FB2, format.CBZ}})
			if !errors.Is(err, c.class) || !strings.Contains(err.Error(), c.words) {
				t.Fatalf("got %v, %v\nwant %q (%v)", got, err, c.words, c.class)
			}
		})
	}
}

func TestTextLinkDoesNotMakeAnErrorABook(t *testing.T) {
	for _, body := range []string{`{"error":1}`, "<html>Log in", string(testkit.Noise(1, 500))} {
		if got, err := newScratch(t, []byte(body)).books(t.Context(), t, Options{Hint: format.TXT}); err == nil {
			t.Errorf("%.20q gave %v", body, got)
		}
	}
}

func TestBundleTellsWhatItLeftOut(t *testing.T) {
	var told []string
	download := testkit.Zip(file("A.epub", testkit.EPUB("A")), file("B.epub", testkit.EPUB("B")[:99]), file("C.pdf", archivetest.PDF("C")))
	got, err := newScratch(t, download).books(t.Context(), t, Options{Formats: []format.Format{format.EPUB}, LeftOut: func(name string, reason error) {
		told = append(told, name+": "+reason.Error())
	}})
	if err != nil || len(got) != 1 || len(told) != 2 || !strings.HasPrefix(told[0], "B.epub: in the archive") || !strings.HasPrefix(told[1], "C.pdf: the book's format") {
		t.Fatalf("got %v, %v, and was told %q", got, err, told)
	}
}

func TestStorageAndContextAreNotBlamedOnTheArchive(t *testing.T) {
	s := newScratch(t, archivetest.RAR{}.V5(file("a.epub", testkit.EPUB("A")), file("b.pdf", archivetest.PDF("B")), file("c.zip", nested(1, testkit.EPUB("C")))))
	full := errors.New("the storage is full")
	for failing := range 4 {
		for _, want := range []error{full, context.Canceled} {
			ctx, cancel := context.WithCancel(t.Context())
			calls := 0
			_, err := s.books(ctx, t, Options{NewTemp: func(int64) (*safefile.Temp, error) {
				if calls++; calls > failing && errors.Is(want, full) {
					return nil, full
				} else if calls > failing {
					cancel()
				}
				return s.NewTemp("tmp")
			}})
			if cancel(); !errors.Is(err, want) {
				t.Errorf("at file %d: got %v, want %v", failing, err, want)
			}
		}
	}
}

func TestMemoryDoesNotGrowWithTheBook(t *testing.T) {
	s := newScratch(t, nested(1, testkit.EPUB("A", file("film", make([]byte, 32<<20)))))
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	books, err := Books(t.Context(), s.download, Options{NewTemp: func(int64) (*safefile.Temp, error) { return s.NewTemp("tmp") }})
	runtime.ReadMemStats(&after)
	testkit.Must(t, err)
	books[0].File.Discard()
	if used := after.TotalAlloc - before.TotalAlloc; used > 1<<20 {
		t.Fatalf("%d bytes were allocated", used)
	}
}

func FuzzBooks(f *testing.F) {
	members := []member{file("a.pdf", archivetest.PDF("A")), file("b.fb2", archivetest.FB2("", "B"))}
	for _, seed := range [][]byte{
		testkit.EPUB("A"), archivetest.Deflated(f, members...), archivetest.RAR{}.V4(members...), archivetest.RAR{}.V5(members...),
		archivetest.Gzip(f, archivetest.Tar(f, members...)), archivetest.SevenZip(f, nil, members...), archivetest.MOBI(6, 0, "", "A", ""),
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := newScratch(t, data).books(t.Context(), t, Options{})
		if refused := errors.Is(err, ErrBroken) || errors.Is(err, ErrHopeless) || errors.Is(err, ErrWebPage); refused == (len(got) > 0) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}
