//go:build linux

// Command guest is the emulated reader's init, and its toolbox:
//
//	guest usage FILE COMMAND...    runs COMMAND, and writes what it cost to FILE
//	guest kernel 2.6.35|3.0 COMMAND...   runs COMMAND with that kernel's system calls only
//	guest released                 waits until nothing holds the unmounted drive
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"syscall"
	"time"

	"readersync/internal/testkit/emulator/wire"
)

func main() {
	err := errors.New("unknown command")
	switch args := os.Args[1:]; {
	case os.Getpid() == 1:
		err = serve()
	case len(args) > 2 && args[0] == "usage":
		err = measure(args[1], args[2:])
	case len(args) > 2 && args[0] == "kernel":
		err = imitateKernel(args[1], args[2:])
	case len(args) == 1 && args[0] == "released":
		err = awaitRelease()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "guest:", err)
		os.Exit(125)
	}
}

// measure runs in a new process, as a child's peak starts from its parent's.
func measure(report string, command []string) error {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	if err := cmd.Run(); cmd.ProcessState == nil {
		return err
	}
	state := cmd.ProcessState
	peak := int64(state.SysUsage().(*syscall.Rusage).Maxrss) //nolint:unconvert // It is 32 bits wide on ARM.
	data, _ := json.Marshal(wire.Usage{PeakKilobytes: peak, CPU: state.UserTime() + state.SystemTime()})
	if err := os.WriteFile(report, data, 0o644); err != nil {
		return err
	}
	os.Exit(state.ExitCode())
	return nil
}

func awaitRelease() error {
	for deadline := time.Now().Add(2 * time.Minute); ; time.Sleep(20 * time.Millisecond) {
		drive, err := os.OpenFile("/dev/vdb", os.O_RDONLY|os.O_EXCL, 0)
		if err == nil {
			return drive.Close()
		}
		if time.Now().After(deadline) {
			return err
		}
	}
}
