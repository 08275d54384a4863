package config_test

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/testkit"
)

// loadFolder loads a library that holds these files.
func loadFolder(t *testing.T, files map[string]string) (*config.Config, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range files {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
	}
	return config.Load(t.Context(), config.Options{File: filepath.Join(dir, "readersync.opml"), Library: dir})
}

func TestSlipsGetAWarningWithTheirLine(t *testing.T) {
	const a = `<outline text="A" xmlUrl="https://a.example/feed"/>`
	for _, c := range []struct {
		typed         string
		sources, line int
		says          string
	}{
		{"https://b.example/feed?key=hunter2", 0, 2, "by itself"},
		{a + "\r\n\r\n  b.example/feed", 1, 4, "by itself"},
		{"<outline text=\"Folder\">\n<https://b.example/feed>\n</outline>", 0, 3, "by itself"},
		{`<outline text="A" xmlUrl: "https://a.example/feed"/>`, 1, 2, `write xmlUrl="..."`},
		{`<outline text="A" XMLURL:"https://a.example/feed"/>`, 1, 2, `write xmlUrl="..."`},
		{`<outline text="A" xmlUrl : https://a.example/feed />`, 1, 2, `write xmlUrl="..."`},
		{"<outline text=\"A\" xmlUrl=\"https://a.example/feed\"\n rs:password: “hunter2”/>", 1, 3, `write password="..."`},
		{"  # " + a, 1, 2, "still synced"},
		{"//" + a, 1, 2, "still synced"},
		{"/*\n" + a + "\n*/", 1, 2, "still synced"},
		{"REM " + a, 1, 2, `isComment="true"`},
		{"＃" + a, 1, 2, `isComment="true"`},
		{"Mine # " + a, 1, 2, "# begins no comment"},
		{"# <rs:defaults limit=\"3\"/>", 0, 2, "still count"},
		{"<outline xmlUrl=\"https://a.example/feed\"\n # rs:mirror=\"true\"/>", 1, 3, "mirror is taken as switched off"},
		{"<outline xmlUrl=\"https://a.example/feed\"\r\n//rs:password=\"hunter2\"/>", 1, 3, "password is taken as switched off"},
		{`<outline #xmlUrl="https://b.example/feed" xmlUrl="https://a.example/feed"/>`, 1, 2, "xmlUrl is taken as switched off"},
		{"// <outline xmlUrl=\"https://a.example/feed\"\n//  text=\"A\"\n// />", 1, 2, "still synced"},
		{"<! -- " + a + " -->", 1, 2, "still synced"},
		{"<!— a > b\n" + a + "\n—>", 1, 2, "still synced"},
		{"nas:8080/opds", 0, 2, "by itself"},
		{"My feed b.example/feed", 0, 2, "by itself"},
		{`<outline https://b.example/feed />`, 0, 2, "no address"},
		{`<outline text="A" "xmlUrl": "https://b.example/feed"/>`, 0, 2, "no address"},
		{`<outline text=Ida's xmlUrl: "https://a.example/feed"/>`, 1, 2, `write xmlUrl="..."`},
		{`<outline text=„A“ xmlUrl: „https://a.example/feed“/>`, 1, 2, `write xmlUrl="..."`},
		{`<outline text="A" xmlUrl:="https://a.example/feed"/>`, 1, 2, `write xmlUrl="..."`},
		{a + ` limit: 3`, 1, 2, "after the end of its tag"},
		{a + `<!-- mine --> limt="3"`, 1, 2, "after the end of its tag"},
		{`<outline text="A" xmlUrl="https://http//a.example/feed"/>`, 1, 2, "begins twice"},
		{`<outline text="A" xmlUrl="https://www.https://a.example/feed"/>`, 1, 2, "begins twice"},
		{"<!— " + a + " —>", 1, 2, "still synced"},
		{"\n<!–\n" + a + "\n–>", 1, 3, "still synced"},
		{"<!- " + a + " ->", 1, 2, "still synced"},
		{"<!-- old\n —>\n" + a + "\n<!-- new -->", 0, 3, "not synced"},
		{a + ` rs:password="hunter2"`, 1, 2, "after the end of its tag"},
		{a + "\n limit=\"3\"/>", 1, 3, "after the end of its tag"},
		{`<outline text="A" xmlUrl="https://http://a.example/feed"/>`, 1, 2, "begins twice"},
		{`<outline text="A" xmlUrl="http://HTTPS://a.example/feed"/>`, 1, 2, "begins twice"},
	} {
		got, err := loadFolder(t, map[string]string{"readersync.opml": testkit.OPML(c.typed)})
		if err != nil {
			t.Errorf("%s: %v", c.typed, err)
			continue
		}
		if len(got.Sources) != c.sources || len(got.Problems) != 1 || got.Problems[0].Line != c.line || got.Problems[0].Failed ||
			!strings.Contains(got.Problems[0].Text, c.says) || strings.Contains(got.Problems[0].Text, "hunter2") {
			t.Errorf("%s\ngives %d sources and %#v", c.typed, len(got.Sources), got.Problems)
		}
		if c.sources == 1 && (!strings.HasSuffix(got.Sources[0].Access.URL, "://a.example/feed") || got.Sources[0].Mirror) {
			t.Errorf("%s\ngives %+v", c.typed, got.Sources[0])
		}
	}
}

