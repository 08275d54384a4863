package publication_test

import (
	"fmt"
	"strings"
	"testing"

	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/samplebooks"
)

func TestFilesAreFoundDespiteTheirNamesAndTypes(t *testing.T) {
	book := samplebooks.EPUB{
		Items: `<item id="a" href="Text/first%20part.html" media-type="text/plain"/><item id="b" href="caf%C3%A9.html" media-type="text/html"/>` +
			`<item id="gone" href="gone.xhtml" media-type="application/xhtml+xml"/><item id="p" href="pic.png" media-type="image/png"/>`,
		Spine: `<itemref idref="a"/><itemref idref="gone"/><itemref idref="unlisted"/><itemref idref="b"/><itemref idref="a"/>`,
		Unlisted: []testkit.Member{
			samplebooks.Page(`OPS\TEXT\First Part.HTML`, "", `<img src="../PIC.png"/><img src="../100% unlisted.png"/>One`),
			samplebooks.Page("OPS/cafe\u0301.html", "", "Two"),
			samplebooks.File("OPS/pic.png", testkit.JPEG(30, 20)), samplebooks.File("OPS/100% unlisted.png", samplebooks.PNG(5, 6)),
		},
	}.Bytes()
	got := converttest.To(t, format.AZW3, book)
	if !strings.HasPrefix(got.Text, "OneTwo") || fmt.Sprint(got.Pictures) != "[{0 30 20} {0 5 6}]" {
		t.Errorf("got %q and %v", got.Text, got.Pictures)
	}
	testkit.Contains(t, got.Warnings, "gone.xhtml is missing", `"unlisted" is not in the book's manifest`)

	kepub, result, err := converttest.Attempt(t.Context(), t, book, convert.Options{To: format.KEPUB})
	testkit.Must(t, err)
	testkit.Contains(t, result.Warnings[0], "gone.xhtml is missing")
	testkit.Contains(t, converttest.Unzip(t, kepub, "OPS/TEXT/First Part.HTML"), "koboSpan", `src="../pic.png"`, `src="../100% unlisted.png"`)
	testkit.Contains(t, converttest.Unzip(t, kepub, "OPS/book.opf"), `href="TEXT/First%20Part.HTML"`)
	converttest.Lacks(t, converttest.Unzip(t, kepub, "OPS/book.opf"), "text/plain", "text/html")
}

func TestABookWithoutItsContainerOrSpineConverts(t *testing.T) {
	members := samplebooks.EPUB{Unlisted: []testkit.Member{samplebooks.Page("OPS/1.html", "", "One"), samplebooks.Page("OPS/2.html", "", "Two")}}.Members()[2:]
	got := converttest.To(t, format.AZW3, testkit.Zip(members...))
	if !strings.HasPrefix(got.Text, "OneTwo") || !strings.Contains(got.Warnings, "no order") {
		t.Errorf("got %q, with warnings %q", got.Text, got.Warnings)
	}
	kepub := converttest.To(t, format.KEPUB, testkit.Zip(members...))
	testkit.Contains(t, kepub.Read(t, "META-INF/container.xml")+kepub.Read(t, "mimetype"), `"OPS/book.opf"`, "application/epub+zip")
	listed := converttest.To(t, format.KEPUB, testkit.Zip(samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("1.html", "", "One")}}.Members()...))
	testkit.Contains(t, listed.Read(t, "OPS/book.opf"), "<itemref idref=")
}

func TestChaptersThatShareAnIDAreAllKept(t *testing.T) {
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{
		Items:    `<item id="c" href="c.png" media-type="image/png"/><item id="c" href="1.html" media-type="text/html"/><item id="c" href="2.html" media-type="text/html"/>`,
		Spine:    strings.Repeat(`<itemref idref="c"/>`, 3),
		Unlisted: []testkit.Member{samplebooks.Page("OPS/1.html", "", "One"), samplebooks.Page("OPS/2.html", "", "Two"), samplebooks.File("OPS/c.png", samplebooks.PNG(2, 2))},
	}.Bytes())
	if !strings.HasPrefix(got.Text, "OneTwo") || len(got.Pictures) > 0 {
		t.Errorf("got %q and %v", got.Text, got.Pictures)
	}
}

func TestFallbacksStandInForWhatReadersDoNotShow(t *testing.T) {
	book := samplebooks.EPUB{
		Items: `<item id="pdf" href="a.pdf" media-type="application/pdf" fallback="page"/><item id="page" href="a.html" media-type="application/xhtml+xml"/>` +
			`<item id="tiff" href="a.tif" media-type="image/tiff" fallback="f0"/>`,
		Spine: `<itemref idref="pdf"/>`, Files: []testkit.Member{samplebooks.File("a.png", samplebooks.PNG(8, 9))},
		Unlisted: []testkit.Member{samplebooks.File("OPS/a.pdf", "%PDF-1.4"), samplebooks.Page("OPS/a.html", "", `One<img src="a.tif"/>`), samplebooks.File("OPS/a.tif", "II*\x00\x08\x00\x00\x00")},
	}.Bytes()
	if got := converttest.To(t, format.AZW3, book); got.Text != "One" || fmt.Sprint(got.Pictures) != "[{3 8 9}]" || got.Warnings != "" {
		t.Errorf("got %q and %v, with warnings %q", got.Text, got.Pictures, got.Warnings)
	}
	kepub := converttest.Try(t, convert.Options{To: format.KEPUB}, book)
	if converttest.Unzip(t, kepub, "OPS/a.pdf") != "%PDF-1.4" {
		t.Error("the PDF was taken for a page")
	}
}

func TestTheLaterOfTwoMembersWithOneNameCounts(t *testing.T) {
	if got := converttest.To(t, format.AZW3, samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", "Old")}, Unlisted: []testkit.Member{samplebooks.Page("OPS/a.xhtml", "", "New")}}.Bytes()); got.Text != "New" {
		t.Errorf("got %q", got.Text)
	}
}

func TestMislaidContentsAndCoverAreFound(t *testing.T) {
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{
		Items:    `<item id="n" href="misc/toc.xml" media-type="application/x-dtbncx+xml"/>`,
		Files:    []testkit.Member{samplebooks.Page("a.xhtml", "", "One"), samplebooks.File("Cover.png", samplebooks.PNG(8, 9))},
		Unlisted: []testkit.Member{samplebooks.File("OPS/misc/toc.xml", `<ncx><navMap><navPoint><navLabel>First</navLabel><content src="a.xhtml"/></navPoint></navMap></ncx>`)},
	}.Bytes())
	testkit.Equal(t, got.Outline(3), "First>One")
	testkit.Contains(t, got.Summary, "(201): 0")
}

func TestALayoutIsFixedOnlyIfEveryPageIs(t *testing.T) {
	book := samplebooks.EPUB{
		Files:    []testkit.Member{samplebooks.Page("a.xhtml", `<meta name="viewport" content="width=60, height=80"/>`, "One")},
		Unlisted: []testkit.Member{samplebooks.File("META-INF/com.apple.ibooks.display-options.xml", `<platform><option name="fixed-layout">true</option></platform>`)},
	}
	testkit.Contains(t, converttest.To(t, format.AZW3, book.Bytes()).Summary, "(122): true")
	book.Spine = `<itemref idref="f0" properties="rendition:layout-reflowable"/>`
	converttest.Lacks(t, converttest.To(t, format.AZW3, book.Bytes()).Summary, "(122)")
}
