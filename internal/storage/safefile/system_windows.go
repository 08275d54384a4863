package safefile

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/windows"
)

// Windows has no way to flush a folder.
func flushDir(*os.Root, string) error { return nil }

// flushEntry writes the entry of a file that was renamed. One that another program has locked is left to Windows.
func flushEntry(root *os.Root, name string) error {
	file, err := root.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return nil
	}
	return errors.Join(file.Sync(), file.Close())
}

// hold holds nothing: Windows does not replace a file that is open.
func hold(*os.Root, string) *os.File { return nil }

// remove falls back on the older call where the one that os.Root makes is missing, as under Wine.
func remove(root *os.Root, name string) error {
	err := root.Remove(name)
	if err == nil {
		return nil
	}
	if _, missing := root.Lstat(name); missing != nil {
		return err
	}
	return os.Remove(filepath.Join(root.Name(), name))
}

func freeBytes(dir string) (int64, error) {
	name, err := windows.UTF16PtrFromString(dir)
	if err != nil {
		return 0, err
	}
	var free uint64
	err = windows.GetDiskFreeSpaceEx(name, &free, nil, nil)
	return int64(free), err
}

func isFull(errno syscall.Errno) bool {
	return errno == windows.ERROR_DISK_FULL || errno == windows.ERROR_HANDLE_DISK_FULL || errno == syscall.ENOSPC
}

// tryLock takes the file's lock without waiting.
func tryLock(file *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(file.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	return !errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
