package commands_test

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func TestDidYouMean(t *testing.T) {
	library := testkit.NewLibrary(t, `<outline text="Harbour news" xmlUrl="http://127.0.0.1:1/"/>`)
	for line, says := range map[string]string{
		"snyc":                       "did you mean sync?",
		"rm|x":                       "did you mean remove?",
		"help|improt":                "did you mean import?",
		"polish":                     "readersync --help",
		"sync|--dryrun":              "did you mean --dry-run?",
		"sync|--confirm":             "did you mean --confirm-removals?",
		"--libary|x|sync":            "did you mean --library?",
		"--json|sync":                "after the command",
		"sync|Harbor news":           `did you mean "Harbour news"?`,
		"remove|harbour new":         `did you mean "Harbour news"?`,
		"https://ida:pw@a.example/x": "put add before it",
		"ida:pw@a.example":           "put add before it",
		"service|statsu":             "did you mean status?",
		"remove|Harbour|news":        "quotation marks",
		"remove":                     "needs NAME",
		"sync|--library":             "missing after --library",
		"-v|sync|-q":                 "give one of them",
		"completion|tcsh":            "bash, zsh or fish",
	} {
		result := library.Binary.Run(t, append([]string{"--library", library.Dir}, strings.Split(line, "|")...)...)
		if result.Code != 2 || !strings.Contains(result.Stderr, says) || strings.Contains(result.Stderr, ":pw") {
			t.Errorf("%s: want %q, got %s", line, says, result)
		}
	}
}

func TestQuietAndVerbose(t *testing.T) {
	s := site.New(t)
	s.Catalog("/shelf", site.Books(3)...)
	outline := s.Outline("Home", "/shelf?apikey=hunter2hunter2", `user="ida" password="swordfish"`)
	library := testkit.NewLibrary(t, outline)
	verbose := library.Binary.Run(t, "--verbose", "--library="+library.Dir, "sync")
	testkit.Contains(t, verbose.Stderr, "GET "+s.URL+"/shelf", "GET "+s.URL+"/files/3: 200", " of 3)")
	if strings.Contains(verbose.String(), "hunter2") || strings.Contains(verbose.String(), "swordfish") {
		t.Errorf("a secret was printed: %s", verbose)
	}

	s.Catalog("/shelf", site.Books(4)...)
	for _, args := range [][]string{{"sync", "--quiet"}, {"add", "-q", "Home", "--set", "limit=9"}} {
		if quiet := library.Run(t, args[0], args[1:]...); quiet != (testkit.Result{}) || len(library.Files(t)) != 4 {
			t.Errorf("%s gives %s", args, quiet)
		}
	}
	library.Configure(t, outline+s.Outline("Lost", "/missing", ""))
	testkit.Contains(t, library.Run(t, "sync", "--quiet").String(), "exit code 3", "Lost: ")
	library.Sync(t, "--quiet").Want(t, 3, counts{Failed: 1})
}

func TestTheManualPageHasEveryHelpText(t *testing.T) {
	binary := testkit.Build(t)
	groff := exec.Command(testkit.Program(t, "groff"), "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=500n")
	groff.Stdin = strings.NewReader(binary.Run(t, "manual").Stdout)
	shown := testkit.Finish(t, groff)
	if shown.Code != 0 || shown.Stderr != "" {
		t.Fatal(shown)
	}
	page := strings.Join(strings.Fields(shown.Stdout), " ")
	for _, name := range commandNames(t) {
		for line := range strings.Lines(strings.TrimPrefix(binary.Run(t, name, "--help").Stdout, "Usage: ")) {
			if line = strings.Join(strings.Fields(line), " "); !strings.HasSuffix(line, ":") && !strings.Contains(page, line) {
				t.Errorf("the page lacks %q", line)
			}
		}
	}
}

func TestADriveThatLeavesGivesOneMessageAndATrueCount(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a folder that is in use cannot be moved")
	}
	s := site.New(t)
	s.Catalog("/first", site.Books(2)...)
	s.Catalog("/second", site.Book{ID: "late", Title: "Late"}, site.Book{ID: "later", Title: "Later"})
	library := testkit.NewLibrary(t, s.Outline("First", "/first", "")+s.Outline("Second", "/second", ""))
	elsewhere := testkit.Library{Dir: filepath.Join(t.TempDir(), "drive")}
	// Catalogs take turns, so the first one's books have arrived by now.
	leave := sync.OnceFunc(func() { _ = os.Rename(library.Dir, elsewhere.Dir) })
	for _, id := range []string{"late", "later"} {
		s.Handle("/files/"+id, func(w http.ResponseWriter, _ *http.Request) {
			leave()
			w.Write(testkit.EPUB(id))
		})
	}
	result := library.Run(t, "sync")
	if result.Code != 1 || strings.Count(result.Stderr, "\n") != strings.Count(result.Stderr, "added: ")+1 {
		t.Fatal(result)
	}
	testkit.Contains(t, result.Stderr, "the storage went away")
	testkit.Contains(t, result.Stdout, fmt.Sprintf("Before it stopped: %d added.", len(elsewhere.Files(t))))
}
