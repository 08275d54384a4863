package testkit

import (
	"encoding/json"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// Library is a library folder and the binary that syncs it.
type Library struct {
	Dir    string
	Binary Binary
}

// NewLibrary makes a library whose OPML file has the given outlines.
func NewLibrary(t testing.TB, outlines string) Library {
	t.Helper()
	library := Library{Dir: t.TempDir(), Binary: Build(t)}
	library.Configure(t, outlines)
	return library
}

// OPML wraps outlines in an OPML file.
func OPML(outlines string) string {
	return `<opml version="2.0" xmlns:rs="urn:readersync:opml:1"><head><title>Test</title></head><body>` +
		"\n" + outlines + "\n</body></opml>\n"
}

// Configure replaces the OPML file's outlines.
func (l Library) Configure(t testing.TB, outlines string) {
	t.Helper()
	l.Write(t, "readersync.opml", []byte(OPML(outlines)))
}

// Path returns where a slash-separated name lies in the library.
func (l Library) Path(name string) string { return filepath.Join(l.Dir, filepath.FromSlash(name)) }

// Write puts a file in the library, as its owner would.
func (l Library) Write(t testing.TB, name string, data []byte) {
	t.Helper()
	Must(t, os.MkdirAll(filepath.Dir(l.Path(name)), 0o755))
	Must(t, os.WriteFile(l.Path(name), data, 0o644))
}

// Read returns a file of the library.
func (l Library) Read(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(l.Path(name))
	Must(t, err)
	return data
}

// Files lists, sorted, every file but readersync's own.
func (l Library) Files(t testing.TB) []string {
	t.Helper()
	var files []string
	Must(t, fs.WalkDir(os.DirFS(l.Dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case name == ".readersync":
			return fs.SkipDir
		case !entry.IsDir() && !strings.HasPrefix(name, "readersync"):
			files = append(files, name)
		}
		return nil
	}))
	return files
}

// Run runs a command on the library.
func (l Library) Run(t testing.TB, command string, args ...string) Result {
	t.Helper()
	return l.Binary.Run(t, append([]string{command, "--library", l.Dir}, args...)...)
}

// Counts are the integers of `sync --json`.
type Counts struct{ Added, Updated, Removed, Skipped, Failed int }

// Pass is what `sync --json` printed.
type Pass struct {
	Counts
	Sources []struct {
		Counts
		Name     string
		Problems []string
	}
	Result `json:"-"`
}

// Problems joins every source's problems, one a line.
func (p Pass) Problems() string {
	var lines []string
	for _, source := range p.Sources {
		lines = append(lines, source.Problems...)
	}
	return strings.Join(lines, "\n")
}

// Want fails the test unless the pass ended with this exit code and these counts.
func (p Pass) Want(t testing.TB, code int, counts Counts) Pass {
	t.Helper()
	if p.Code != code || p.Counts != counts {
		t.Fatalf("got %+v, want %+v and exit code %d\n%s", p.Counts, counts, code, p.Result)
	}
	return p
}

// Sync runs `sync --json`.
func (l Library) Sync(t testing.TB, args ...string) Pass {
	t.Helper()
	pass := Pass{Result: l.Run(t, "sync", append([]string{"--json"}, args...)...)}
	if err := json.Unmarshal([]byte(pass.Stdout), &pass); err != nil {
		t.Fatalf("sync printed no JSON: %v\n%s", err, pass.Result)
	}
	return pass
}
