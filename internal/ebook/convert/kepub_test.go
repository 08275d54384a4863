package convert_test

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"readersync/internal/ebook/container/archivetest"
	"readersync/internal/ebook/convert"
	"readersync/internal/ebook/format"
	"readersync/internal/testkit"
)

func openZip(t testing.TB, data []byte) *zip.Reader {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Must(t, err)
	return archive
}

func unzip(t testing.TB, data []byte, name string) string {
	t.Helper()
	content, err := fs.ReadFile(openZip(t, data), name)
	testkit.Must(t, err)
	return string(content)
}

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
		got := to(t, format.KEPUB, epub{Files: files{page("a.xhtml", "", body)}}.Bytes()).read(t, "OPS/a.xhtml")
		whole := page("", "", `<div id="book-columns"><div id="book-inner">`+want+"</div></div>")
		if got = span.ReplaceAllString(got, "[$1 $2]"); got != string(whole.Data) {
			t.Errorf("got  %s\nwant %s", got, whole.Data)
		}
	}
}

func TestAKEPUBCopiesAllElseAsItIs(t *testing.T) {
	source := archivetest.Deflated(t, epub{Files: files{
		page("plain.xhtml", "", "Words."), page("done.xhtml", "", `Late <span class='koboSpan' id='kobo.1.1'>one</span>`),
		file("é.css", strings.Repeat("p { margin: 0 }\n", 99)), file("a.jpg", testkit.JPEG(40, 40)),
	}}.Members()...)
	got := to(t, format.KEPUB, source).data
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
	copies := openZip(t, got).File
	for i, f := range openZip(t, source).File {
		if changed := raw(f) != raw(copies[i]); changed != (f.Name == "OPS/plain.xhtml" || f.Name == "mimetype") || copies[i].NonUTF8 {
			t.Errorf("%s: changed is %v", f.Name, changed)
		}
	}
	if again := to(t, format.KEPUB, got).data; unzip(t, again, "OPS/plain.xhtml") != unzip(t, got, "OPS/plain.xhtml") {
		t.Error("converting a KEPUB again changes it")
	}
}

func TestASeriesIsWrittenOnlyWhereABookLacksOne(t *testing.T) {
	o := convert.Options{To: format.KEPUB, Title: "Other", Series: "Mills & <Co>", SeriesIndex: "2.50"}
	one := files{page("a.xhtml", "", "Words.")}
	calibres := []string{`<meta name="calibre:series" content="Mills &amp; &lt;Co&gt;"/>`, `<meta name="calibre:series_index" content="2.5"/>`}
	epub3 := with(t, o, epub{Files: one}.Bytes()).Package
	testkit.Contains(t, epub3, append(calibres, "belongs-to-collection", `"group-position">2.5<`, "The Tide Mill")...)
	epub2 := with(t, o, testkit.EPUB("Two")).Package
	testkit.Contains(t, epub2, calibres...)
	lacks(t, epub2, "property=")
	for _, own := range []string{`<meta name="calibre:series" content="Own"/>`, `<meta property="belongs-to-collection" id="c">Own</meta>`} {
		lacks(t, with(t, o, epub{Files: one, Metadata: own}.Bytes()).Package, "Mills")
	}
	set := `<meta property="belongs-to-collection" id="c">Best books</meta><meta refines="#c" property="collection-type">set</meta>`
	testkit.Contains(t, with(t, o, epub{Files: one, Metadata: set}.Bytes()).Package, calibres...)
	o.To = format.EPUB
	testkit.Contains(t, with(t, o, testkit.Zip(file("1.jpg", testkit.JPEG(9, 9)))).Package, append(calibres, "<dc:title>Other<")...)
}
