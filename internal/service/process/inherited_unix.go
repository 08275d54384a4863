//go:build unix

package process

import (
	"os"
	"path/filepath"
	"runtime/debug"
	"strconv"

	"golang.org/x/sys/unix"
)

// inherited lists the descriptors, beyond the standard streams, that the
// launcher left open. Go marks all of its own to be closed on exec.
func inherited() (descriptors []int) {
	entries, err := os.ReadDir("/dev/fd")
	if err != nil {
		entries, _ = os.ReadDir("/proc/self/fd")
	}
	for _, entry := range entries {
		fd, _ := strconv.Atoi(entry.Name())
		if flags, err := unix.FcntlInt(uintptr(fd), unix.F_GETFD, 0); fd > unix.Stderr && err == nil && flags&unix.FD_CLOEXEC == 0 {
			descriptors = append(descriptors, fd)
		}
	}
	return descriptors
}

func keepDescriptorsFromChildren() {
	for _, fd := range inherited() {
		unix.CloseOnExec(fd)
	}
}

// CloseInherited closes what the launcher left open, but for the standard streams.
func CloseInherited() {
	for _, fd := range inherited() {
		_ = unix.Close(fd)
	}
}

// CloseStreamsUnder turns the standard streams that are files under dir to /dev/null.
func CloseStreamsUnder(dir string) {
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		dir = resolved
	}
	null, err := unix.Open(os.DevNull, unix.O_RDWR|unix.O_CLOEXEC, 0)
	if err != nil {
		return
	}
	defer func() { _ = unix.Close(null) }()
	for fd := range unix.Stderr + 1 {
		file, _ := os.Readlink("/proc/self/fd/" + strconv.Itoa(fd))
		if relative, err := filepath.Rel(dir, file); err == nil && filepath.IsLocal(relative) {
			_ = unix.Dup2(null, fd)
		}
	}
}

// CrashBySignal makes a crash end the process with SIGABRT. Go would exit with
// 2, which an init takes for a refusal that no restart can cure.
func CrashBySignal() {
	// A limit of one byte also stops a dump through a pipe, which one of none does not.
	if unix.Setrlimit(unix.RLIMIT_CORE, &unix.Rlimit{Cur: 1, Max: 1}) != nil {
		_ = unix.Setrlimit(unix.RLIMIT_CORE, &unix.Rlimit{})
	}
	debug.SetTraceback("crash")
}
