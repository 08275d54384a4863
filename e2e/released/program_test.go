package released_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func commandFacts(t *testing.T, binary testkit.Binary) (facts []string) {
	flagLine := regexp.MustCompile(`(?m)^  (--[\w-]+)( [A-Z])?`)
	for _, command := range regexp.MustCompile(`(?m)^  (\w+)  `).FindAllStringSubmatch(binary.Run(t, "--help").Stdout, -1) {
		facts = append(facts, "command "+command[1])
		for _, flag := range flagLine.FindAllStringSubmatch(binary.Run(t, command[1], "--help").Stdout, -1) {
			kind := "switch"
			if flag[2] != "" {
				kind = "flag"
			}
			facts = append(facts, fmt.Sprintf("command %s: %s %s", command[1], kind, flag[1]))
		}
	}
	return facts
}

// runFacts plays one library's life, and lists each step's exit code, the streams that it writes to, and its JSON keys.
func runFacts(t *testing.T, binary testkit.Binary) (facts []string) {
	s, library := site.New(t), testkit.Library{Dir: t.TempDir(), Binary: binary}
	run := func(what, command string, args ...string) {
		result := library.Run(t, command, args...)
		facts = append(facts, fmt.Sprintf("exit %s, %s: %d", command, what, result.Code))
		if result.Stdout != "" {
			facts = append(facts, fmt.Sprintf("stdout %s, %s", command, what))
		}
		if result.Stderr != "" && result.Code != 0 {
			facts = append(facts, fmt.Sprintf("stderr %s, %s", command, what))
		}
		var printed any
		if json.Unmarshal([]byte(result.Stdout), &printed) == nil {
			facts = append(facts, keyFacts("json "+command+": ", printed)...)
		}
	}
	books := site.Books(3)
	books[0].Author, books[0].Extra = "Ida Berg", "<summary>Tides.</summary>"
	s.Catalog("/shelf", books...)
	s.Put("/opds", site.CatalogPage("Attic", `<link rel="search" type="application/atom+xml" href="/shelf?q={searchTerms}"/>`+
		`<link rel="http://opds-spec.org/facet" href="/shelf" title="New" opds:facetGroup="Order"/>`+
		`<entry><id>s</id><title>Shelf</title><link rel="subsection" type="application/atom+xml" href="/shelf"/></entry>`))
	s.Put("/feed", site.RSS(site.Story("1", site.Day(1), "<author>Ida Berg</author>")))
	good := s.Outline("Home", "/shelf", `mirror="true"`) + s.Outline("News", "/feed", `fulltext="never"`)

	for _, command := range []string{"sync", "status", "check", "export"} {
		run("no OPML file", command)
	}
	run("no such command", "polish")
	run("no such flag", "sync", "--fast")
	run("no argument", "add")
	library.Configure(t, good)
	run("dry run", "sync", "--dry-run", "--json")
	run("all done", "sync", "--json")
	run("no such source", "sync", "Nobody")
	run("synced", "status", "--json")
	run("sound file", "check", "--json")
	run("sound file", "export")
	s.Catalog("/shelf", books[:2]...)
	run("a book has left", "sync")
	run("list", "restore", "--json")
	run("no such file", "restore", "Nothing")
	run("a book", "restore", "Book 3")
	run("a catalog", "fetch", "--json", s.URL+"/shelf")
	run("not found", "fetch", s.URL+"/missing")
	for _, path := range []string{"/opds", "/shelf", "/feed", "/missing"} {
		run(path, "inspect", "--json", s.URL+path)
		run(path, "browse", "--json", s.URL+path)
	}
	run("an OPML file", "inspect", "--json", library.Path("readersync.opml"))
	run("found", "search", "--json", s.URL+"/opds", "book")
	run("no words", "search", s.URL+"/opds")
	run("stopped", "service", "status", "--json", "--private", t.TempDir(), "--system-root", t.TempDir())
	run("no such action", "service", "dance", "--private", t.TempDir())
	run("no reader", "install")
	run("no reader", "uninstall")
	run("any", "version")
	run("your own file", "demo")
	run("one hyphen", "status", "-json")
	run("no such kind", "sync", "--device", "abacus")
	run("only its neighbour", "sync", "--config", library.Path("nowhere.opml"))
	for _, alone := range []string{"", "help", "help sync", "-h", "--help", "--version", "demo"} {
		result := binary.Run(t, strings.Fields(alone)...)
		facts = append(facts, fmt.Sprintf("exit readersync %q: %d, prints a result: %t", alone, result.Code, result.Stdout != ""))
	}
	run("a source", "remove", "News")
	run("no such source", "remove", "News")
	run("a feed", "add", s.URL+"/feed")
	run("not found", "add", s.URL+"/missing")
	run("bad attribute", "add", s.URL+"/feed", "--set", "limit=lots")
	run("an OPML file", "import", library.Path("readersync.opml.bak"))
	run("no such file", "import", library.Path("nowhere.opml"))
	library.Configure(t, good+s.Outline("Odd", "/odd", `limit="lots"`))
	run("some failed", "sync", "--json")
	run("a bad value", "check", "--json")
	library.Configure(t, s.Outline("Lost", "/missing", ""))
	run("all failed", "sync", "--json")
	library.Configure(t, "<!--")
	run("broken file", "sync")
	run("broken file", "check", "--json")

	var asked atomic.Bool
	proceed := make(chan struct{})
	release := sync.OnceFunc(func() { close(proceed) })
	defer release()
	s.Handle("/slow", func(w http.ResponseWriter, _ *http.Request) {
		asked.Store(true)
		<-proceed
		w.Write(site.RSS())
	})
	library.Configure(t, s.Outline("Slow", "/slow", ""))
	first := binary.Command(t, "sync", "--library", library.Dir)
	testkit.Must(t, first.Start())
	testkit.Eventually(t, "the first sync asks for its feed", asked.Load)
	run("during another", "sync")
	release()
	testkit.Must(t, first.Wait())
	return facts
}

