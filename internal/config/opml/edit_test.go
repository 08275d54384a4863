package opml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func mustEdit(t testkit.Failer, text string) *Document {
	t.Helper()
	d, err := Edit([]byte(text))
	testkit.Must(t, err)
	return d
}

// checkValid holds a file to OPML 2.0, through the standard library's strict parser.
func checkValid(t testkit.Failer, data []byte) {
	t.Helper()
	fail := func(why any) { t.Fatal(why, "\n", string(data)) }
	decoder := xml.NewDecoder(bytes.NewReader(data))
	var path []string
	counts := map[string]int{}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			fail(err)
		}
		switch token := token.(type) {
		case xml.EndElement:
			path = path[:len(path)-1]
		case xml.CharData:
			if len(path) == 0 && len(bytes.TrimSpace(token)) > 0 {
				fail("text outside the root")
			}
		case xml.StartElement:
			path = append(path, strings.TrimPrefix(token.Name.Space+":"+token.Name.Local, ":"))
			counts[strings.Join(path, "/")]++
			attrs := map[xml.Name]string{}
			for _, attr := range token.Attr {
				if _, twice := attrs[attr.Name]; twice {
					fail("an attribute is repeated")
				}
				attrs[attr.Name] = attr.Value
			}
			_, hasText := attrs[xml.Name{Local: "text"}]
			switch {
			case len(path) == 1 && (path[0] != "opml" || attrs[xml.Name{Local: "version"}] != "2.0"):
				fail("the root is not OPML 2.0")
			case len(path) > 2 && path[1] == "body" && !slices.ContainsFunc(path[2:], func(name string) bool { return name != "outline" }) && !hasText:
				fail("an outline has no text")
			}
		}
	}
	if counts["opml"] != 1 || counts["opml/head"] != 1 || counts["opml/body"] != 1 || counts["opml/body/outline"] == 0 {
		fail("a required element is missing or repeated")
	}
}

func find(t testkit.Failer, d *Document, name string) *Node {
	t.Helper()
	for node := range d.Nodes() {
		if node.Name() == name {
			return node
		}
	}
	t.Fatal("no outline is named ", name)
	return nil
}

const untidy = `<?xml version="1.0" encoding="UTF-8"?>
<?xml-stylesheet href="list.xsl"?>
<!-- Before the root -->
<opml version='2.0' xmlns:rs="urn:readersync:opml:1" xmlns:fz="urn:forumzilla:">
	<head><title>Tom &amp; Kim&#8217;s</title><fz:window left = "3"><![CDATA[a < b]]></fz:window></head>
	<body>
		<!-- Mornings -->
		<outline text='News' colour="red" >
			<outline type="rss" text="A"
			         xmlUrl="https://a.test/"   fz:quick="yes" />

			<outline type="rss" text="B" xmlUrl="https://b.test/"></outline>
		</outline>
	</body>
</opml>
<!-- After it -->
`

func TestAnEditChangesNothingElse(t *testing.T) {
	const b = `<outline type="rss" text="B" xmlUrl="https://b.test/"></outline>`
	for name, c := range map[string]struct {
		edit     func(*Document)
		from, to string
	}{
		"none":   {func(*Document) {}, "", ""},
		"remove": {func(d *Document) { d.Remove(find(t, d, "B")) }, "\n\t\t\t" + b, ""},
		"rename": {func(d *Document) { find(t, d, "A").Rename(`"A" & co`) }, `text="A"`, `text="&quot;A&quot; &amp; co"`},
		"set":    {func(d *Document) { find(t, d, "A").Set("limit", "5") }, `"yes" />`, `"yes" rs:limit="5" />`},
		"add": {func(d *Document) { d.Add("news", "rss", "C", "https://c.test/", nil) },
			b, b + "\n\t\t\t" + `<outline type="rss" text="C" xmlUrl="https://c.test/"/>`},
		"add a folder": {func(d *Document) { d.Add("Late", "rss", "C", "https://c.test/", nil) }, "\t</body>",
			"\t\t<outline text=\"Late\">\n\t\t\t" + `<outline type="rss" text="C" xmlUrl="https://c.test/"/>` + "\n\t\t</outline>\n\t</body>"},
	} {
		for _, newline := range []string{"\n", "\r\n"} {
			t.Run(fmt.Sprintf("%s %q", name, newline), func(t *testing.T) {
				d := mustEdit(t, strings.ReplaceAll(untidy, "\n", newline))
				c.edit(d)
				want := strings.ReplaceAll(strings.Replace(untidy, c.from, c.to, 1), "\n", newline)
				if got := string(d.Bytes()); got != want {
					t.Errorf("got\n%s\nwant\n%s", got, want)
				}
			})
		}
	}
}

