// Package emulator runs a whole reader under qemu: one Cortex-A7, 256 MB,
// Debian's armmp kernel, busybox on an ext4 root, and a FAT32 drive that is
// mounted as a Kobo mounts it. Its network reaches only the servers that it is
// given. Commands inside also have udev, strace and the toolbox of package guest.
package emulator

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator/wire"
)

const (
	// Host is where the guest finds the host's loopback servers, each at its own port.
	Host = "10.0.2.100"
	// Library is where the drive, /dev/vdb, is mounted.
	Library = "/mnt/onboard"
)

// Reachable rewrites the loopback addresses in text for use on the reader.
func Reachable(text string) string { return strings.ReplaceAll(text, "127.0.0.1", Host) }

// Options describes a reader.
type Options struct {
	// Program is the host's path of an ARM build, which becomes /usr/bin/readersync.
	Program string
	// Servers are the URLs of the loopback servers that the reader can reach.
	Servers []string
	// Root and Drive are further files for the two disks.
	Root, Drive Files
	// RootMegabytes is 256 and DriveMegabytes 600, unless set.
	RootMegabytes, DriveMegabytes int
	// Patience bounds the wait for a command. It is ten minutes unless set.
	Patience time.Duration
}

// Reader is an emulated reader. Its disks outlast a power cut.
type Reader struct {
	Drive Drive

	t        testkit.Failer
	system   system
	dir      string
	ports    []string
	patience time.Duration
	machine  *machine // Nil while the power is off.
}

// Require skips a test that cannot have a reader, or is to be short.
func Require(t testing.TB) {
	t.Helper()
	testkit.Slow(t)
	if err := Available(); err != nil {
		testkit.Missing(t, err.Error())
	}
}

// Boot starts a reader for a test, with the drive mounted. It runs the working
// tree's readersync, unless the options name another.
func Boot(t testing.TB, o Options) *Reader {
	t.Helper()
	Require(t)
	if o.Program == "" {
		o.Program = testkit.BuildARM(t).Path
	}
	r := New(t, t.TempDir(), o)
	t.Cleanup(r.Cut)
	r.PowerOn()
	r.Mount()
	return r
}

// New makes a reader's disks in dir, and leaves it switched off.
func New(t testkit.Failer, dir string, o Options) *Reader {
	t.Helper()
	system, err := prepareSystem()
	testkit.Must(t, err)
	r := &Reader{t: t, system: system, dir: dir, patience: cmp.Or(o.Patience, patience), Drive: newDrive(t, dir, o.Drive, cmp.Or(o.DriveMegabytes, 600))}
	for _, server := range o.Servers {
		address, err := url.Parse(server)
		testkit.Must(t, err)
		r.ports = append(r.ports, address.Port())
	}
	tree := filepath.Join(dir, "root")
	testkit.Must(t, run(dir, "cp", "-a", system.path("root"), tree))
	if o.Program != "" {
		testkit.Must(t, run("", "cp", o.Program, filepath.Join(tree, "usr", "bin", "readersync")))
	}
	testkit.Must(t, writeTree(tree, o.Root))
	testkit.Must(t, run(dir, "mke2fs", "-q", "-t", "ext4", "-b", "4096", "-E", "lazy_itable_init=0", "-d", tree, "root.img", fmt.Sprint(cmp.Or(o.RootMegabytes, 256), "M")))
	testkit.Must(t, os.RemoveAll(tree))
	return r
}

// PowerOn starts the reader. The drive is not mounted yet.
func (r *Reader) PowerOn() {
	r.t.Helper()
	r.powerOn(rawDisk(r.Drive.Image))
}

func (r *Reader) powerOn(drive string) {
	r.t.Helper()
	var err error
	r.machine, err = r.system.launch(hardware{root: rawDisk(filepath.Join(r.dir, "root.img")), drive: drive, ports: r.ports},
		"-incoming", "exec:cat '"+r.system.path("snapshot")+"'")
	testkit.Must(r.t, err)
	r.machine.patience = r.patience
	start := wire.Start{Now: time.Now(), Seed: []byte(rand.Text())}
	testkit.Must(r.t, r.machine.await(r.machine.guest.Go("Guest.Start", start, &wire.None{}, nil)))
}

func rawDisk(image string) string { return "format=raw,file=" + strings.ReplaceAll(image, ",", ",,") }

// Cut cuts the power: what the guest has cached is lost, and all that it has sent to a disk is kept.
func (r *Reader) Cut() {
	if r.machine != nil {
		r.machine.cut()
		r.machine = nil
	}
}

// Mount mounts the drive.
func (r *Reader) Mount() {
	r.t.Helper()
	r.Must("mount -t vfat -o noatime,nodiratime,shortname=mixed,utf8 /dev/vdb " + Library)
}

// Unmount unmounts the drive, whose image may then be changed.
func (r *Reader) Unmount() {
	r.t.Helper()
	r.Must("umount " + Library + " && blockdev --flushbufs /dev/vdb")
}

// Start starts a shell command, and returns the function that waits for its end.
func (r *Reader) Start(command string) (wait func() testkit.Result) {
	var outcome wire.Outcome
	m := r.machine
	call := m.guest.Go("Guest.Run", command, &outcome, nil)
	return func() testkit.Result {
		r.t.Helper()
		if err := m.await(call); err != nil {
			r.t.Fatal(command + ": " + err.Error())
		}
		return testkit.Result{Stdout: string(outcome.Stdout), Stderr: string(outcome.Stderr), Code: outcome.Code}
	}
}

// Run runs a shell command to its end.
func (r *Reader) Run(command string) testkit.Result {
	r.t.Helper()
	return r.Start(command)()
}

// Must runs a shell command that has to succeed, and returns its output.
func (r *Reader) Must(command string) string {
	r.t.Helper()
	result := r.Run(command)
	if result.Code != 0 {
		r.t.Fatal(command + ": " + result.String() + r.machine.console())
	}
	return result.Stdout
}

// Await repeats a shell command until it succeeds, for as long as any command may take.
func (r *Reader) Await(condition string) {
	r.t.Helper()
	r.Must("until { " + condition + "; } 2>/dev/null; do sleep 0.2; done")
}

// Measure runs one program with its arguments, and returns what it cost too.
func (r *Reader) Measure(command string) (result testkit.Result, usage wire.Usage) {
	r.t.Helper()
	result = r.Run("guest usage /run/usage " + command)
	testkit.Must(r.t, json.Unmarshal(r.Get("/run/usage"), &usage))
	return result, usage
}

// Put writes a file, without flushing it. Large ones go in faster through Options.
func (r *Reader) Put(name string, data []byte) {
	r.t.Helper()
	testkit.Must(r.t, r.machine.await(r.machine.guest.Go("Guest.Put", wire.File{Name: name, Data: data}, &wire.None{}, nil)))
}

// Get reads a file as the running reader sees it.
func (r *Reader) Get(name string) []byte {
	r.t.Helper()
	return []byte(r.Must("cat " + Quote(name)))
}

// Quote makes text one word of a shell command.
func Quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }
