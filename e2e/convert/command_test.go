package convert_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
	"readersync/internal/testkit/readback"
	"readersync/internal/testkit/samplebooks"
)

// folder holds files, and runs the command among them.
type folder string

func newFolder(t *testing.T, files ...testkit.Member) folder {
	t.Helper()
	dir := t.TempDir()
	for _, f := range files {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, f.Name), f.Data, 0o644))
	}
	return folder(dir)
}

func (f folder) path(name string) string { return filepath.Join(string(f), name) }

func (f folder) convert(t *testing.T, code int, args ...string) testkit.Result {
	t.Helper()
	cmd := testkit.Build(t).Command(t, append([]string{"convert"}, args...)...)
	cmd.Dir = string(f)
	result := testkit.Finish(t, cmd)
	if result.Code != code {
		t.Fatal(result)
	}
	return result
}

func (f folder) holds(t *testing.T, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(string(f))
	testkit.Must(t, err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	testkit.Equal(t, names, want...)
}

func TestTheCommandChoosesAFormatAndReplacesNothing(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	book := testkit.EPUB("One")
	f := newFolder(t, samplebooks.File("a.epub", book), samplebooks.File("a.azw3", "the owner's"),
		samplebooks.File("b.fb2.zip", testkit.Zip(samplebooks.File("b.fb2", samplebooks.FB2()))))
	for range 2 {
		testkit.Contains(t, f.convert(t, 0, "a.epub", "b.fb2.zip").Stdout, "converted: a (2).azw3", "converted: b.epub")
	}
	f.convert(t, 0, "a.epub", "--device", "kobo")
	f.convert(t, 0, "a.epub", "--to", "EPUB")
	f.holds(t, "a (2).azw3", "a (2).epub", "a.azw3", "a.epub", "a.kepub.epub", "b.epub", "b.fb2.zip")
	if !bytes.Equal(readFile(t, f.path("a.epub")), book) || string(readFile(t, f.path("a.azw3"))) != "the owner's" {
		t.Error("a file was replaced")
	}
	testkit.Contains(t, f.convert(t, 2, "a.epub", "--to", "pdf").Stderr, "epub, kepub, azw3 or cbz")
}

func TestARefusalLeavesNothingAndStopsNoOtherBook(t *testing.T) {
	t.Parallel()
	untidy := samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", "<img src='gone\u009b.png'/>")}}
	f := newFolder(t, samplebooks.File("drm.epub", testkit.EPUB("Locked", samplebooks.File("META-INF/license.lcpl", "{}"))), samplebooks.File("untidy.epub", untidy.Bytes()))
	testkit.Contains(t, f.convert(t, 1, "drm.epub", "--out", "new/folder").Stderr, `"Locked" cannot be converted`, "DRM")
	f.holds(t, "drm.epub", "untidy.epub")
	said := f.convert(t, 3, "drm.epub", "absent.epub", "untidy.epub").Stderr
	if testkit.Contains(t, said, "absent.epub: there is no such file", "untidy.epub: warning: gone"); strings.Contains(said, "\u009b") {
		t.Error("a book's control character reached the terminal")
	}
	f.holds(t, "drm.epub", "untidy.azw3", "untidy.epub")
}

func TestNewEPUBsAreValid(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	untidy := `<FictionBook><body>Loose<section id="a"><p id="a">A<p>B<image href="#no"/></p><title><p>C</p></title></p><td>D</td>` +
		`<a href="#a"><a href="#a">E</a></a><unknown><section><title>F</title></section></unknown><table>G<p>H</p><tr>I<td><poem><v>J</v></poem></td></tr></table></section></body>`
	f := newFolder(t, samplebooks.File("a.fb2", samplebooks.FB2()), samplebooks.File("b.fb2", untidy),
		samplebooks.File("c.cbr", archivetest.RAR{}.V4(samplebooks.Comic()...)))
	f.convert(t, 0, "a.fb2", "b.fb2", "c.cbr", "--to", "epub")
	f.convert(t, 0, "a.fb2", "c.cbr", "--to", "kepub")
	epubcheck.Check(t, f.path("a.epub"), f.path("b.epub"), f.path("c.epub"), f.path("a.kepub.epub"), f.path("c.kepub.epub"))

	f.convert(t, 0, "a.fb2", "c.cbr", "--to", "azw3")
	for i, got := range readback.Calibre(t, f.path("a.azw3"), f.path("c.azw3")) {
		got.Keeps(t, readback.EPUB(t, readFile(t, f.path([]string{"a.epub", "c.epub"}[i]))))
	}
}

// calibre's inspector works out each record's trailer from the index, and says where the file has another.
func TestRecordsNameTheirChaptersAsCalibreWould(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	var nav, text strings.Builder
	number := 0
	var chapters func(depth int)
	chapters = func(depth int) {
		nav.WriteString("<ol>")
		for range 4 - depth {
			number++
			fmt.Fprintf(&nav, `<li><a href="a.xhtml#c%d">%[1]d</a>`, number)
			fmt.Fprintf(&text, `<p id="c%d">%s</p>`, number, strings.Repeat("é ", []int{5, 300, 5, 1500, 9, 5000, 40}[number%7]))
			if depth < 2 && number%5 != 0 {
				chapters(depth + 1)
			}
			nav.WriteString("</li>")
		}
		nav.WriteString("</ol>")
	}
	chapters(0)
	f := newFolder(t, samplebooks.File("a.epub", samplebooks.EPUB{Files: []testkit.Member{
		samplebooks.Page("nav.xhtml", "", `<nav epub:type="toc">`+nav.String()+"</nav>"), samplebooks.Page("a.xhtml", "", text.String()),
	}}.Bytes()))
	f.convert(t, 0, "a.epub")
	epubcheck.Calibre(t, string(f), "calibre-debug", "--inspect-mobi", "a.azw3")
	trailers := string(readFile(t, f.path("decompiled_a/tbs.txt")))
	if testkit.Contains(t, trailers, "Strand 1", "[spans", "Sequence #3"); strings.Contains(trailers, "mismatch") {
		t.Error(trailers)
	}
}
