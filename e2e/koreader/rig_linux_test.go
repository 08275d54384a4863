package koreader

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

const (
	home   = ".adds/koreader"
	plugin = home + "/plugins/readersync.koplugin"
)

// reader is an imitation Kobo with KOReader and the plugin.
type reader struct {
	testkit.Library
	root string
	// environment is added to KOReader's.
	environment []string
}

func sources(t *testing.T) string {
	return filepath.Join(testkit.ModuleRoot(t), "build", "files", "koreader")
}

func newReader(t *testing.T) reader {
	testkit.Slow(t)
	// The quote and the dollar must stay text in every command.
	r := reader{root: filepath.Join(t.TempDir(), "Ann's $HOME")}
	r.Library = testkit.Library{Dir: filepath.Join(r.root, "mnt", "onboard"), Binary: testkit.Build(t)}
	r.Write(t, ".kobo/version", []byte("N0,4.9.77,4.41.23145,4.9.77,4.9.77,00000000-0000-0000-0000-000000000390"))
	r.Write(t, home+"/settings.reader.lua", nil)
	testkit.Must(t, os.MkdirAll(filepath.Join(r.root, "usr", "local", "Kobo"), 0o755))
	testkit.Must(t, os.CopyFS(r.Path(plugin), os.DirFS(sources(t))))
	// As unpacked from a ZIP, it is not executable.
	r.Write(t, plugin+"/readersync", []byte("#!/bin/sh\nexec \"$PROGRAM\" --system-root \"$ROOT\" \"$@\"\n"))
	return r
}

// play runs a script of testdata/koreader.lua, and returns the lines that it printed.
func (r reader) play(t *testing.T, script string) []string {
	t.Helper()
	cmd := exec.Command(testkit.Program(t, "luajit"), filepath.Join(testkit.ModuleRoot(t), "e2e", "koreader", "testdata", "koreader.lua"))
	cmd.Dir, cmd.Stdin = r.Path(home), strings.NewReader(script)
	cmd.Env = append(r.Binary.Command(t).Env, "PROGRAM="+r.Binary.Path, "ROOT="+r.root)
	cmd.Env = append(cmd.Env, r.environment...)
	result := testkit.Finish(t, cmd)
	if result.Code != 0 {
		t.Fatal(result)
	}
	return strings.FieldsFunc(result.Stdout, func(c rune) bool { return c == '\n' })
}

// holders are the processes that have anything of the drive open, or work from it.
func (r reader) holders() (found []string) {
	for _, pattern := range []string{"/proc/[0-9]*/fd/*", "/proc/[0-9]*/cwd"} {
		links, _ := filepath.Glob(pattern)
		for _, link := range links {
			if target, _ := os.Readlink(link); strings.HasPrefix(target, r.Dir) {
				found = append(found, fmt.Sprint(link, " ", target))
			}
		}
	}
	return found
}
