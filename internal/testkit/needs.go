// Package testkit holds what tests in several packages share: the built
// binary, outside programs, the corpus, and small books and pictures.
package testkit

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"pgregory.net/rapid"
)

// Missing skips the test for lack of something, or fails it in CI.
func Missing(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") == "true" {
		t.Fatalf("CI lacks what this test needs: %s", reason)
	}
	t.Skip(reason)
}

// Slow skips the test under -short.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("it is slow")
	}
}

// Program returns the path of an outside program that the test needs.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name+" is not installed")
	}
	return path
}

// Corpus returns a path in the corpus of other people's documents, which is
// named by READERSYNC_CORPUS or lies in ../shared/corpus.
func Corpus(t testing.TB, parts ...string) string {
	t.Helper()
	Slow(t)
	dir := os.Getenv("READERSYNC_CORPUS")
	if dir == "" {
		dir = filepath.Join(ModuleRoot(t), "..", "shared", "corpus")
	}
	path := filepath.Join(append([]string{dir}, parts...)...)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "the corpus is not there: set READERSYNC_CORPUS")
	}
	return path
}

// ModuleRoot returns the folder that holds go.mod.
func ModuleRoot(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	Must(t, err)
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if dir == filepath.Dir(dir) {
			t.Fatal("no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
}

// Check runs a property test from a fixed seed, unless -rapid.seed gives one.
// Such a test cannot be parallel.
func Check(t *testing.T, property func(*rapid.T)) {
	t.Helper()
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		Must(t, seed.Value.Set("1"))
	}
	rapid.Check(t, property)
}

// Failer is the part of testing.T and rapid.T that Must needs.
type Failer interface {
	Helper()
	Fatal(args ...any)
}

// Must ends the test if a step of its set-up failed.
func Must(t Failer, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
