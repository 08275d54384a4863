package opml

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/limits"
	"readersync/internal/testkit"
)

// outline describes each entry as "folder/name address settings".
func outline(d *Document) []string {
	var lines []string
	for entry := range d.Entries() {
		line := entry.Name() + " " + entry.Address()
		if entry.Folder != nil {
			line = entry.Folder.Name() + "/" + line
		}
		var settings []string
		for _, s := range entry.InEffect {
			if s.Value != "" {
				settings = append(settings, " "+s.Name+"="+s.Value)
			}
		}
		slices.Sort(settings)
		lines = append(lines, line+strings.Join(settings, ""))
	}
	return lines
}

func mustParse(t testkit.Failer, text string) *Document {
	t.Helper()
	d, err := Parse([]byte(text), "")
	testkit.Must(t, err)
	return d
}

const clean = `<opml version="2.0">
<head><title>Mine</title></head>
<body>
  <outline text="News">
    <outline text="A" xmlUrl="https://a.test/feed?x=1&amp;copy=2"/>
    <outline text="B" xmlUrl="https://b.test/"/>
  </outline>
  <outline text="C" xmlUrl="https://c.test/"/>
</body>
</opml>
`

func changed(t *testing.T, pairs ...string) string {
	t.Helper()
	text := strings.NewReplacer(pairs...).Replace(clean)
	if text == clean {
		t.Fatalf("%q changes nothing", pairs)
	}
	return text
}

func slips(t *testing.T) map[string]string {
	return map[string]string{
		"bare ampersand":              changed(t, "&amp;", "&"),
		"single quotes":               changed(t, `"`, "'"),
		"curly quotes":                changed(t, `="`, "=“", `"`, "”"),
		"one curly quote":             changed(t, `text="B"`, `text="B”`),
		"no quotes":                   changed(t, `text="B"`, `text=B`),
		"capitals":                    changed(t, "<outline", "<OUTLINE", "xmlUrl", "XMLURL", "<body", "<Body", "<opml", "<OPML"),
		"spaces round an address":     changed(t, `"https://b.test/"`, `" https://b.test/ "`),
		"title for text":              changed(t, "text=", "title="),
		"name for text":               changed(t, "text=", "name="),
		"url for xmlUrl":              changed(t, "xmlUrl=", "url="),
		"no space between attributes": changed(t, `"B" xmlUrl`, `"B"xmlUrl`),
		"source without its slash":    changed(t, `copy=2"/>`, `copy=2">`),
		"last source without a slash": changed(t, `c.test/"/>`, `c.test/">`),
		"sources with end tags":       changed(t, `"/>`, `"></outline>`),
		"no end of opml":              changed(t, "</opml>", ""),
		"no end of body":              changed(t, "</body>", ""),
		"no end of head":              changed(t, "</head>", ""),
		"no end of title":             changed(t, "</title>", ""),
		"no body":                     changed(t, "<body>", "", "</body>", ""),
		"no head":                     changed(t, "<head><title>Mine</title></head>", ""),
		"only outlines":               clean[strings.Index(clean, "  <outline"):strings.Index(clean, "</body>")],
		"source after the end":        changed(t, "</body>\n</opml>\n", "", "  </outline>", "</outline></body></opml>"),
		"text before the root":        "My list\n" + clean,
		"end-of-file mark":            clean + "\x1a",
		"zeros after the end":         clean + strings.Repeat("\x00", 20),
		"commented source":            changed(t, "<body>", `<body><!-- <outline xmlUrl="https://d.test/"/> -- old -->`),
		"isComment folder":            changed(t, "<body>", `<body><outline iscomment="YES"><outline xmlUrl="https://d.test/"/></outline>`),
		"another program's outlines":  changed(t, "<body>", `<body><x:trash xmlns:x="urn:x"><outline xmlUrl="https://d.test/"/></x:trash>`),
		"undeclared prefix":           changed(t, `text="C"`, `text="C" fz:quick="no"`),
		"episodes in a feed":          changed(t, `c.test/"/>`, `c.test/"><outline type="podcast-episode" url="https://c.test/1"/></outline>`),
		"saved search":                changed(t, "<body>", `<body><outline text="Unread" type="vfolder" xmlUrl="vfolder"/>`),
		"markup in a name":            changed(t, `text="B"`, `text="&lt;b&gt;B&lt;/b&gt;"`),
		"raw markup in a description": changed(t, `text="B"`, `text="B" description="the <em class="x">best</em> one"`),
	}
}

