//go:build linux

package main

import (
	"errors"
	"fmt"
	"io"
	"net/rpc"
	"net/rpc/jsonrpc"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"

	"readersync/internal/testkit/emulator/wire"
)

// The snapshot is taken after this. It has seen no disk, so it suits disks of any size and content.
const beforeSnapshot = `set -e
/bin/busybox mount -t proc proc /proc
mount -t devtmpfs dev /dev
mount -t sysfs sys /sys
modprobe -a virtio_mmio virtio_console virtio_net virtio-rng crc32c_generic ext4 vfat nls_cp437 nls_ascii nls_utf8
ip link set lo up
ip link set eth0 up
ip address add 10.0.2.15/24 dev eth0
ip route add default via 10.0.2.2
until [ -e /dev/vport*p1 ]; do sleep 0.05; done`

const afterSnapshot = `set -e
modprobe virtio_blk
mount -t ext4 -o noatime /dev/vda /root
mount -t tmpfs -o size=16m tmp /root/tmp
mount -t tmpfs run /root/run
for folder in dev sys proc; do mount -o move /$folder /root/$folder; done`

// Guest answers the host's calls.
type Guest struct {
	mu      sync.Mutex
	waiting map[int]chan syscall.WaitStatus
	started chan struct{}
}

func serve() error {
	g := &Guest{waiting: map[int]chan syscall.WaitStatus{}, started: make(chan struct{}, 1)}
	go g.reap()
	if err := g.mustRun(beforeSnapshot); err != nil {
		return err
	}
	ports, _ := filepath.Glob("/dev/vport*p1")
	file, err := os.OpenFile(ports[0], os.O_RDWR, 0)
	if err != nil {
		return err
	}
	server := rpc.NewServer()
	if err := server.Register(g); err != nil {
		return err
	}
	// JSON keeps no state between messages, so a new host can take over a snapshot's stream.
	server.ServeCodec(jsonrpc.NewServerCodec(port{file}))
	return errors.New("the host's line broke")
}

// port reads on while no host is connected.
type port struct{ *os.File }

func (p port) Read(data []byte) (int, error) {
	for {
		if n, err := p.File.Read(data); !errors.Is(err, io.EOF) {
			return n, err
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// reap collects every process that ends, as init must.
func (g *Guest) reap() {
	for {
		var status syscall.WaitStatus
		pid, err := syscall.Wait4(-1, &status, 0, nil)
		if errors.Is(err, syscall.ECHILD) {
			<-g.started
		}
		g.mu.Lock()
		if ended := g.waiting[pid]; ended != nil {
			ended <- status
			delete(g.waiting, pid)
		}
		g.mu.Unlock()
	}
}

// Start sets what every copy of a snapshot would otherwise share, and moves to the real root.
func (g *Guest) Start(start wire.Start, _ *wire.None) error {
	now := syscall.NsecToTimeval(start.Now.UnixNano())
	if err := errors.Join(syscall.Settimeofday(&now), reseed(start.Seed), g.mustRun(afterSnapshot)); err != nil {
		return err
	}
	return errors.Join(os.Chdir("/root"), syscall.Mount(".", "/", "", syscall.MS_MOVE, ""), syscall.Chroot("."))
}

func reseed(seed []byte) error {
	random, err := os.OpenFile("/dev/urandom", os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = random.Write(seed)
	return errors.Join(err, unix.IoctlSetInt(int(random.Fd()), unix.RNDRESEEDCRNG, 0), random.Close())
}

// Run runs a shell command. Its output goes to files, so that a daemon that it leaves does not hold up the answer.
func (g *Guest) Run(command string, outcome *wire.Outcome) error {
	var streams [3]*os.File
	var descriptors []uintptr
	for i := range streams {
		fd, err := unix.MemfdCreate("stream", unix.MFD_CLOEXEC)
		if err != nil {
			return err
		}
		streams[i], descriptors = os.NewFile(uintptr(fd), "stream"), append(descriptors, uintptr(fd))
		defer func() { _ = streams[i].Close() }()
	}
	ended := make(chan syscall.WaitStatus, 1)
	g.mu.Lock()
	pid, err := syscall.ForkExec("/bin/busybox", []string{"sh", "-c", command},
		&syscall.ProcAttr{Env: []string{"PATH=/sbin:/usr/sbin:/bin:/usr/bin", "HOME=/root"}, Files: descriptors})
	g.waiting[pid] = ended
	g.mu.Unlock()
	if err != nil {
		return err
	}
	select {
	case g.started <- struct{}{}:
	default:
	}
	status := <-ended
	if outcome.Code = status.ExitStatus(); status.Signaled() {
		outcome.Code = 128 + int(status.Signal())
	}
	if outcome.Stdout, err = io.ReadAll(io.NewSectionReader(streams[1], 0, 1<<30)); err == nil {
		outcome.Stderr, err = io.ReadAll(io.NewSectionReader(streams[2], 0, 1<<30))
	}
	return err
}

func (g *Guest) mustRun(command string) error {
	var outcome wire.Outcome
	if err := g.Run(command, &outcome); err != nil || outcome.Code == 0 {
		return err
	}
	return fmt.Errorf("exit code %d: %s", outcome.Code, outcome.Stderr)
}

// Put writes a file that can be run, and its folders.
func (*Guest) Put(file wire.File, _ *wire.None) error {
	return errors.Join(os.MkdirAll(filepath.Dir(file.Name), 0o755), os.WriteFile(file.Name, file.Data, 0o755))
}