func TestNotesAreNoSlips(t *testing.T) {
	const a = `<outline text="A" xmlUrl="https://a.example/feed"/>`
	for _, typed := range []string{
		"# My feeds\n" + a, "# https://b.example/feed\n" + a, "<!-- https://b.example/feed -->" + a, "<!— a note —>\n" + a, a + " Mine.",
		`<outline text="Note: text: more" xmlUrl="https://a.example/?url=https://b.example" description='url: "x"'/>`,
		`<outline text="C# // more" xmlUrl="https://a.example/#url=1" description="# 1"/>`, a + " and/or more",
		`<outline xmlUrl=https://a.example/?a=1#url=2 rs:password=#text:1 />`, `<outline text="A "best" #1 // two" xmlUrl="https://a.example/"/>`,
		`<outline xmlns:text="urn:other" text:size="2" xmlUrl="https://a.example/feed"/>`,
	} {
		if got, err := loadFolder(t, map[string]string{"readersync.opml": testkit.OPML(typed)}); err != nil || len(got.Sources) != 1 || got.Problems != nil {
			t.Errorf("%s\ngives %+v, %v", typed, got, err)
		}
	}
}

func TestNoQuotedValueIsTakenForASlip(t *testing.T) {
	pieces := rapid.SampledFrom([]string{" ", "#", "//", ":", "=", "user", "xmlUrl", "rs:limit", "&#8221;", "'", "&quot;", "/>", "é"})
	testkit.Check(t, func(t *rapid.T) {
		value := strings.Join(rapid.SliceOf(pieces).Draw(t, "value"), "")
		document, err := opml.Parse([]byte(testkit.OPML(`<outline rs:password="`+value+`" xmlUrl="https://a.example/"/>`)), "")
		testkit.Must(t, err)
		entries := slices.Collect(document.Entries())
		if len(entries) != 1 || entries[0].InEffect[0].Value != html.UnescapeString(value) || document.Slips() != nil {
			t.Fatal(entries, document.Slips())
		}
	})
}

