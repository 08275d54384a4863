package epub_test

import (
	"archive/zip"
	"bytes"
	"io"
	"regexp"
	"strings"
	"testing"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/convert/converttest"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
	"readersync/internal/testkit/samplebooks"
)

func TestKoboSpans(t *testing.T) {
	span := regexp.MustCompile(`<span class="koboSpan" id="kobo\.(\d+\.\d+)">(.*?)</span>`)
	for body, want := range map[string]string{
		`<p>One. Two!” Three?No… 3.5</p>`:                                                                 `<p>[1.1 One. ][1.2 Two!” ][1.3 Three?No… 3.5]</p>`,
		`<h1>A</h1> <p></p><div>B</div><div>C <b>D</b> </div>`:                                            `<h1>[1.1 A]</h1> <p></p><div>[2.1 B]</div><div>[2.2 C ]<b>[2.3 D]</b> </div>`,
		`<p>A<img src="a"/>B<i>C</i> </p>`:                                                                `<p>[1.1 A][2.1 <img src="a"/>][2.2 B]<i>[2.3 C]</i>[2.4  ]</p>`,
		`<ul> <li>A</li><li>B</li></ul>`:                                                                  `<ul> <li>[1.1 A]</li><li>[1.2 B]</li></ul>`,
		`<p>A &amp; B<!-- c --> d. E</p>`:                                                                 `<p>[1.1 A &amp; B<!-- c --> d. ][1.2 E]</p>`,
		`<picture><source srcset="a"/><img src="b"/></picture>`:                                           `[1.1 <picture><source srcset="a"/><img src="b"/></picture>]`,
		`<pre>A. <img src="a"/></pre><style>a > b {}</style>`:                                             "",
		`<script><![CDATA[a < b. c]]></script><video>A</video>`:                                           "",
		`<svg xmlns="http://www.w3.org/2000/svg"><text>A</text><linearGradient gradientUnits="a"/></svg>`: "",
		`<select><option>A</option></select><textarea>B</textarea>`:                                       "",
	} {
		if want == "" {
			want = body
		}
		got := converttest.To(t, format.KEPUB, samplebooks.EPUB{Files: []testkit.Member{samplebooks.Page("a.xhtml", "", body)}}.Bytes()).Read(t, "OPS/a.xhtml")
		whole := samplebooks.Page("", "", `<div id="book-columns"><div id="book-inner">`+want+"</div></div>")
		if got = span.ReplaceAllString(got, "[$1 $2]"); got != string(whole.Data) {
			t.Errorf("got  %s\nwant %s", got, whole.Data)
		}
	}
}

func TestAKEPUBCopiesAllElseAsItIs(t *testing.T) {
	source := archivetest.Deflated(t, samplebooks.EPUB{Files: []testkit.Member{
		samplebooks.Page("plain.xhtml", "", "Words."), samplebooks.Page("done.xhtml", "", `Late <span class='koboSpan' id='kobo.1.1'>one</span>`),
		samplebooks.File("é.css", strings.Repeat("p { margin: 0 }\n", 99)), samplebooks.File("a.jpg", testkit.JPEG(40, 40)),
	}}.Members()...)
	got := converttest.To(t, format.KEPUB, source).Data
	if !bytes.HasPrefix(got[30:], []byte("mimetypeapplication/epub+zip")) {
		t.Errorf("it starts with %q", got[:60])
	}
	raw := func(f *zip.File) string {
		packed, err := f.OpenRaw()
		testkit.Must(t, err)
		data, err := io.ReadAll(packed)
		testkit.Must(t, err)
		return f.Name + string(data)
	}
	copies := converttest.OpenZip(t, got).File
	for i, f := range converttest.OpenZip(t, source).File {
		if changed := raw(f) != raw(copies[i]); changed != (f.Name == "OPS/plain.xhtml" || f.Name == "mimetype") || copies[i].NonUTF8 {
			t.Errorf("%s: changed is %v", f.Name, changed)
		}
	}
	if again := converttest.To(t, format.KEPUB, got).Data; converttest.Unzip(t, again, "OPS/plain.xhtml") != converttest.Unzip(t, got, "OPS/plain.xhtml") {
		t.Error("converting a KEPUB again changes it")
	}
}

func TestASeriesIsWrittenOnlyWhereABookLacksOne(t *testing.T) {
	o := convert.Options{To: format.KEPUB, Title: "Other", Series: "Mills & <Co>", SeriesIndex: "2.50"}
	one := []testkit.Member{samplebooks.Page("a.xhtml", "", "Words.")}
	calibres := []string{`<meta name="calibre:series" content="Mills &amp; &lt;Co&gt;"/>`, `<meta name="calibre:series_index" content="2.5"/>`}
	epub3 := converttest.With(t, o, samplebooks.EPUB{Files: one}.Bytes()).Package
	testkit.Contains(t, epub3, append(calibres, "belongs-to-collection", `"group-position">2.5<`, "The Tide Mill")...)
	epub2 := converttest.With(t, o, testkit.EPUB("Two")).Package
	testkit.Contains(t, epub2, calibres...)
	converttest.Lacks(t, epub2, "property=")
	for _, own := range []string{`<meta name="calibre:series" content="Own"/>`, `<meta property="belongs-to-collection" id="c">Own</meta>`} {
		converttest.Lacks(t, converttest.With(t, o, samplebooks.EPUB{Files: one, Metadata: own}.Bytes()).Package, "Mills")
	}
	stale := converttest.With(t, o, samplebooks.EPUB{Files: one, Metadata: `<meta name="calibre:series_index" content="1"/>`}.Bytes()).Package
	testkit.Contains(t, stale, calibres...)
	converttest.Lacks(t, stale, `content="1"`)
	set := `<meta property="belongs-to-collection" id="c">Best books</meta><meta refines="#c" property="collection-type">set</meta>`
	testkit.Contains(t, converttest.With(t, o, samplebooks.EPUB{Files: one, Metadata: set}.Bytes()).Package, calibres...)
	o.To = format.EPUB
	testkit.Contains(t, converttest.With(t, o, testkit.Zip(samplebooks.File("1.jpg", testkit.JPEG(9, 9)))).Package, append(calibres, "<dc:title>Other<")...)
}

// A Kobo reads these files with a strict parser, and shows no book or no contents if it stops.
func TestIllFormedListsAreMended(t *testing.T) {
	members := samplebooks.EPUB{Metadata: "<dc:publisher>Mill & Co&eacute;</dc:publisher>", Files: []testkit.Member{
		samplebooks.Page("a.xhtml", "", "Words."),
		samplebooks.File("toc.ncx", `<ncx><navMap><navPoint><navLabel><text>Q&A</text></navLabel><content src="a.xhtml"></navPoint></navMap></ncx>`),
	}}.Members()
	members[1].Data = append(members[1].Data, "junk"...)
	got := converttest.To(t, format.KEPUB, testkit.Zip(members...))
	testkit.Contains(t, got.Package, "Mill &amp; Coé")
	testkit.Equal(t, got.Outline(5), "Q&A>Words")
	converttest.Lacks(t, got.Read(t, "META-INF/container.xml"), "junk")
}