func TestSlipsReadAsTheCleanFile(t *testing.T) {
	want := []string{"News/A https://a.test/feed?x=1&copy=2", "News/B https://b.test/", "C https://c.test/"}
	for name, text := range slips(t) {
		t.Run(name, func(t *testing.T) {
			if got := outline(mustParse(t, text)); !slices.Equal(got, want) {
				t.Errorf("read %q", got)
			}
			written := mustEdit(t, text).Bytes()
			checkValid(t, written)
			if got := outline(mustParse(t, string(written))); !slices.Equal(got, want) {
				t.Errorf("written again, read %q\n%s", got, written)
			}
		})
	}
}

func TestUnusableFilesNameTheLine(t *testing.T) {
	for name, c := range map[string]struct {
		text string
		line int
		says string
	}{
		"empty":                      {"\ufeff \r\n", 1, "empty"},
		"plain words":                {"my feeds", 1, "not an OPML file"},
		"rich text":                  {`{\rtf1\ansi <opml>}`, 1, "RTF"},
		"old Word":                   {"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", 1, "Word"},
		"new Word":                   {string(testkit.Zip(testkit.Member{Name: "word/document.xml"})), 1, "Word"},
		"Word's XML":                 {`<w:wordDocument xmlns:w="urn:w"/>`, 1, "Word"},
		"web page":                   {"<!DOCTYPE html>\n<html><body>Sign in</body></html>", 2, "web page"},
		"feed":                       {`<rss><channel/></rss>`, 1, "is a feed"},
		"cut between sources":        {clean[:strings.Index(clean, `  <outline text="C"`)], 7, "cut off"},
		"comment never closed":       {changed(t, `<outline text="C"`, `<!-- <outline text="C"`), 10, "comment"},
		"folder never closed":        {changed(t, "  </outline>\n", ""), 4, "never closed"},
		"inner folder never closed":  {changed(t, `<outline text="B"`, "<outline text=\"Inner\">\n<outline text=\"B\""), 6, "never closed"},
		"slash missing before a end": {changed(t, `b.test/"/>`, `b.test/">`), 6, "never closed"},
		"folder closed at once":      {changed(t, `"News">`, `"News"/>`), 7, "closes nothing"},
		"no opening bracket":         {changed(t, `<outline text="B"`, `outline text="B"`), 6, "not inside a tag"},
		"misspelt source tag":        {changed(t, `<outline text="B"`, `<outlin text="B"`), 6, "not an outline"},
		"misspelt folder tag":        {changed(t, `<outline text="News"`, `<folder text="News"`), 4, "holds outlines"},
		"defaults in a folder":       {changed(t, `"News">`, `"News"><rs:defaults limit="1"/>`), 4, "inside a folder"},
		"too deep":                   {"<opml><body>" + strings.Repeat("<outline>", 300), 1, "256"},
		"too many outlines":          {"<opml><body>" + strings.Repeat("<outline/>", MaxOutlines), 1, "20,000"},
		"too large":                  {clean + strings.Repeat(" ", limits.List), 0, "16 MB"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Read(strings.NewReader(c.text), "")
			if broken, ok := errors.AsType[*Error](err); !ok || broken.Line != c.line || !strings.Contains(broken.Text, c.says) {
				t.Errorf("got %v, want line %d and %q", err, c.line, c.says)
			}
		})
	}
}

func TestNoCutLosesASourceUnnoticed(t *testing.T) {
	for end := range strings.Index(clean, "</body>") {
		if d, err := Parse([]byte(clean[:end]), ""); err == nil {
			t.Errorf("cut after %q, the file reads as %q", clean[:end], outline(d))
		}
	}
}

// One lost character either changes no source's folder and address, or is noticed.
func TestNoLostPunctuationLosesASourceUnnoticed(t *testing.T) {
	places := func(d *Document) (places []string) {
		for entry := range d.Entries() {
			address, _, _ := strings.Cut(entry.Address(), ".test")
			if entry.Folder != nil {
				address += " in a folder"
			}
			places = append(places, strings.TrimLeft(address, "htps:/"))
		}
		return places
	}
	want := places(mustParse(t, clean))
	for i, r := range clean {
		if !strings.ContainsRune(`<>/"= `, r) {
			continue
		}
		text := clean[:i] + clean[i+1:]
		d, err := Parse([]byte(text), "")
		if err != nil || slices.Equal(places(d), want) {
			continue
		}
		noticed := false
		for node := range d.Nodes() {
			noticed = noticed || slices.ContainsFunc(d.Remarks(node), func(r Remark) bool { return r.Lost })
		}
		if !noticed {
			t.Errorf("read %q from\n%s", outline(d), text)
		}
	}
}

