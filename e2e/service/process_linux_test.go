package service

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"readersync/internal/testkit"
)

// downloading returns a service whose pass is stuck in a download.
func downloading(t *testing.T) (s *service, server *server, pass int) {
	t.Parallel()
	server = newServer(t)
	server.stall.Store(true)
	s = start(t, testkit.NewLibrary(t, server.source("Home")))
	return s, server, s.midDownload(server)
}

func niceness(t *testing.T, thread int) int {
	priority, err := unix.Getpriority(unix.PRIO_PROCESS, thread)
	testkit.Must(t, err)
	return 20 - priority
}

func TestPassGivesWayToTheReadingApp(t *testing.T) {
	testkit.Slow(t)
	s, _, pass := downloading(t)
	for _, thread := range threads(pass) {
		disk, _, _ := unix.Syscall(unix.SYS_IOPRIO_GET, 1, uintptr(thread), 0)
		if nice := niceness(t, thread); nice < 10 || disk != 2<<13|7 {
			t.Errorf("a thread of the pass has niceness %d and I/O priority %#x", nice, disk)
		}
	}
	testkit.Eventually(t, "the pass to be the first to be killed", func() bool { return procFile(pass, "oom_score_adj") == "1000" })
	service, test := s.cmd.Process.Pid, os.Getpid()
	if niceness(t, service) != niceness(t, test) || procFile(service, "oom_score_adj") != procFile(test, "oom_score_adj") {
		t.Error("the service lowered itself too")
	}
	for _, pid := range []int{service, pass} {
		if dir, _ := os.Readlink(fmt.Sprintf("/proc/%d/cwd", pid)); dir != "/" {
			t.Errorf("a working directory is %q", dir)
		}
	}
}

func TestSIGTERMEndsTheServiceAndItsPass(t *testing.T) {
	testkit.Slow(t)
	s, _, pass := downloading(t)
	s.signal(syscall.SIGTERM)
	testkit.Must(t, s.cmd.Wait())
	testkit.Eventually(t, "the pass to end", func() bool { return !alive(pass) })
	s.awaitLog("stopped")
	s.wantBooks()
}

func TestKilledServiceTakesItsPassAlongAndLeavesNoStaleLock(t *testing.T) {
	testkit.Slow(t)
	s, server, pass := downloading(t)
	s.signal(syscall.SIGKILL)
	testkit.Eventually(t, "the pass to end", func() bool { return !alive(pass) })
	_ = s.cmd.Wait()
	if got := server.stalled.Load(); got != 1 {
		t.Errorf("the pass went on to %d downloads", got)
	}
	if status := s.Run(t, "service", append(s.flags, "status", "--system-root", t.TempDir())...); status.Code != 1 {
		t.Errorf("the dead service's status: %s", status)
	}
}

func TestKilledPassCostsOnlyThatPass(t *testing.T) {
	testkit.Slow(t)
	s, server, pass := downloading(t)
	testkit.Must(t, syscall.Kill(pass, syscall.SIGKILL))
	s.wantPass("(start): killed")
	server.stall.Store(false)
	s.signal(syscall.SIGUSR1)
	s.wantPass("(signal): 1 added")
	s.wantBooks("Home")
}

func TestSecondInstanceIsRefused(t *testing.T) {
	testkit.Slow(t)
	s, _, pass := downloading(t)
	if second := s.Run(t, "run", s.flags...); second.Code != 4 || !strings.Contains(second.Stderr, "already running") {
		t.Errorf("the second service: %s", second)
	}
	if !alive(pass) || strings.Count(s.log(), "started") != 1 {
		t.Error("the first service was disturbed")
	}
}

func TestIdleServiceHoldsNothingOfTheLibraryAndOnlyNetlinkSockets(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := start(t, testkit.NewLibrary(t, newServer(t).source("Home")), "--system-root", t.TempDir(), "--device", "kobo")
	s.wantPass("(start): 1 added")
	pid := s.cmd.Process.Pid
	sockets := 0
	for _, link := range held(pid) {
		target, _ := os.Readlink(link)
		if inode, isSocket := strings.CutPrefix(target, "socket:["); isSocket {
			sockets++
			if !strings.Contains(procFile(pid, "net/netlink"), " "+strings.TrimSuffix(inode, "]")) {
				t.Errorf("the service has a socket that is not netlink: %s", link)
			}
		} else if strings.HasPrefix(target, s.Dir) {
			t.Errorf("the service holds %s", target)
		}
	}
	if sockets != 2 {
		t.Errorf("the service has %d sockets, want one for the network and one for the cable", sockets)
	}
}

func TestPassesUseTheUpdatedProgram(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	library := testkit.NewLibrary(t, newServer(t).source("Home"))
	program := filepath.Join(t.TempDir(), "readersync")
	run(t, testkit.Program(t, "cp"), library.Binary.Path, program)
	library.Binary.Path = program
	s := start(t, library)
	s.wantPass("(start): 1 added")

	testkit.Must(t, os.Remove(program))
	s.signal(syscall.SIGUSR1)
	s.wantPass("(signal): could not start")

	// Written by another process: a fork of this one could hold the file open for writing.
	run(t, "sh", "-c", `printf '#!/bin/sh\necho %s\n' "$1" >"$0" && chmod +x "$0"`, program, `'{"added":42}'`)
	s.signal(syscall.SIGUSR1)
	s.wantPass("(signal): 42 added")
}

func TestARMServiceStartsItsPassesThroughTheEmulator(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	library := testkit.NewLibrary(t, newServer(t).source("Home"))
	library.Binary = testkit.BuildARM(t)
	s := start(t, library)
	s.wantPass("(start): 1 added")
	s.wantBooks("Home")
}
