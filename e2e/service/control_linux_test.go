package service

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func wantResult(t *testing.T, result testkit.Result, code int, text string) {
	t.Helper()
	if result.Code != code || !strings.Contains(result.Stdout+result.Stderr, text) {
		t.Fatalf("want exit code %d and %q, got %s", code, text, result)
	}
}

func TestLifeCycleOnAnImitationKobo(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	root := testkit.Library{Dir: t.TempDir()}
	root.Write(t, "bin/kobo_config.sh", nil)
	root.Write(t, "mnt/onboard/readersync.opml", []byte(testkit.OPML(newServer(t).source("Home"))))
	control := func(args ...string) testkit.Result {
		return testkit.Build(t).Run(t, append([]string{"service", "--system-root", root.Dir}, args...)...)
	}
	t.Cleanup(func() { control("stop") })

	wantResult(t, control("status"), 1, "is stopped, and does not start at boot")
	wantResult(t, control("install"), 0, "will start at boot")
	wantResult(t, control("status", "--json"), 1, `"installed": true`)

	run(t, testkit.Program(t, "busybox"), "sh", root.Path("usr/local/readersync/boot.sh"))
	const book = "mnt/onboard/Books/Home/Sample Writer - Home.epub"
	testkit.Eventually(t, "the book", func() bool { _, err := os.Stat(root.Path(book)); return err == nil })
	wantResult(t, control("status"), 0, "is running, and starts at boot")

	for _, step := range []struct {
		action string
		status int
	}{{"start", 0}, {"stop", 1}, {"stop", 1}, {"start", 0}, {"stop", 1}, {"sync", 0}, {"uninstall", 1}, {"uninstall", 1}} {
		wantResult(t, control(step.action), 0, "")
		wantResult(t, control("status"), step.status, "")
	}
	files := root.Files(t)
	system := slices.DeleteFunc(slices.Clone(files), func(name string) bool { return strings.HasPrefix(name, "mnt/") })
	if !slices.Contains(files, book) || !slices.Equal(system, []string{"bin/kobo_config.sh"}) {
		t.Errorf("uninstalling left %q", files)
	}
}

func TestRefusals(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	library, root := testkit.NewLibrary(t, ""), t.TempDir()
	wantResult(t, library.Run(t, "service", "install", "--system-root", root), 1, "no reader's system")
	wantResult(t, library.Run(t, "service", "reload", "--system-root", root), 2, "no service action")
	wantResult(t, library.Run(t, "run", "--device", "toaster"), 2, "toaster")
	wantResult(t, library.Run(t, "run", "--system-root", root, "--device", "kobo", "--private", library.Path("log")), 1, "on the reader's storage")
}

func TestInstallOnAPCWithSystemd(t *testing.T) {
	testkit.Slow(t)
	if !testkit.Isolated(t) {
		return
	}
	library := testkit.NewLibrary(t, "")
	// From here on, this namespace has nothing of the machine's own init.
	mountMemory(t, "/run")
	mountMemory(t, "/etc")
	testkit.Must(t, os.MkdirAll("/run/systemd/system", 0o755))
	testkit.Must(t, os.MkdirAll("/etc/systemd/system", 0o755))
	const unit = "/etc/systemd/system/readersync.service"
	programs := t.TempDir()
	testkit.Must(t, os.WriteFile(filepath.Join(programs, "systemctl"), []byte(`#!/bin/sh
case $1 in
is-active) echo inactive; exit 3 ;;
list-unit-files) [ ! -e `+unit+` ] || echo readersync.service ;;
*) echo "$*" >>/run/calls ;;
esac
`), 0o755))
	control := func(action string) testkit.Result {
		cmd := library.Binary.Command(t, "service", action, "--library", library.Dir)
		cmd.Env = append(cmd.Env, "PATH="+programs)
		return testkit.Finish(t, cmd)
	}

	wantResult(t, control("start"), 1, "not installed")
	wantResult(t, control("install"), 0, "")
	wantResult(t, control("install"), 0, "")
	if text, _ := os.ReadFile(unit); !strings.Contains(string(text), " run --private /") || !strings.Contains(string(text), library.Dir) {
		t.Errorf("the unit is:\n%s", text)
	}
	wantResult(t, control("status"), 1, "is stopped, and starts at boot")
	wantResult(t, control("uninstall"), 0, "")
	wantResult(t, control("status"), 1, "does not start at boot")
	const once = "enable readersync.service\ndaemon-reload\ndisable readersync.service\ndaemon-reload\n"
	if calls, _ := os.ReadFile("/run/calls"); string(calls) != once+once {
		t.Errorf("systemctl was called with:\n%s", calls)
	}
}
