package azw3_test

import (
	"bytes"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/readback"
	"readersync/internal/testkit/samplebooks"
)

// Pages of every shape are cut into fragments, and must go back together with their links in place.
func TestLinksLandInPagesOfAnyShape(t *testing.T) {
	testkit.Slow(t)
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
		book := samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", links), samplebooks.Page("b.xhtml", "", text), samplebooks.Page("c.xhtml", "", links)}}.Bytes()
		converttest.To(outer, format.AZW3, book).Keeps(outer, readback.EPUB(outer, book))
	})
}

func TestALongTextIsCutIntoFragments(t *testing.T) {
	for name, body := range map[string]string{
		"sections":      "<div><section>" + strings.Repeat("<p>Twenty bytes.</p>", 10_000) + "</section></div>",
		"one paragraph": "<p>" + strings.Repeat("水車", 33_000) + "</p>",
	} {
		book := samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", body)}}.Bytes()
		got := converttest.To(t, format.AZW3, book)
		got.Keeps(t, readback.EPUB(t, book))
		// Each fragment has one of these in the index.
		if count := bytes.Count(got.Data, []byte("-//*[@aid='")); count < 20 || count > 45 || len(got.Data) > len(body)*2/3 {
			t.Errorf("%s: %d fragments in %d bytes", name, count, len(got.Data))
		}
	}
}

func TestContents(t *testing.T) {
	chapters := []testkit.Member{samplebooks.Page("a.xhtml", "", `<h2>One</h2><h3 id="x">Sub<br/>part</h3>`), samplebooks.Page("b.xhtml", "", `<h2><ruby>Two<rt>2</rt></ruby></h2>`)}
	nav := func(items string) testkit.Member {
		return samplebooks.Page("nav.xhtml", "", `<nav epub:type="toc"><ol>`+items+`</ol></nav>`)
	}
	ncx := samplebooks.File("toc.ncx", `<ncx><navMap><navPoint><navLabel><text>A</text></navLabel><content src="a.xhtml"/>`+
		`<navPoint><navLabel><text>X</text></navLabel><content src="a.xhtml#x"/></navPoint></navPoint></navMap></ncx>`)
	for name, c := range map[string]struct {
		files []testkit.Member
		want  []string
	}{
		"headings":  {chapters, []string{"One>One", " Sub part>Sub", "Two>Two"}},
		"titles":    {[]testkit.Member{samplebooks.Page("a.xhtml", "", "One"), samplebooks.File("b.xhtml", "Two")}, []string{"A page>One", "2>Two"}},
		"one title": {[]testkit.Member{samplebooks.Page("a.xhtml", "", "One"), samplebooks.Page("b.xhtml", "", "Two")}, []string{"A page>One", "2>Two"}},
		"NCX":       {append([]testkit.Member{ncx, nav("")}, chapters...), []string{"A>One", " X>Sub"}},
		"untidy": {append([]testkit.Member{nav(`<li><a href="b.xhtml#gone">Late</a></li><li><a href="gone.xhtml">Gone</a></li>` +
			`<li><span>Group</span><ol><li><a href="a.xhtml#x">X</a></li></ol></li>`)}, chapters...), []string{"Group>Sub", " X>Sub", "Late>Two"}},
	} {
		t.Run(name, func(t *testing.T) {
			testkit.Equal(t, converttest.To(t, format.AZW3, samplebooks.EPUB{Files: c.files}.Bytes()).Outline(3), c.want...)
		})
	}
}

func TestNotesOutsideTheSpineAreKeptAndLeadBack(t *testing.T) {
	got := converttest.To(t, format.AZW3, samplebooks.EPUB{
		Files:    []testkit.Member{samplebooks.Page("a.xhtml", "", `<p>Text<a name="r" href="notes.html#n%201">mark</a> <a href="https://example.org/">web</a></p>`)},
		Unlisted: []testkit.Member{samplebooks.Page("OPS/notes.html", "", `<p>Other</p><p id="n 1">Note<a href="a.xhtml#r">back</a></p>`)},
	}.Bytes())
	testkit.Contains(t, got.Read(t, got.Pages[0]), `href="https://example.org/"`)
	if testkit.Equal(t, got.Jumps(4)[1:2], "back>mark"); !strings.Contains(got.Read(t, got.Pages[0]), "#n") {
		t.Error("the mark does not lead to the note")
	}
}

func TestLinksLandOnAwkwardTargets(t *testing.T) {
	long := strings.Repeat("Some words. ", 4000)
	for name, c := range map[string]struct{ id, element string }{
		"a long id":                {strings.Repeat("a", 200), `<p id="%s">Here</p>`},
		"a per cent sign":          {"a%20b", `<p id="%s">Here</p>`},
		"a large block of text":    {"a", `<div id="%s">` + long + "</div>"},
		"a large paragraph":        {"a", `<p id="%s">` + long + "</p>"},
		"an anchor around chapter": {"a", `<a id="%s">` + strings.Repeat("<p>"+long[:4000]+"</p>", 40) + "</a>"},
	} {
		t.Run(name, func(t *testing.T) {
			book := samplebooks.EPUB{Files: []testkit.Member{
				samplebooks.Page("a.xhtml", "", `<a href="b.xhtml#`+url.PathEscape(c.id)+`">To</a>`),
				samplebooks.Page("b.xhtml", "", "<p>Top</p>"+fmt.Sprintf(c.element, c.id)),
			}}.Bytes()
			converttest.To(t, format.AZW3, book).Keeps(t, readback.EPUB(t, book))
		})
	}
}
