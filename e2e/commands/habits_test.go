package commands_test

import (
	"bufio"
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
	testkit.Slow(t)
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
	testkit.Slow(t)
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
	testkit.Slow(t)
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
	proceed := make(chan struct{})
	for _, id := range []string{"late", "later"} {
		s.Handle("/files/"+id, func(w http.ResponseWriter, r *http.Request) {
			select {
			case <-proceed:
				w.Write(testkit.EPUB(id))
			case <-r.Context().Done():
			}
		})
	}
	cmd := library.Binary.Command(t, "sync", "--library", library.Dir)
	var stdout, stderr strings.Builder
	cmd.Stdout = &stdout
	pipe, err := cmd.StderrPipe()
	testkit.Must(t, err)
	testkit.Must(t, cmd.Start())
	leave := sync.OnceFunc(func() {
		defer close(proceed)
		testkit.Must(t, os.Rename(library.Dir, elsewhere.Dir))
	})
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		if fmt.Fprintln(&stderr, lines.Text()); strings.Count(stderr.String(), "added: ") == 2 {
			leave()
		}
	}
	_ = cmd.Wait()
	result := testkit.Result{Stdout: stdout.String(), Stderr: stderr.String(), Code: cmd.ProcessState.ExitCode()}
	if result.Code != 1 || strings.Count(result.Stderr, "\n") != 3 || len(elsewhere.Files(t)) != 2 {
		t.Fatal(result)
	}
	testkit.Contains(t, result.Stderr, "the storage went away")
	testkit.Contains(t, result.Stdout, "Before it stopped: 2 added.")
}
