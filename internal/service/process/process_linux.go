package process

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// emulator returns the program that the kernel is really running. qemu's user
// mode answers for /proc/self/exe with its guest, but not for a thread's link.
func emulator() string {
	path, _ := os.Readlink(fmt.Sprintf("/proc/self/task/%d/exe", os.Getpid()))
	if _, err := os.Stat(path); err != nil || !strings.Contains(path, "qemu") {
		return ""
	}
	return path
}

// humbly calls run on a thread of low priority. Priorities belong to threads
// here, so only inheriting them reaches every thread of the child. The thread
// ends with its goroutine, as it cannot take its priority back.
func humbly(cmd *exec.Cmd, run func()) {
	runtime.LockOSThread()
	if unix.Gettid() == os.Getpid() {
		// The main thread cannot end. Keep it busy while another is found.
		found := make(chan struct{})
		go humbly(cmd, func() { close(found); run() })
		<-found
		runtime.UnlockOSThread()
		return
	}
	const (
		thisThread       = 1
		bestEffortLowest = 2<<13 | 7 // The idle class could starve.
	)
	_ = unix.Setpriority(unix.PRIO_PROCESS, 0, niceness)
	_, _, _ = unix.Syscall(unix.SYS_IOPRIO_SET, thisThread, 0, bestEffortLowest)
	// If the service is killed, nobody is left to stop the child for a cable.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
	run()
}

func tied() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

// demote marks the child as the first to go when memory runs out.
func demote(pid int) {
	// Before Linux 2.6.36 there is only the older file, with its own scale.
	if os.WriteFile(fmt.Sprintf("/proc/%d/oom_score_adj", pid), []byte("1000"), 0) != nil {
		_ = os.WriteFile(fmt.Sprintf("/proc/%d/oom_adj", pid), []byte("15"), 0)
	}
}

// ShedCode unmaps the program's code until it is next run. The kernel is slow to
// take back mapped code, and most of it served only to initialize packages.
func ShedCode() {
	here, _, _, _ := runtime.Caller(0)
	maps, _ := os.ReadFile("/proc/self/maps")
	for mapping := range strings.Lines(string(maps)) {
		var (
			from, to uintptr
			access   string
		)
		if _, err := fmt.Sscanf(mapping, "%x-%x %s", &from, &to, &access); err != nil || here < from || here >= to {
			continue
		}
		// Only what can be read from a file again: a packed program runs from memory.
		if access == "r-xp" && strings.Contains(mapping, "/") {
			_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, unix.MADV_DONTNEED)
		}
	}
}
