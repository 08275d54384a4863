// Package containers_test syncs catalogs of archives through the built binary.
package containers_test

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func file[T string | []byte](name string, data T) testkit.Member { return archivetest.File(name, data) }

// offer is one entry's only link.
type offer struct {
	mediaType string
	data      []byte
	// holds is the type that the link declares to be inside, if any.
	holds string
}

type catalog struct {
	testkit.Library
	server *site.Site
}

// serve makes a library with one catalog, whose entries have the given titles.
func serve(t *testing.T, attributes string, offers map[string]offer) catalog {
	t.Helper()
	server, entries := site.New(t), ""
	for i, title := range slices.Sorted(maps.Keys(offers)) {
		o, inside := offers[title], ""
		if o.holds != "" {
			inside = fmt.Sprintf(`<indirectAcquisition xmlns="http://opds-spec.org/2010/catalog" type="%s"/>`, o.holds)
		}
		entries += fmt.Sprintf(`<entry><id>urn:test:%d</id><title>%s</title><author><name>Ann</name></author><updated>2020-01-01T00:00:00Z</updated>`+
			`<link rel="http://opds-spec.org/acquisition" href="/files/%[1]d" type="%[3]s">%s</link></entry>`, i, title, o.mediaType, inside)
		server.Put(fmt.Sprintf("/files/%d", i), o.data)
	}
	server.Put("/opds", site.CatalogPage("Shelf", entries))
	return catalog{testkit.NewLibrary(t, server.Outline("Home", "/opds", attributes)), server}
}

// holds checks the library's books, by their names after the author's.
func (c catalog) holds(t *testing.T, want map[string][]byte) {
	t.Helper()
	if got := c.Files(t); len(got) != len(want) {
		t.Errorf("the library holds %q, want %d files", got, len(want))
	}
	for name, data := range want {
		if got, _ := os.ReadFile(c.Path("Books/Home/Ann - " + name)); !bytes.Equal(got, data) {
			t.Errorf("%s is missing from %q, or is not the book that was packed", name, c.Files(t))
		}
	}
}

// isSettled checks that nothing unfinished is left, and that another pass downloads and changes nothing.
func (c catalog) isSettled(t *testing.T) testkit.Pass {
	t.Helper()
	testkit.Must(t, filepath.WalkDir(c.Dir, func(path string, _ fs.DirEntry, err error) error {
		if strings.HasSuffix(path, ".part") {
			t.Errorf("%s was left behind", path)
		}
		return err
	}))
	if c.server.Count("/files/") == 0 {
		t.Error("no download was counted")
	}
	files := c.Files(t)
	pass := c.Sync(t)
	if again := c.server.Count("/files/"); again != 0 || !slices.Equal(files, c.Files(t)) {
		t.Errorf("the next pass made %d downloads and left %q\n%s", again, c.Files(t), pass.Result)
	}
	return pass
}

// reports checks that one problem names both the title and the cause.
func reports(t *testing.T, pass testkit.Pass, title, cause string) {
	t.Helper()
	for line := range strings.Lines(pass.Problems()) {
		if strings.Contains(line, title) && strings.Contains(line, cause) {
			return
		}
	}
	t.Errorf("no problem names %q and %q:\n%s", title, cause, pass.Problems())
}

const epubType, zipType, sevenZipType, rarType = "application/epub+zip", "application/zip", "application/x-7z-compressed", "application/x-rar-compressed"

func TestEPUBArrivesByteForByteFromEveryContainer(t *testing.T) {
	testkit.Slow(t)
	offers, want := map[string]offer{}, map[string][]byte{}
	for kind, c := range map[string]struct {
		mediaType string
		pack      func(testkit.Member) []byte
	}{
		"ZIP":       {zipType, func(m testkit.Member) []byte { return archivetest.Deflated(t, m) }},
		"7z":        {sevenZipType, func(m testkit.Member) []byte { return archivetest.SevenZip(t, nil, m) }},
		"tar.gz":    {"application/gzip", func(m testkit.Member) []byte { return archivetest.Gzip(t, archivetest.Tar(t, m)) }},
		"RAR 4":     {rarType, func(m testkit.Member) []byte { return archivetest.RAR{}.V4(m) }},
		"RAR 5":     {"application/epub+rar", func(m testkit.Member) []byte { return archivetest.RAR{}.V5(m) }},
		"ZIP in 7z": {sevenZipType, func(m testkit.Member) []byte { return archivetest.SevenZip(t, nil, file("in.zip", testkit.Zip(m))) }},
	} {
		for how, o := range map[string]offer{"declared": {mediaType: c.mediaType, holds: epubType}, "bare": {mediaType: c.mediaType}, "mistyped": {mediaType: epubType}} {
			title := kind + " " + how
			want[title+".epub"] = testkit.EPUB(title, file("plate.bin", testkit.Noise(1, 100_000)))
			o.data = c.pack(file("book.epub", want[title+".epub"]))
			offers[title] = o
		}
	}
	c := serve(t, "", offers)
	c.Sync(t).Want(t, 0, testkit.Counts{Added: len(want)})
	c.holds(t, want)
	c.isSettled(t).Want(t, 0, testkit.Counts{})
}

