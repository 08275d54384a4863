package inspect_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"readersync/internal/testkit"
)

func sample(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	testkit.Must(t, err)
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func save(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "saved")
	testkit.Must(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

func replace(old, with string) func(string) string {
	return func(text string) string { return strings.ReplaceAll(text, old, with) }
}

func TestSavedFormsReadAsTheCleanOne(t *testing.T) {
	testkit.Slow(t)
	binary := testkit.Build(t)
	encoded := func(e encoding.Encoding, label string) func(string) string {
		return func(text string) string {
			raw, err := e.NewEncoder().String(strings.Replace(text, "UTF-8", label, 1))
			testkit.Must(t, err)
			return raw
		}
	}
	names := regexp.MustCompile(`</?[\w:]+| [\w:]+="`)
	forms := map[string]func(string) string{
		"UTF-8 with a mark":           encoded(unicode.UTF8BOM, "UTF-8"),
		"UTF-8 called Latin-1":        encoded(unicode.UTF8, "ISO-8859-1"),
		"UTF-8 called UTF-16":         encoded(unicode.UTF8, "UTF-16"),
		"UTF-16LE":                    encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16"),
		"UTF-16BE called UTF-8":       encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-8"),
		"UTF-16LE with no mark":       encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"),
		"UTF-16BE with no mark":       encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"),
		"Windows-1252":                encoded(charmap.Windows1252, "windows-1252"),
		"Windows-1252 called Latin-1": encoded(charmap.Windows1252, "ISO-8859-1"),
		"Windows-1252 called UTF-8":   encoded(charmap.Windows1252, "UTF-8"),
		"Mac Roman called UTF-8":      encoded(charmap.Macintosh, "UTF-8"),
		"CRLF":                        replace("\n", "\r\n"),
		"CR":                          replace("\n", "\r"),
		"bare ampersands":             replace("&amp;", "&"),
		"an end-of-file byte":         func(text string) string { return "\n\n" + text + "\x1a" },
		"upper-case names":            func(text string) string { return names.ReplaceAllStringFunc(text, strings.ToUpper) },
		"lower-case names":            func(text string) string { return names.ReplaceAllStringFunc(text, strings.ToLower) },
	}
	for _, name := range []string{"feed.xml", "catalog.xml", "feed.json", "catalog.json"} {
		clean, want := sample(t, name), sample(t, strings.TrimSuffix(name, filepath.Ext(name))+".want")
		check := func(t *testing.T, content string) {
			if got := binary.Run(t, "inspect", "--json", save(t, content)); got != (testkit.Result{Stdout: want}) {
				t.Errorf("got %v\nwant\n%s", got, want)
			}
		}
		t.Run(name, func(t *testing.T) { check(t, clean) })
		for form, change := range forms {
			if changed := change(clean); changed != clean {
				t.Run(name+"/"+form, func(t *testing.T) { check(t, changed) })
			}
		}
	}
}
