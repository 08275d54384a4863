package service

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"readersync/internal/testkit"
)

func wantEmpty(t *testing.T, dir string) {
	t.Helper()
	if entries, err := os.ReadDir(dir); err != nil || len(entries) > 0 {
		t.Fatalf("the bare mount point has %v (%v)", entries, err)
	}
}

// drive is a file system that can be mounted on a library, and keeps its files when it is not.
func drive(t *testing.T, outlines string) (dir string, library testkit.Library) {
	dir = t.TempDir()
	mountMemory(t, dir)
	testkit.Library{Dir: dir}.Configure(t, outlines)
	library = testkit.Library{Dir: t.TempDir(), Binary: testkit.Build(t)}
	unmountAtEnd(t, library.Dir)
	return dir, library
}

// release pulls the storage from a pass, and returns how long it stayed held.
func release(t *testing.T, volume string, pull func()) time.Duration {
	t.Helper()
	testkit.Eventually(t, "the pass to hold the storage", func() bool { return holders(t, volume) != nil })
	pulled := time.Now()
	pull()
	testkit.Eventually(t, "the storage to be free", func() bool { return holders(t, volume) == nil })
	took := time.Since(pulled)
	t.Logf("the storage was free after %v", took)
	return took
}

func TestLazyUnmountInTheMiddleOfADownload(t *testing.T) {
	testkit.Slow(t)
	if !isolated(t) {
		return
	}
	loopbackUp(t)
	server := newServer(t)
	server.stall.Store(true)
	volume, library := drive(t, server.source("Home"))
	s := start(t, library)
	s.awaitLog("waiting for the library")
	wantEmpty(t, library.Dir)

	// A busy test machine gets more than one try at the second.
	for try := int32(1); ; try++ {
		run(t, "mount", "--bind", volume, library.Dir)
		s.midDownload(server, try)
		took := release(t, volume, func() { testkit.Must(t, unix.Unmount(library.Dir, unix.MNT_DETACH)) })
		s.wantPass("(storage): stopped: the storage went away")
		if took < time.Second {
			break
		} else if try == 3 {
			t.Fatalf("the storage was held for %v", took)
		}
	}
	if result := library.Run(t, "service", append(s.flags, "sync", "--wait")...); result.Code != 1 || !strings.Contains(result.Stderr, "no OPML file") {
		t.Errorf("syncing now without storage: %s", result)
	}
	wantEmpty(t, library.Dir)

	server.stall.Store(false)
	run(t, "mount", "--bind", volume, library.Dir)
	s.wantPass("(storage): 1 added")
	s.wantBooks("Home")
	testkit.Must(t, unix.Unmount(library.Dir, unix.MNT_DETACH))
	wantEmpty(t, library.Dir)
}

func TestCableStopsThePassBeforeAnyUnmount(t *testing.T) {
	testkit.Slow(t)
	if !isolated(t) {
		return
	}
	loopbackUp(t)
	server := newServer(t)
	server.stall.Store(true)
	volume, library := drive(t, server.source("Home"))
	run(t, "mount", "--bind", volume, library.Dir)
	s := start(t, library, "--system-root", t.TempDir(), "--device", "kobo")
	s.midDownload(server, 1)

	// The test plays the kernel, to the service's own socket alone.
	socket, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_KOBJECT_UEVENT)
	testkit.Must(t, err)
	const plug = "add@/devices/platform/usb_host\x00ACTION=add\x00DEVPATH=/devices/platform/usb_host\x00"
	release(t, volume, func() {
		testkit.Must(t, unix.Sendto(socket, []byte(plug), 0, &unix.SockaddrNetlink{Pid: uint32(s.cmd.Process.Pid)}))
	})
	s.wantPass("(start): stopped: a cable was plugged in")

	server.stall.Store(false)
	library.Run(t, "service", append(s.flags, "sync")...)
	s.wantPass("(sync now): 1 added")
	s.wantBooks("Home")
}

func TestExFATDriveEditedOnAPC(t *testing.T) {
	testkit.Slow(t)
	if !isolated(t, "mkfs.exfat", "fsck.exfat", "mount.exfat-fuse", "losetup") {
		return
	}
	loopbackUp(t)
	image := filepath.Join(t.TempDir(), "drive.img")
	testkit.Must(t, os.WriteFile(image, nil, 0o644))
	testkit.Must(t, os.Truncate(image, 512<<20))
	run(t, "mkfs.exfat", image)
	device := run(t, "losetup", "--find", "--show", image)
	t.Cleanup(func() { run(t, "losetup", "--detach", device) })

	server := newServer(t)
	reader := testkit.Library{Dir: t.TempDir(), Binary: testkit.Build(t)}
	pc := testkit.Library{Dir: t.TempDir()}
	unmountAtEnd(t, reader.Dir)
	unmountAtEnd(t, pc.Dir)
	editOnPC := func(outlines string) {
		run(t, "mount.exfat-fuse", device, pc.Dir)
		pc.Configure(t, outlines)
		run(t, "umount", pc.Dir)
		run(t, "mount.exfat-fuse", device, reader.Dir)
	}

	editOnPC(server.source("Home"))
	s := start(t, reader)
	s.wantPass("(start): 1 added")
	// Not lazy, so this fails if the idle service keeps the volume busy.
	run(t, "umount", reader.Dir)
	s.awaitLog("waiting for the library")
	wantEmpty(t, reader.Dir)

	editOnPC(server.source("Home") + server.source("Work"))
	s.wantPass("(storage): 1 added")
	// The watch on the OPML file must outlive the remount.
	reader.Configure(t, server.source("Home")+server.source("Work")+server.source("Zoo"))
	s.wantPass("(edit): 1 added")
	s.wantBooks("Home", "Work", "Zoo")
	run(t, "umount", reader.Dir)
	run(t, "fsck.exfat", "-n", device)
}
