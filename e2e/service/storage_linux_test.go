package service

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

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

// release pulls the storage from a pass that would otherwise hold it for ever.
func release(t *testing.T, volume string, pull func()) {
	t.Helper()
	testkit.Eventually(t, "the pass to hold the storage", func() bool { return holders(t, volume) != nil })
	pull()
	testkit.Eventually(t, "the storage to be free", func() bool { return holders(t, volume) == nil })
}

func TestLazyUnmountInTheMiddleOfADownload(t *testing.T) {
	testkit.Slow(t)
	if !testkit.Isolated(t) {
		return
	}
	loopbackUp(t)
	server := newServer(t)
	server.stall.Store(true)
	volume, library := drive(t, server.source("Home"))
	s := start(t, library)
	s.awaitLog("waiting for the library")
	wantEmpty(t, library.Dir)

	run(t, "mount", "--bind", volume, library.Dir)
	s.midDownload(server)
	release(t, volume, func() { testkit.Must(t, unix.Unmount(library.Dir, unix.MNT_DETACH)) })
	s.wantPass("(storage): stopped: the storage went away")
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
	if !testkit.Isolated(t) {
		return
	}
	loopbackUp(t)
	server := newServer(t)
	server.stall.Store(true)
	volume, library := drive(t, server.source("Home"))
	run(t, "mount", "--bind", volume, library.Dir)
	s := start(t, library, "--system-root", t.TempDir(), "--device", "kobo")
	s.midDownload(server)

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
	if !testkit.Isolated(t, "mkfs.exfat", "fsck.exfat", "mount.exfat-fuse", "losetup") {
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
	// It is not lazy, so it fails while the service looks at the volume, and for good if that holds it.
	unmountOnReader := func() {
		testkit.Eventually(t, "the volume to be unmounted", func() bool { return unix.Unmount(reader.Dir, 0) == nil })
	}

	editOnPC(server.source("Home"))
	s := start(t, reader)
	s.wantPass("(start): 1 added")
	unmountOnReader()
	s.awaitLog("waiting for the library")
	wantEmpty(t, reader.Dir)

	editOnPC(server.source("Home") + server.source("Work"))
	s.wantPass("(storage): 1 added")
	// The watch on the OPML file must outlive the remount.
	reader.Configure(t, server.source("Home")+server.source("Work")+server.source("Zoo"))
	s.wantPass("(edit): 1 added")
	s.wantBooks("Home", "Work", "Zoo")
	unmountOnReader()
	run(t, "fsck.exfat", "-n", device)
}
