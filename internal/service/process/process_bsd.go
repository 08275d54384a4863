//go:build unix && !linux

package process

import (
	"os/exec"
	"syscall"
)

func emulator() string { return "" }

func humbly(cmd *exec.Cmd, run func()) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	run()
}

func tied() *syscall.SysProcAttr { return nil }

func demote(pid int) { _ = syscall.Setpriority(syscall.PRIO_PROCESS, pid, niceness) }

// ShedCode does nothing here: only readers are short of memory.
func ShedCode() {}
