package process

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"golang.org/x/sys/windows"
)

// Lock takes a lock on a file, by opening it for nobody else. The system frees
// it however the process ends.
func Lock(path string) (io.Closer, error) { return openAlone(path, windows.OPEN_ALWAYS) }

// LockHolder reports whether a lock is held. Windows does not say by whom.
func LockHolder(path string) (pid int, held bool) {
	file, err := openAlone(path, windows.OPEN_EXISTING)
	if err == nil {
		file.Close()
	}
	return 0, errors.Is(err, ErrLocked)
}

func openAlone(path string, disposition uint32) (io.Closer, error) {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return nil, err
	}
	handle, err := windows.CreateFile(name, windows.GENERIC_READ, 0, nil, disposition, windows.FILE_ATTRIBUTE_NORMAL, 0)
	if errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
		return nil, ErrLocked
	} else if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(handle), path), nil
}

// Listen delivers nothing: Windows has no such signals.
func Listen(Request) <-chan os.Signal { return nil }

// Send always fails: Windows has no such signals.
func Send(int, Request) error {
	return errors.New("a running service cannot be signalled on Windows; use readersync sync to sync now, or Ctrl+C to end readersync run")
}

func emulator() string { return "" }

func detached() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.DETACHED_PROCESS}
}

func humbly(cmd *exec.Cmd, run func()) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: windows.BELOW_NORMAL_PRIORITY_CLASS}
	run()
}

func tied() *syscall.SysProcAttr { return nil }

func demote(int) {}

func askToEnd(child *os.Process) { kill(child) }

func kill(child *os.Process) { _ = child.Kill() }

// ShedCode does nothing here: only readers are short of memory.
func ShedCode() {}

// Guard always fails: only readers need one.
func Guard(time.Duration, string, ...string) (func(bool), error) { return nil, errors.ErrUnsupported }

// A child here gets only the handles that it is given.
func keepDescriptorsFromChildren() {}

// CloseInherited does nothing here: no cable takes the library away.
func CloseInherited() {}

// CloseStreamsUnder does nothing here: no cable takes the library away.
func CloseStreamsUnder(string) {}

// CrashBySignal does nothing here: Windows has no such signals.
func CrashBySignal() {}