func TestCorpus(t *testing.T) {
	data, err := os.ReadFile(testkit.Corpus(t, "opml", "expected.json"))
	testkit.Must(t, err)
	var expected map[string]struct{ URLs int }
	testkit.Must(t, json.Unmarshal(data, &expected))
	for name, want := range expected {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(filepath.Join(testkit.Corpus(t, "opml"), name))
			testkit.Must(t, err)
			d, err := Read(bytes.NewReader(data), "")
			testkit.Must(t, err)
			if got := len(d.Sources()); got != want.URLs {
				t.Errorf("%d sources, want %d", got, want.URLs)
			}
			for node := range d.Nodes() {
				if remarks := d.Remarks(node); remarks != nil {
					t.Errorf("an export is a valid file as it is, but: %v", remarks)
				}
			}
			written := mustEdit(t, string(data)).Bytes()
			checkValid(t, written)
			if !slices.Equal(outline(mustParse(t, string(written))), outline(d)) {
				t.Errorf("writing changed the sources:\n%s", written)
			}
		})
	}
}

func TestStarterIsValidAndIdle(t *testing.T) {
	checkValid(t, []byte(Starter))
	if got := outline(mustParse(t, Starter)); got != nil {
		t.Errorf("the starter file lists %q", got)
	}
	examples := Starter[strings.Index(Starter, "<outline"):strings.Index(Starter, "  Copy an example")]
	if got := outline(mustParse(t, strings.Replace(Starter, "</body>", examples+"</body>", 1))); len(got) != 2 {
		t.Errorf("its examples list %q", got)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(clean)
	f.Add(Starter)
	f.Add(untidy)
	f.Add(`<outline a:b='1' xmlns:rs="urn:other" rs:x="&#1;" user=a><![CDATA[]]]><?go x?><outline url=a.test type=include>`)
	f.Fuzz(func(t *testing.T, text string) { checkRewriting(t, text) })
}

func TestWhateverIsReadCanBeWritten(t *testing.T) {
	piece := rapid.SampledFrom([]string{
		"<", ">", "/>", "</", `"`, "'", "“", "”", "=", " ", "\r", "\x00", "\xe9", "&", "&#0;", "&eacute;", "]]>", "<![CDATA[", "<!--", "-->", "--",
		"<?a b?>", "<!DOCTYPE a>", "<outline>", "</outline>", `<outline url="d.test"/>`, "<body>", "</body>", "<head/>", "<opml>", "</opml>",
		"<defaults at=1>", "<x:y>", "</x:y>", "<p>", ` xmlns="urn:x"`, ` xmlns:rs="urn:x"`, ` XMLNS:X=""`, ` xml:a="1"`, ` x:a="1"`, ` X:a="2"`,
		` rs:text="t"`, ` TEXT="u"`, ` a:b:c=1`, ` isComment=1`, ` type=include`, ` xmlUrl=""`, ` name="n"`, ` rs:name="{title}"`,
	})
	testkit.Check(t, func(t *rapid.T) {
		text := rapid.SampledFrom([]string{clean, untidy}).Draw(t, "file")
		for range rapid.IntRange(1, 4).Draw(t, "changes") {
			at := rapid.IntRange(0, len(text)).Draw(t, "at")
			if rapid.Bool().Draw(t, "at a tag's edge") {
				at += max(0, strings.IndexAny(text[at:], "<> "))
			}
			text = text[:at] + piece.Draw(t, "piece") + text[at:]
		}
		checkRewriting(t, text)
	})
}

// checkRewriting checks that a file that can be edited comes out valid, with the same sources.
func checkRewriting(t testkit.Failer, text string) {
	read, err := Parse([]byte(text), "")
	if err != nil {
		return
	}
	for node := range read.Nodes() {
		read.Remarks(node)
	}
	d, err := Edit([]byte(text))
	if err != nil {
		return
	}
	written := d.Bytes()
	checkValid(t, written)
	again, err := Parse(written, "")
	if err != nil || !slices.Equal(outline(again), outline(read)) {
		t.Fatal(fmt.Sprintf("%v: %q, which lists %q, was written as %q", err, text, outline(read), written))
	}
	d.DropSecrets()
	checkValid(t, d.Bytes())
}

func BenchmarkRead(b *testing.B) {
	source := `<outline type="rss" text="Town news" title="Town news" xmlUrl="https://town.test/feed" htmlUrl="https://town.test/"/>` + "\n"
	data := []byte(testkit.OPML(strings.Repeat(source, 1000)))
	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() {
		_, err := Parse(data, "")
		testkit.Must(b, err)
	}
}
