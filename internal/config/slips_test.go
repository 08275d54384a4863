package config_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/config"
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
		if c.sources == 1 && !strings.HasSuffix(got.Sources[0].Access.URL, "://a.example/feed") {
			t.Errorf("%s\ngives the address %s", c.typed, got.Sources[0].Access.URL)
		}
	}
}

func TestNotesAreNoSlips(t *testing.T) {
	const a = `<outline text="A" xmlUrl="https://a.example/feed"/>`
	for _, typed := range []string{
		"# My feeds\n" + a, "# https://b.example/feed\n" + a, "<!-- https://b.example/feed -->" + a, "<!— a note —>\n" + a, a + " Mine.",
		`<outline text="Note: text: more" xmlUrl="https://a.example/?url=https://b.example" description='url: "x"'/>`,
		`<outline xmlns:text="urn:other" text:size="2" xmlUrl="https://a.example/feed"/>`,
	} {
		if got, err := loadFolder(t, map[string]string{"readersync.opml": testkit.OPML(typed)}); err != nil || len(got.Sources) != 1 || got.Problems != nil {
			t.Errorf("%s\ngives %+v, %v", typed, got, err)
		}
	}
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