func TestAnOPMLFileUnderAnotherExtensionIsNamed(t *testing.T) {
	export := "<?xml version=\"1.0\"?>\n" + testkit.OPML(`<outline xmlUrl="https://a.example/feed"/>`)
	for _, name := range []string{"feeds.xml", "subscriptions", "readersync.opm", "export.txt", "readersync.opml.xml"} {
		got, err := loadFolder(t, map[string]string{"readersync.opml": testkit.OPML(""), name: export})
		if err != nil || len(got.Problems) != 1 || got.Problems[0].File != name || got.Problems[0].Line != 2 {
			t.Errorf("%s gives %+v, %v", name, got, err)
		}
		if _, err = loadFolder(t, map[string]string{name: export}); err == nil || !strings.Contains(err.Error(), name+" line 2") {
			t.Errorf("%s alone gives %v", name, err)
		}
	}
	got, err := loadFolder(t, map[string]string{
		"readersync.opml": testkit.OPML(`<outline type="include" url="included.xml"/>`), "included.xml": export,
		"readersync.opml.bak": export, "._feeds.xml": export, "manual.txt": "Begin the file with <opml>.", "empty.xml": "",
	})
	if err != nil || got.Problems != nil {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAnUnusableFileGetsItsRealCause(t *testing.T) {
	for text, says := range map[string]string{
		testkit.OPML("<!-- <outline xmlUrl=\"https://a.example/\"/> —>\n\n"): "line 2: these dashes do not end the comment",
		"https://a.example/feed\nhttps://b.example/feed\n":                   "name it readersync.txt",
	} {
		if _, err := loadFolder(t, map[string]string{"readersync.opml": text}); err == nil || !strings.Contains(err.Error(), says) {
			t.Errorf("%s\ngives %v", text, err)
		}
	}
}

func TestWhatIsNoAddressCostsItsSourceAndSaysWhy(t *testing.T) {
	for address, says := range map[string]string{"https//a.example/feed": "not a web address", `C:\Users\Ida\Calibre Library`: "Start Content server"} {
		got, err := loadFolder(t, map[string]string{"readersync.opml": testkit.OPML(`<outline xmlUrl="` + address + `"/>`), "readersync.txt": address})
		testkit.Must(t, err)
		if len(got.Sources) != 0 || len(got.Problems) != 2 || !strings.Contains(got.Problems[0].Text, says) {
			t.Errorf("%s gives %+v", address, got)
		}
	}
}

func TestAnAddressListUnderAnotherNameIsNamed(t *testing.T) {
	for _, name := range []string{"readersync.csv", "Readersync (1).txt", "readersync.txt.docx"} {
		got, err := loadFolder(t, map[string]string{"readersync.txt": "", name: "https://a.example/", "readersync.txt.bak": "https://a.example/"})
		if err != nil || len(got.Problems) != 1 || got.Problems[0].File != name {
			t.Errorf("%s gives %+v, %v", name, got, err)
		}
	}
}

func TestTheAddressListMayBeATable(t *testing.T) {
	got, err := loadFolder(t, map[string]string{
		"readersync.txt": "Title\tURL\r\nOne\thttps://a.example/1\r\n# Later\r\nOff\t#https://a.example/3\r\nhttps://a.example/2 # Typed\r\n",
	})
	testkit.Must(t, err)
	var lines []string
	for _, s := range got.Sources {
		lines = append(lines, fmt.Sprint(s.Line, " ", s.Access.URL))
	}
	if testkit.Equal(t, lines, "2 https://a.example/1", "5 https://a.example/2"); got.Problems != nil {
		t.Error(got.Problems)
	}
}

func TestAWordIsANameOrAnAddress(t *testing.T) {
	c, err := loadFolder(t, map[string]string{"readersync.opml": testkit.OPML(`<outline text="Vol. 1"><outline text="St. Ives" xmlUrl="https://a.example/"/></outline>`)})
	testkit.Must(t, err)
	for typed, want := range map[string]string{
		"st. ives": "a name", "Vol. 1/St. Ives": "a name", "nas": "an address", "NAS/opds": "an address", "b.example": "an address",
		"ida:two words@nas": "an address", "St. Ivs": `did you mean "St. Ives"?`, "Vol. 1/St Ives": `did you mean "Vol. 1/St. Ives"?`,
		"Nobody": "no source is named", "vol. 1": "is a folder", "/home/ida/Calibre Library/": "Start Content server",
	} {
		got := "an address"
		if _, found, err := c.Lookup(typed); err != nil {
			got = err.Error()
		} else if found {
			got = "a name"
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s: want %s, got %s", typed, want, got)
		}
	}
}
