package service

import (
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"readersync/internal/testkit"
)

func TestLinkComingUpStartsAPass(t *testing.T) {
	testkit.Slow(t)
	if !testkit.Isolated(t) {
		return
	}
	server := newServer(t)
	s := start(t, testkit.NewLibrary(t, server.source("Home")))
	s.wantPass("(start): offline")

	loopbackUp(t)
	s.wantPass("(network): 1 added")
	s.wantBooks("Home")
}

func TestEditsStartPassesAndThePassesOwnWritesDoNot(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := newServer(t)
	s := start(t, testkit.NewLibrary(t, server.source("Home")))
	s.wantPass("(start): 1 added")

	// Longer than any event takes to settle, so a needless pass would come next in the log.
	time.Sleep(3 * time.Second)
	s.signal(syscall.SIGUSR1)
	s.wantPass("(signal): nothing new")
	if got := server.listings.Load(); got != 1 {
		t.Errorf("the catalog was asked %d times, though it was due once", got)
	}

	s.Configure(t, server.source("Home")+server.source("Work"))
	s.wantPass("(edit): 1 added")
	s.Write(t, "export.opml", []byte(testkit.OPML(server.source("Zoo"))))
	s.wantPass("(edit): 1 added")
	s.wantBooks("Home", "Work", "Zoo")
}

func TestFirstOPMLFileStartsAPass(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := newServer(t)
	s := start(t, testkit.Library{Dir: t.TempDir() + "/not yet", Binary: testkit.Build(t)})
	s.awaitLog("waiting for the library")
	if _, err := os.Stat(s.Dir); err == nil {
		t.Fatal("the service made the library")
	}
	s.Write(t, "readersync.opml.txt", []byte(testkit.OPML(server.source("Home"))))
	s.awaitLog("1 added")
	s.wantBooks("Home")
}

func TestBrokenEditLeavesTheLastGoodFileRunning(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := newServer(t)
	s := start(t, testkit.NewLibrary(t, server.source("Home")))
	s.wantPass("(start): 1 added")

	s.Write(t, "readersync.opml", []byte("<opml>\n<body>\n<outline text=\"Home\" xmlUrl=\"http://"))
	s.wantPass("(edit): nothing new")
	if status := string(s.Read(t, "readersync-status.log")); !strings.Contains(status, "line 3") {
		t.Errorf("the status file does not name the line:\n%s", status)
	}
	s.signal(syscall.SIGUSR2)
	s.wantPass("(sync now): nothing new")
	if got := server.listings.Load(); got != 2 {
		t.Errorf("the last good file's catalog was asked %d times, want 2", got)
	}
}

func TestScheduleFallsDue(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := newServer(t)
	s := start(t, testkit.NewLibrary(t, server.source("Home", `rs:every="3s"`)))
	s.wantPass("(start): 1 added")
	s.wantPass("(schedule): nothing new")
	if got := server.listings.Load(); got < 2 {
		t.Errorf("the catalog was asked %d times, want 2", got)
	}
}

func TestSyncNowTakesSourcesThatAreNotDueEvenOnALowBattery(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := newServer(t)
	root := testkit.Library{Dir: t.TempDir()}
	root.Write(t, "bin/kobo_config.sh", nil)
	root.Write(t, "sys/class/power_supply/battery/capacity", []byte("5\n"))
	root.Write(t, "sys/class/power_supply/battery/status", []byte("Discharging\n"))
	s := start(t, testkit.NewLibrary(t, server.source("Home")), "--system-root", root.Dir)
	s.wantPass("(start): waiting")

	for i, want := range []string{"1 added, 0 updated, 0 removed\n", "nothing new\n"} {
		result := s.Run(t, "service", append(s.flags, "sync", "--wait")...)
		if asked := int(server.listings.Load()); result.Code != 0 || result.Stdout != want || asked != i+1 {
			t.Fatalf("the catalog was asked %d times; want %q, got %s", asked, want, result)
		}
	}
}

func TestLockedLibraryIsLeftToTheOtherPass(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := newServer(t)
	server.stall.Store(true)
	library := testkit.NewLibrary(t, server.source("Home"))
	other := library.Binary.Command(t, "sync", "--library", library.Dir)
	testkit.Must(t, other.Start())
	t.Cleanup(func() { _ = other.Process.Kill(); _ = other.Wait() })
	testkit.Eventually(t, "a download", func() bool { return server.stalled.Load() > 0 })
	start(t, library).wantPass("(start): another pass is using the library")
}
