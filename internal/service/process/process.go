// Package process holds what the service needs of the system's processes:
// starting this program again, humbly or detached, a lock that names its
// holder, and signals.
package process

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

// ErrLocked means that another process holds the lock.
var ErrLocked = errors.New("another process holds the lock")

// Request is what a signal asks of the service.
type Request int

// The requests, and on Unix their signals.
const (
	End     Request = iota // SIGTERM
	Poke                   // SIGUSR1
	SyncNow                // SIGUSR2
)

// Self is the command line that starts this program. It names the program by
// its path, so that after an update it starts the new one.
func Self() ([]string, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, fmt.Errorf("the program cannot find its own file (%w); check that /proc is mounted", err)
	}
	if emulator := emulator(); emulator != "" && emulator != program {
		return []string{emulator, program}, nil
	}
	return []string{program}, nil
}

// Detach starts a program that outlives this one and shares nothing with it.
func Detach(line []string) error {
	cmd := exec.Command(line[0], line[1:]...)
	cmd.Dir = string(filepath.Separator)
	cmd.SysProcAttr = detached()
	keepDescriptorsFromChildren()
	if err := cmd.Start(); err != nil {
		return err
	}
	return cmd.Process.Release()
}

// Tied calls run, which is to run the command to its end. Where the system can
// see to it, the command does not outlive this process.
func Tied(cmd *exec.Cmd, run func() error) error {
	// The tie is to the thread, which must not end while the command runs.
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	cmd.SysProcAttr = tied()
	return run()
}

// RunHumbly runs a command that gives way to all others for the processor, the
// disk and memory. Once stop is closed, the command and all that it started are
// asked to end, and killed after the grace.
func RunHumbly(cmd *exec.Cmd, stop <-chan struct{}, grace time.Duration) error {
	started, ended := make(chan error), make(chan error, 1)
	go humbly(cmd, func() {
		err := cmd.Start()
		if err == nil {
			demote(cmd.Process.Pid)
		}
		if started <- err; err == nil {
			ended <- cmd.Wait()
		}
	})
	if err := <-started; err != nil {
		return err
	}
	select {
	case err := <-ended:
		return err
	case <-stop:
	}
	askToEnd(cmd.Process)
	select {
	case err := <-ended:
		kill(cmd.Process) // What it started may still hold the storage.
		return err
	case <-time.After(grace):
		kill(cmd.Process)
		return <-ended
	}
}
