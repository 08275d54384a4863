package emulator

import (
	"os/exec"
	"syscall"
)

// endWithParent leaves no machine running after a test that is killed.
func endWithParent(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
