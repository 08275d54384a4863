// Package epubcheck lets tests validate EPUB files with the W3C's epubcheck, and
// read what is in them.
package epubcheck

import (
	_ "embed"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

// Debian installs the jar itself under this name.
const jar = "/usr/bin/epubcheck"

//go:embed CheckAll.java
var checkAll []byte

// Check fails the test for each error or warning in the files. It takes some
// seconds to start, so give it all of a test's files at once.
func Check(t testing.TB, paths ...string) {
	t.Helper()
	if report := Report(t, paths...); report != "" {
		t.Errorf("epubcheck:\n%s", report)
	}
}

// Report returns epubcheck's errors and warnings, or "" if all files are valid.
func Report(t testing.TB, paths ...string) string {
	t.Helper()
	if len(paths) == 0 {
		t.Fatal("there is no file to check")
	}
	library, err := filepath.EvalSymlinks(jar)
	if err != nil {
		testkit.Missing(t, "epubcheck is not installed")
	}
	// The optimising compiler costs more than it saves in so short a run.
	args := []string{"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xss8m"}
	if len(paths) == 1 {
		args = append(args, "-jar", jar, "--quiet", "--failonwarnings")
	} else {
		testkit.Program(t, "javac")
		source := filepath.Join(t.TempDir(), "CheckAll.java")
		testkit.Must(t, os.WriteFile(source, checkAll, 0o644))
		args = append(args, "-cp", library, source)
	}
	output, err := exec.Command(testkit.Program(t, "java"), append(args, paths...)...).CombinedOutput()
	var problems strings.Builder
	valid := 0
	for line := range strings.Lines(string(output)) {
		if strings.TrimSpace(line) == "valid" {
			valid++
		} else {
			problems.WriteString(line)
		}
	}
	switch {
	case err != nil:
		return problems.String() + err.Error()
	case len(paths) == 1 || valid == len(paths):
		return ""
	}
	return problems.String() + "not every file is valid"
}