func TestASloppyFileIsWrittenByTheBook(t *testing.T) {
	const sloppy = "<OPML version=1.0><HEAD><Defaults Every=6h></HEAD><BODY>\n" +
		"<Outline xmlurl=\x93https://a.test/caf\xe9?a&b\x94 LIMIT='5' x:y=\"1\" iscomment=no>\n</BODY>"
	const want = `<?xml version="1.0" encoding="UTF-8"?>` + "\n" +
		`<opml version="2.0" xmlns:rs="urn:readersync:opml:1"><head><rs:defaults every="6h"/></head><body>` + "\n" +
		`<outline xmlUrl="https://a.test/café?a&amp;b" rs:limit="5" x:y="1" isComment="false" text="a.test" type="rss" xmlns:x="urn:undeclared:x">` +
		"\n</outline></body></opml>\n"
	if got := string(mustEdit(t, `<?xml version="1.0" encoding="windows-1252"?>`+sloppy).Bytes()); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestEditsKeepEachLoginWithItsServer(t *testing.T) {
	const home = `<outline text="Home" user="ann" password="pw" path="Shelf"><outline text="A" xmlUrl="https://a.test/"/></outline>` +
		`<outline text="B" xmlUrl="https://a.test/b"/>`
	const a, b = "A https://a.test/ password=pw path=Shelf user=ann", "B https://a.test/b"
	for name, c := range map[string]struct {
		edit func(*Document)
		want []string
	}{
		"a stranger joins the folder": {func(d *Document) { d.Add("Home", "rss", "X", "https://x.test/", nil) },
			[]string{"Home/" + a, "Home/X https://x.test/ path=Shelf", b}},
		"a source leaves it": {func(d *Document) { d.Move(find(t, d, "A"), "") }, []string{b, a}},
		"a source enters it": {func(d *Document) { d.Move(find(t, d, "B"), "Home") }, []string{"Home/" + a, "Home/" + b}},
		"a stranger takes the last one's place": {func(d *Document) {
			d.Remove(find(t, d, "A"))
			d.Add("Home", "rss", "X", "https://x.test/", nil)
		}, []string{"Home/X https://x.test/ path=Shelf", b}},
		"a file is merged": {func(d *Document) {
			d.Merge(mustEdit(t, `<opml><head><defaults every="2h" token="t" screen="600x800"/></head><body>`+
				`<outline text="HOME" keep="2"><outline text="X" xmlUrl="https://x.test/"/></outline></body></opml>`), func(Entry) bool { return true })
		}, []string{"Home/" + a, "Home/X https://x.test/ every=2h keep=2 token=t", b}},
	} {
		t.Run(name, func(t *testing.T) {
			d := mustEdit(t, testkit.OPML(home))
			c.edit(d)
			if got := outline(mustParse(t, string(d.Bytes()))); !slices.Equal(got, c.want) {
				t.Errorf("got %q\nwant %q", got, c.want)
			}
		})
	}
}

func TestDropSecrets(t *testing.T) {
	d := mustEdit(t, `<opml><head><defaults token="canary" every="1h"/></head><body>
		<!-- <outline password="canary"/> -->
		<outline text="A" xmlUrl="https://ann:canary@a.test/opds" PASSWORD="canary" pasword="canary" rs:header="K: canary"/>
		<outline text="B" xmlUrl="ann:canary@b.test/feed?apikey=canary&amp;page=2" htmlUrl="https://b.test/?token=canary"/>
		<outline xmlUrl="https://c.test/api/opds/canary-1234" title="https://c.test/api/opds/canary-1234" password=my canary/>
		<outline text="D" xmlUrl="https://d.test/private/canary7Xq2Lm9Zt4Rv8/feed" htmlUrl="https://d.test/"/>
		<outline text="E" xmlUrl="https://e.test/canary7Xq2Lm9Zt4Rv8"/>
		<outline text="F" xmlUrl="https://f.test/feed?id=UC7Xq2Lm9Zt4Rv8" htmlUrl="https://f.test/"/>
		<outline isComment="true" text="G" cookie="canary"/></body></opml>`)
	d.DropSecrets()
	written := string(d.Bytes())
	if strings.Contains(written, "canary") || strings.Contains(written, "ann") {
		t.Errorf("a secret is left:\n%s", written)
	}
	if got := outline(mustParse(t, written)); len(got) != 6 || got[5] != "F https://f.test/feed?id=UC7Xq2Lm9Zt4Rv8 every=1h" || got[0] != "A https://a.test/opds every=1h" {
		t.Errorf("got %q", got)
	}
}

func TestEditsRoundTrip(t *testing.T) {
	type source struct{ folder, name, address, password string }
	word := rapid.StringOfN(rapid.RuneFrom([]rune(`ab<>&"'“”=;#é編-]`)), 1, 8, -1)
	folder := rapid.SampledFrom([]string{"", "News", "A & B", "<i>"})
	testkit.Check(t, func(t *rapid.T) {
		text := untidy
		model := []source{{"News", "A", "https://a.test/", ""}, {"News", "B", "https://b.test/", ""}}
		for step := range rapid.IntRange(1, 8).Draw(t, "edits") {
			d := mustEdit(t, text)
			if len(model) == 0 || rapid.IntRange(0, 2).Draw(t, "add") == 0 {
				s := source{folder.Draw(t, "folder"), word.Draw(t, "name"), fmt.Sprintf("https://n.test/%d?a&lt=%[1]d", step), ""}
				d.Add(s.folder, "rss", s.name, s.address, nil)
				model = append(model, s)
			} else {
				i := rapid.IntRange(0, len(model)-1).Draw(t, "source")
				entries := slices.Collect(d.Entries())
				node := entries[slices.IndexFunc(entries, func(e Entry) bool { return e.Address() == model[i].address })].Node
				switch rapid.SampledFrom([]string{"remove", "move", "rename", "set", "clear"}).Draw(t, "edit") {
				case "remove":
					d.Remove(node)
					model = slices.Delete(model, i, i+1)
				case "move":
					model[i].folder = folder.Draw(t, "folder")
					d.Move(node, model[i].folder)
				case "rename":
					model[i].name = word.Draw(t, "name")
					node.Rename(model[i].name)
				case "set":
					model[i].password = word.Draw(t, "password") + rapid.SampledFrom([]string{"", " ", "\t", ` user="x"`}).Draw(t, "end")
					node.Set("password", model[i].password)
				case "clear":
					model[i].password = ""
					node.Clear("password")
				}
			}
			text = string(d.Bytes())
			checkValid(t, []byte(text))
		}

		var got []source
		for e := range mustParse(t, text).Entries() {
			s := source{"", e.Name(), e.Address(), valueOf(e.InEffect, "password")}
			if e.Folder != nil {
				s.folder = e.Folder.Name()
			}
			got = append(got, s)
		}
		for _, sources := range [][]source{got, model} {
			slices.SortFunc(sources, func(a, b source) int { return strings.Compare(a.address, b.address) })
		}
		if !slices.Equal(got, model) {
			t.Fatalf("got %q\nwant %q\n%s", got, model, text)
		}
		for _, kept := range []string{untidy[:strings.Index(untidy, "<body>")], "<!-- Mornings -->", `colour="red"`, "<!-- After it -->"} {
			if !strings.Contains(text, kept) {
				t.Fatalf("%q was lost:\n%s", kept, text)
			}
		}
		if again := string(mustEdit(t, text).Bytes()); again != text {
			t.Fatalf("writing twice changed\n%s\ninto\n%s", text, again)
		}
	})
}