// keyFacts lists the path and the type of every value.
func keyFacts(path string, value any) (facts []string) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			facts = append(facts, keyFacts(path+"."+key, member)...)
		}
	case []any:
		facts = append(facts, path+" list")
		for _, element := range value {
			facts = append(facts, keyFacts(path+"[]", element)...)
		}
	case nil:
		facts = append(facts, path)
	default:
		facts = append(facts, path, fmt.Sprintf("%s %T", path, value))
	}
	return facts
}

// attributeFacts lists those of the samples that `check` takes without a word.
func attributeFacts(t *testing.T, binary testkit.Binary) (facts []string) {
	samples := []string{
		"user=ida", "password=two words", "token=abc", "header=X-Key: 1", "cookie=a=b", "caFile=", "pin=" + strings.Repeat("ab", 32),
		"every=1h30m", "every=daily", "every=6 hours", "at=06:30", "at=6:30am, 6pm", "at=6.30; 18h00", "at=6:30 p.m.", "path=Shelves/Up next", "query=sea",
		"limit=20", "limit=all", "formats=epub, kepub, pdf, mobi, azw3, fb2, cbz, cbr, cb7, cbt, djvu, txt, rtf, html, doc, docx, chm",
		"include=sea, ships", "exclude=abridged", "maxAge=6 months", "borrow=yes", "samples=true", "folder=Books/Comics", "folder=Books/{mixed}",
		"name={author} {title} {series} {year} {source} {date}", "keep=3", "keep=all", "mirror=true", "confirmRemove=42",
		"fulltext=auto", "fulltext=always", "fulltext=never", "select=article .body", "drop=aside", "images=false",
		"reader=stock", "reader=koreader", "reader=plato", "screen=1072x1448", "timezone=Europe/Berlin", "timezone=UTC+02:00", "minFree=1.5 GB", "minBattery=25%",
	}
	library := testkit.Library{Dir: t.TempDir(), Binary: binary}
	for _, sample := range samples {
		name, value, _ := strings.Cut(sample, "=")
		library.Configure(t, fmt.Sprintf(`<rs:defaults rs:%s=%q/><outline xmlUrl="https://books.example.org/opds"/>`, name, value))
		if strings.Contains(library.Run(t, "check").Stdout, "1 source, 0 problems") {
			facts = append(facts, "attribute "+sample)
		}
	}
	return facts
}

func routeFacts(t *testing.T, root string) (facts []string) {
	files, _ := filepath.Glob(filepath.Join(root, "cmd", "readersync", "internal", "ui", "*.go"))
	for _, file := range files {
		if strings.HasSuffix(file, "_test.go") {
			continue
		}
		code, err := os.ReadFile(file)
		testkit.Must(t, err)
		for _, route := range regexp.MustCompile(`"((?:GET|POST) /[^"]*)"`).FindAllSubmatch(code, -1) {
			facts = append(facts, "route "+string(route[1]))
		}
	}
	return facts
}
