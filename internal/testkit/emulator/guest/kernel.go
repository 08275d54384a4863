//go:build linux

package main

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// System calls by their numbers on 32-bit ARM.
const (
	callPrctl, callMadvise, callWaitid, callFstatat, callTimerfdSettime = 172, 220, 280, 327, 353
	callRecvmmsg, callSetns                                             = 365, 375
	firstPrivateCall                                                    = 0xf0000

	reportVersion26 = 0x20000 // The personality UNAME26.
)

// imitateKernel refuses the system calls, and the flags, that came after a version of Linux.
func imitateKernel(version string, command []string) error {
	newest, known := map[string]uint32{"2.6.35": callRecvmmsg, "3.0": callSetns}[version]
	if !known {
		return fmt.Errorf("no system calls are listed for Linux %s", version)
	}
	program, err := exec.LookPath(command[0])
	if err != nil {
		return err
	}
	runtime.LockOSThread()
	// Go's runtime picks its calls by the version that it saw at its start, so this program starts again too.
	if previous, _, _ := unix.RawSyscall(unix.SYS_PERSONALITY, reportVersion26, 0, 0); previous&reportVersion26 == 0 {
		return unix.Exec("/proc/self/exe", os.Args, os.Environ())
	}
	rules := filter{}.
		onCall(unix.BPF_JGE, firstPrivateCall, unix.SECCOMP_RET_ALLOW).
		onCall(unix.BPF_JGT, newest, unix.SECCOMP_RET_ERRNO|uint32(unix.ENOSYS)).
		refuseArgument(callMadvise, 2, unix.BPF_JEQ, unix.MADV_FREE).
		refuseArgument(callMadvise, 2, unix.BPF_JGE, unix.MADV_HUGEPAGE).
		refuseArgument(callPrctl, 0, unix.BPF_JGT, unix.PR_MCE_KILL_GET).
		refuseArgument(callWaitid, 0, unix.BPF_JEQ, unix.P_PIDFD)
	if newest < callSetns {
		rules = rules.
			refuseArgument(callTimerfdSettime, 1, unix.BPF_JSET, unix.TFD_TIMER_CANCEL_ON_SET).
			refuseArgument(callFstatat, 3, unix.BPF_JSET, unix.AT_EMPTY_PATH|unix.AT_NO_AUTOMOUNT)
	}
	rules = append(rules, answer(unix.SECCOMP_RET_ALLOW))
	installed := &unix.SockFprog{Len: uint16(len(rules)), Filter: &rules[0]}
	if _, _, errno := unix.RawSyscall(unix.SYS_PRCTL, unix.PR_SET_SECCOMP, unix.SECCOMP_MODE_FILTER, uintptr(unsafe.Pointer(installed))); errno != 0 {
		return errno
	}
	return unix.Exec(program, command, os.Environ())
}

// filter is a seccomp program. It reads a call's number at offset 0, and its arguments from offset 16.
type filter []unix.SockFilter

func (f filter) onCall(test uint16, number, verdict uint32) filter {
	return append(f, load(0), skipUnless(test, number, 1), answer(verdict))
}

func (f filter) refuseArgument(call, index uint32, test uint16, value uint32) filter {
	return append(f, load(0), skipUnless(unix.BPF_JEQ, call, 3),
		load(16+8*index), skipUnless(test, value, 1), answer(unix.SECCOMP_RET_ERRNO|uint32(unix.EINVAL)))
}

func load(offset uint32) unix.SockFilter {
	return unix.SockFilter{Code: unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, K: offset}
}

func skipUnless(test uint16, value uint32, steps uint8) unix.SockFilter {
	return unix.SockFilter{Code: unix.BPF_JMP | test, K: value, Jf: steps}
}

func answer(verdict uint32) unix.SockFilter { return unix.SockFilter{Code: unix.BPF_RET, K: verdict} }