func TestBundlesAndComics(t *testing.T) {
	a, b, d := testkit.EPUB("A"), testkit.EPUB("B"), testkit.EPUB("D")
	pages := []testkit.Member{file("1.jpg", testkit.JPEG(20, 30)), file("2.jpg", testkit.JPEG(21, 30))}
	zipped, rarred := testkit.Zip(pages...), archivetest.RAR{}.V4(pages...)
	c := serve(t, `rs:formats="epub,pdf,cbz,cbr"`, map[string]offer{
		"Formats": {mediaType: zipType, data: testkit.Zip(file("a.pdf", archivetest.PDF("A")), file("a.epub", a), file("README.txt", "Enjoy"), file("__MACOSX/._a.epub", b))},
		"Set":     {mediaType: zipType, data: testkit.Zip(file("One.epub", b), file("\x92\xae\xab\xe1\xe2\xae\xa9/\x82\xae\xa9\xad\xa0 \xa8 \xac\xa8\xe0.epub", d))},
		"Zipped":  {mediaType: zipType, data: zipped},
		"Rarred":  {mediaType: rarType + "; version=4", data: rarred},
	})
	c.Sync(t).Want(t, 0, testkit.Counts{Added: 5})
	want := map[string][]byte{"Formats.epub": a, "Set - One.epub": b, "Set - Война и мир.epub": d, "Zipped.cbz": zipped, "Rarred.cbr": rarred}
	c.holds(t, want)
	c.isSettled(t)

	testkit.Must(t, os.Remove(c.Path(".readersync/state.db")))
	c.Sync(t)
	c.holds(t, want)
}

func TestBundleWithOneBadBookGivesTheRestAndSaysSo(t *testing.T) {
	good := testkit.EPUB("Good")
	c := serve(t, "", map[string]offer{"Set": {mediaType: zipType, data: testkit.Zip(file("Good.epub", good), file("Torn.epub", good[:300]))}})
	reports(t, c.Sync(t), "Torn", "damaged")
	c.holds(t, map[string][]byte{"Set - Good.epub": good})
	c.isSettled(t)
}

func TestMemberNamesNeverDecideWhereAFileGoes(t *testing.T) {
	outside := t.TempDir()
	var members []testkit.Member
	for i, name := range []string{
		"../../up.epub", `..\..\back.epub`, filepath.ToSlash(filepath.Join(outside, "absolute.epub")), `C:\drive.epub`, "../../readersync.opml",
		"CON.epub", "a\x1b[2Jb\n.epub", strings.Repeat("long", 200) + ".epub", "1/same.epub", "2/same.epub", "3/SAME.epub", "..",
	} {
		members = append(members, file(name, testkit.EPUB(fmt.Sprint("Book ", i))))
	}
	c := serve(t, "", map[string]offer{"Set": {mediaType: zipType, data: testkit.Zip(members...)}})
	pass := c.Sync(t).Want(t, 0, testkit.Counts{Added: len(members)})
	distinct := map[string]bool{}
	for _, name := range c.Files(t) {
		base, inFolder := strings.CutPrefix(name, "Books/Home/Ann - Set")
		if !inFolder || strings.ContainsAny(base, "/\\:\x1b\n") || len(name) > 255 {
			t.Errorf("a book was stored as %q", name)
		}
		distinct[string(c.Read(t, name))] = true
	}
	if escaped, _ := os.ReadDir(outside); len(escaped) > 0 || len(distinct) != len(members) || strings.Contains(pass.Stderr, "\x1b") {
		t.Errorf("%d files outside the library, %d different books in it\n%s", len(escaped), len(distinct), pass.Result)
	}
	c.isSettled(t)
}

func TestBadContainersAreReportedAndNotDownloadedAgain(t *testing.T) {
	testkit.Slow(t)
	good := testkit.EPUB("Good")
	book := file("book.epub", good)
	deep := good
	for range 5 {
		deep = testkit.Zip(file("inner.zip", deep))
	}
	const lzma2 = "\x21\x21\x01"
	bad := map[string]struct {
		cause string
		data  []byte
	}{
		"Torn":     {"damaged", testkit.Zip(book)[:400]},
		"Torn RAR": {"damaged", archivetest.RAR{}.V5(book)[:400]},
		"Locked":   {"encrypted", archivetest.SevenZip(t, []string{"-psecret"}, book)},
		"Hollow":   {"empty", testkit.Zip()},
		"Music":    {"nothing readable", testkit.Zip(file("1.mp3", "ID3\x03\x00"))},
		"Voucher":  {"DRM", []byte(`<fulfillmentToken xmlns="http://ns.adobe.com/adept"/>`)},
		"Scan":     {"PDF", testkit.Zip(file("a.pdf", archivetest.PDF("A")))},
		"Odd":      {"method PPMd", archivetest.SevenZip(t, []string{"-tzip", "-mm=PPMd"}, book)},
		"Deep":     {"limit of 4 deep", deep},
		"Crowd":    {"limit of 10,000 members", testkit.Zip(append(archivetest.Filler(10_000), book)...)},
		"Bomb":     {"limit of 200 times", archivetest.Deflated(t, file("zeros", make([]byte, 64<<20+1)))},
		"Greedy":   {"limit of 64 MB", archivetest.Patch7z(t, archivetest.SevenZip(t, []string{"-mhc=off"}, book), lzma2, lzma2+"\x1d")},
		"Hungry":   {"limit of 64 MB", archivetest.RAR{Compressed: true, DictionaryBits: 27}.V5(book)},
	}
	offers := map[string]offer{"Good": {mediaType: epubType, data: good}}
	for title, b := range bad {
		offers[title] = offer{mediaType: zipType, data: b.data}
	}
	c := serve(t, `rs:formats="epub"`, offers)
	first := c.Sync(t).Want(t, 3, testkit.Counts{Added: 1, Failed: len(bad)})
	c.holds(t, map[string][]byte{"Good.epub": good})
	second := c.isSettled(t)
	for title, b := range bad {
		reports(t, first, title, b.cause)
		reports(t, second, title, b.cause)
	}
}
