package safefile

import (
	"errors"
	"runtime"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"

	"readersync/internal/testkit"
)

// refuseFsync makes that call fail on this goroutine's thread, which ends with it.
func refuseFsync() error {
	runtime.LockOSThread()
	rules := []unix.SockFilter{
		{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS}, // The call's number.
		{Code: unix.BPF_JMP | unix.BPF_JEQ, K: unix.SYS_FSYNC, Jf: 1},
		{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ERRNO | uint32(unix.EIO)},
		{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW},
	}
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	filter := &unix.SockFprog{Len: uint16(len(rules)), Filter: &rules[0]}
	if _, _, errno := unix.RawSyscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(filter))); errno != 0 {
		return errno
	}
	return nil
}

func TestEachFlushReachesTheKernelAndItsFailureIsReported(t *testing.T) {
	for at, flush := range map[int]string{0: "mkdir", 3: "flush", 5: "flush folder", 6: "flush entry", 7: "flush folder"} {
		t.Run(flush, func(t *testing.T) {
			volume := openNew(t)
			var steps []string
			volume.BeforeStep = func(step, _ string) error {
				if step == "remove" {
					return nil // The temporary file is cleared away after a failure.
				}
				if steps = append(steps, step); len(steps) == at+1 {
					if err := refuseFsync(); err != nil {
						testkit.Missing(t, "there is no seccomp: "+err.Error())
					}
				}
				return nil
			}
			if err := volume.WriteFile("folder/a", []byte("text")); !errors.Is(err, syscall.EIO) || len(steps) != at+1 || steps[at] != flush {
				t.Errorf("it went through %q, and ended with: %v", steps, err)
			}
		})
	}
}
