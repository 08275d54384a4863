package service

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"readersync/internal/testkit"
)

// servicePID finds a service that was started apart, by its lock.
func servicePID(t *testing.T, private string) int {
	file, err := os.Open(filepath.Join(private, "service.lock"))
	testkit.Must(t, err)
	defer func() { _ = file.Close() }()
	lock := syscall.Flock_t{Type: syscall.F_WRLCK}
	testkit.Must(t, syscall.FcntlFlock(file.Fd(), syscall.F_GETLK, &lock))
	return int(lock.Pid)
}

func TestTheServiceKeepsNoDescriptorOfItsLaunchers(t *testing.T) {
	testkit.Slow(t)
	for _, launch := range []string{
		`"$0" service sync --system-root "$1" 7<"$2" 9>"$1/elsewhere"`,
		`"$0" run --system-root "$1" 7<"$2" 9>"$1/elsewhere" <"$2" >>"$2" 2>&1 &`,
	} {
		t.Run(strings.Fields(launch)[1], func(t *testing.T) {
			t.Parallel()
			r := newReader(t, "kobo", "", "")
			r.Write(t, "mnt/onboard/open.epub", nil)
			t.Cleanup(func() { r.control("stop") })
			run(t, "sh", "-c", launch, r.Binary.Path, r.Dir, r.Path("mnt/onboard/open.epub"))
			testkit.Eventually(t, "a pass", func() bool { return strings.Contains(r.text("usr/local/readersync/service.log"), "pass (") })
			for _, link := range held(servicePID(t, r.Path("usr/local/readersync"))) {
				if target, _ := os.Readlink(link); strings.HasSuffix(target, "open.epub") || strings.HasSuffix(target, "elsewhere") {
					t.Errorf("%s leads to %s", link, target)
				}
			}
		})
	}
}

func TestACrashEndsTheServiceByASignalAndLeavesNoCore(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := start(t, testkit.NewLibrary(t, ""))
	s.signal(syscall.SIGSEGV)
	_ = s.cmd.Wait()
	if status := s.cmd.ProcessState.Sys().(syscall.WaitStatus); !status.Signaled() || status.CoreDump() {
		t.Errorf("it ended with %v, which no init restarts", s.cmd.ProcessState)
	}
}

func TestSyncNowThatAnUnmountCutsShortIsMadeGood(t *testing.T) {
	testkit.Slow(t)
	if !testkit.Isolated(t) {
		return
	}
	loopbackUp(t)
	server := newServer(t)
	volume, library := drive(t, server.source("Home"))
	run(t, "mount", "--bind", volume, library.Dir)
	s := start(t, library)
	s.wantPass("(start): 1 added")

	// The source is not due again for an hour.
	server.hang.Store(true)
	s.signal(syscall.SIGUSR2)
	testkit.Eventually(t, "the catalog to be asked", func() bool { return server.listings.Load() == 2 })
	testkit.Must(t, unix.Unmount(library.Dir, unix.MNT_DETACH))
	s.wantPass("(sync now): stopped")
	server.hang.Store(false)
	run(t, "mount", "--bind", volume, library.Dir)
	s.wantPass("(sync now): nothing new")
	if got := server.listings.Load(); got != 3 {
		t.Errorf("the catalog was asked %d times, want 3", got)
	}
}

func TestLifeCycleOnSystemV(t *testing.T) {
	testkit.Slow(t)
	if !testkit.Isolated(t) {
		return
	}
	library, private := testkit.NewLibrary(t, ""), t.TempDir()
	// From here on, this namespace has nothing of the machine's own init.
	mountMemory(t, "/run")
	mountMemory(t, "/etc")
	control := func(action string) testkit.Result {
		return library.Run(t, "service", action, "--private", private)
	}
	script := func(verb string) testkit.Result {
		return testkit.Finish(t, exec.Command("/etc/rc2.d/S99readersync", verb))
	}
	for _, level := range "0123456" {
		testkit.Must(t, os.Mkdir(fmt.Sprintf("/etc/rc%c.d", level), 0o755))
	}
	// Debian's own tool would pick other numbers for the links.
	if tool, err := exec.LookPath("update-rc.d"); err == nil {
		run(t, "mount", "--bind", "/bin/false", tool)
	}
	t.Cleanup(func() { control("stop") })

	wantResult(t, control("status"), 1, "is stopped, and does not start at boot")
	wantResult(t, control("start"), 1, "not installed")
	wantResult(t, control("uninstall"), 0, "")
	for range 2 {
		wantResult(t, control("install"), 0, "will start at boot")
	}
	wantResult(t, control("status"), 1, "is stopped, and starts at boot")
	wantResult(t, control("start"), 0, "is running")
	wantResult(t, script("status"), 0, "is running, and starts at boot")
	wantResult(t, script("stop"), 0, "is stopped")
	wantResult(t, script("start"), 0, "")
	testkit.Eventually(t, "the service to start", func() bool { return control("status").Code == 0 })
	wantResult(t, control("uninstall"), 0, "")
	wantResult(t, control("status"), 1, "is stopped, and does not start at boot")
	if left, _ := filepath.Glob("/etc/*/*readersync*"); left != nil {
		t.Errorf("uninstalling left %q", left)
	}
}
