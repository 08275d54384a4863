// Package commands_test checks the command line's contract: exit codes, JSON keys and help.
package commands_test

import (
	"encoding/json"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

type counts = testkit.Counts

func commandNames(t *testing.T) (names []string) {
	t.Helper()
	for _, line := range regexp.MustCompile(`(?m)^  (\w+)  `).FindAllStringSubmatch(testkit.Build(t).Run(t, "--help").Stdout, -1) {
		names = append(names, line[1])
	}
	if len(names) < 10 {
		t.Fatalf("the overview lists only %q", names)
	}
	return names
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	testkit.Slow(t)
	for _, name := range commandNames(t) {
		result := testkit.Build(t).Run(t, name, "--help")
		testkit.Contains(t, result.String(), "exit code 0", "Example:\n  readersync "+name, "--library", "--config", "--state", "--device")
	}
}

func TestExitCodes(t *testing.T) {
	s := site.New(t)
	s.Catalog("/shelf", site.Books(1)...)
	good, bad := s.Outline("Good", "/shelf", ""), s.Outline("Bad", "/missing", "")
	for name, c := range map[string]struct {
		outlines string
		args     []string
		code     int
		says     string
	}{
		"all done":             {good, nil, 0, "1 added"},
		"only the named":       {good + bad, []string{"good"}, 0, "1 added"},
		"nothing done":         {bad, nil, 1, "Bad: "},
		"some failed":          {bad + good, nil, 3, "1 added"},
		"one bad value":        {s.Outline("Odd", "/odd", `limit="lots"`) + good, nil, 3, "line 2"},
		"an unknown name":      {good, []string{"Nobody"}, 2, "Nobody"},
		"an unknown flag":      {good, []string{"--fast"}, 2, "--fast"},
		"an unknown device":    {good, []string{"--device", "slate"}, 2, "slate"},
		"a missing OPML file":  {good, []string{"--config", "nowhere.opml"}, 2, "nowhere.opml"},
		"a file that is cut":   {good + "<!--", nil, 2, "line"},
		"no source in it, yet": {"", nil, 0, "no catalog or feed"},
	} {
		t.Run(name, func(t *testing.T) {
			result := testkit.NewLibrary(t, c.outlines).Run(t, "sync", c.args...)
			if result.Code != c.code || !strings.Contains(result.String(), c.says) || strings.Contains(result.Stderr, "\r") {
				t.Errorf("want exit code %d, %q and plain lines; got %s", c.code, c.says, result)
			}
		})
	}
}

func TestJSONKeys(t *testing.T) {
	s := site.New(t)
	s.Catalog("/shelf", site.Books(1)...)
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", ""))
	keys := func(command string) (top, source string) {
		var (
			object map[string]json.RawMessage
			listed []map[string]json.RawMessage
		)
		testkit.Must(t, json.Unmarshal([]byte(library.Run(t, command, "--json").Stdout), &object))
		testkit.Must(t, json.Unmarshal(object["sources"], &listed))
		testkit.Equal(t, []string{string(listed[0]["problems"])}, "[]")
		return strings.Join(slices.Sorted(maps.Keys(object)), " "), strings.Join(slices.Sorted(maps.Keys(listed[0])), " ")
	}
	top, source := keys("sync")
	testkit.Equal(t, []string{top, source},
		"added failed next offline removed skipped sources updated waiting warnings",
		"added failed name problems removed skipped stories updated")
	top, source = keys("status")
	testkit.Equal(t, []string{top, source},
		"device lastPass library running sources warnings",
		"added failed id kind lastRun name nextRun problems removed result skipped stories updated")
}

func TestSecondPassIsRefusedWhileStatusAnswers(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	books := site.Books(1)
	s.Catalog("/shelf", books...)
	asked, proceed := make(chan struct{}), make(chan struct{})
	s.Handle("/files/1", func(w http.ResponseWriter, _ *http.Request) {
		close(asked)
		<-proceed
		w.Write(books[0].Bytes())
	})
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", ""))
	first := library.Binary.Command(t, "sync", "--library", library.Dir)
	testkit.Must(t, first.Start())
	<-asked
	second, dryRun, status := library.Run(t, "sync"), library.Run(t, "sync", "--dry-run"), library.Run(t, "status")
	close(proceed)
	testkit.Must(t, first.Wait())
	testkit.Contains(t, second.String(), "exit code 4", "another sync")
	testkit.Contains(t, dryRun.String(), "exit code 4")
	testkit.Contains(t, status.String(), "exit code 0", "running now", "Home")
	testkit.Contains(t, library.Run(t, "status").Stdout, "Home: 1 added", "Next run")
}

func TestStatusFileTellsOfEachSourceAndOfABrokenEdit(t *testing.T) {
	s := site.New(t)
	s.Catalog("/shelf", site.Books(2)...)
	library := testkit.NewLibrary(t, s.Outline("Home", "/shelf", "")+s.Outline("Lost", "/missing", ""))
	library.Sync(t).Want(t, 3, counts{Added: 2, Failed: 1})
	testkit.Contains(t, string(library.Read(t, "readersync-status.log")), "Last sync: ", "Home: 2 added", "Lost: could not be synced", "404")
	library.Configure(t, "<!--")
	library.Run(t, "sync")
	testkit.Contains(t, string(library.Read(t, "readersync-status.log")), "readersync.opml line ")
}

func essay() string {
	return `<!doctype html><html><head><title>On gates</title><link rel="alternate" type="application/rss+xml" href="/feed"></head>` +
		`<body><article>` + strings.Repeat("<p>A gate is a piece of wall that has agreed, for the time being, to be somewhere else, and it should be thanked.</p>", 12) + `</article></body></html>`
}

func TestFetchTakesAnythingWithNoOPMLFile(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Catalog("/shelf", site.Books(3)...)
	s.Put("/Plain book.epub", testkit.EPUB("Plain"))
	s.Put("/Packed.zip", testkit.Zip(testkit.Member{Name: "x.epub", Data: testkit.EPUB("Packed")}))
	s.Put("/feed", site.RSS(site.Story("1", site.Day(1))))
	s.Put("/essay", []byte(essay()))
	library := testkit.Library{Dir: filepath.Join(t.TempDir(), "new"), Binary: testkit.Build(t)}
	for range 2 {
		result := library.Run(t, "fetch", s.URL+"/shelf", "--limit", "2", s.URL+"/Plain%20book.epub", s.URL+"/Packed.zip", s.URL+"/feed", s.URL+"/essay")
		files := library.Files(t)
		if result.Code != 0 || len(files) != 6 {
			t.Fatalf("%q\n%s", files, result)
		}
		testkit.Equal(t, files[:5], "Books/127.0.0.1/Book 1.epub", "Books/127.0.0.1/Book 2.epub", "Books/127.0.0.1/Packed.epub",
			"Books/127.0.0.1/Plain book.epub", "News/Articles/On gates.epub")
		testkit.Contains(t, files[5], "News/Test news/Test news 20")
	}
	s.Put("/junk", testkit.Noise(1, 5000))
	testkit.Contains(t, library.Run(t, "fetch", s.URL+"/junk").String(), "exit code 1")
}

func TestDemoFillsALibraryAndSparesTheOwnersFile(t *testing.T) {
	testkit.Slow(t)
	binary := testkit.Build(t)
	cmd := binary.Command(t, "demo")
	testkit.Contains(t, testkit.Finish(t, cmd).String(), "exit code 0", "In all: 5 added.")
	library := testkit.Library{Dir: filepath.Join(cmd.Dir, "demo-library"), Binary: binary}
	files := library.Files(t)
	testkit.Contains(t, strings.Join(files, "\n"), "Books/Demo shelf/The Postmaster - The Parcel Inside the Parcel.epub",
		"News/The Morning Tide/The Morning Tide 20", "Periodicals/The Tide Almanac/Winter Issue.epub")
	testkit.Contains(t, library.Run(t, "demo").String(), "exit code 0")

	mine := testkit.NewLibrary(t, "")
	testkit.Contains(t, mine.Run(t, "demo").String(), "exit code 1", "your own file")
}

func TestDefaultLibraryIsInTheHomeFolderAndIsNamed(t *testing.T) {
	s := site.New(t)
	s.Put("/a.epub", testkit.EPUB("A"))
	cmd := testkit.Build(t).Command(t, "fetch", "--system-root", t.TempDir(), s.URL+"/a.epub")
	library := filepath.Join(cmd.Dir, "ReaderSync")
	testkit.Contains(t, testkit.Finish(t, cmd).Stderr, "Library: "+library)
	if _, err := os.Stat(filepath.Join(library, "Books", "127.0.0.1", "a.epub")); err != nil {
		t.Error(err)
	}
}
