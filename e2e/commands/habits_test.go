package commands_test

import (
	"os/exec"
	"strings"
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
		"-v|sync|-q":                 "give one of them",
		"completion|tcsh":            "bash, zsh or fish",
	} {
		result := library.Binary.Run(t, append([]string{"--library", library.Dir}, strings.Split(line, "|")...)...)
		if result.Code != 2 || !strings.Contains(result.Stderr, says) {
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
