//go:build unix

package safefile

import (
	"errors"
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

func flushDir(root *os.Root, name string) error {
	dir, err := root.Open(name)
	if err != nil {
		return err
	}
	err = dir.Sync()
	// FUSE layers and network shares cannot flush a folder.
	if errors.Is(err, syscall.EINVAL) || errors.Is(err, errors.ErrUnsupported) {
		err = nil
	}
	return errors.Join(err, dir.Close())
}

// flushEntry writes the entry of a file that was renamed. Only FAT needs it, and FAT lets anyone open a file.
func flushEntry(root *os.Root, name string) error {
	if err := flushDir(root, name); !errors.Is(err, os.ErrPermission) {
		return err
	}
	return nil
}

// hold opens a file or a folder, if there is one, so that it outlives its name.
func hold(root *os.Root, name string) *os.File {
	if info, err := root.Lstat(name); err != nil || !info.Mode().IsRegular() && !info.IsDir() {
		return nil
	}
	file, _ := root.Open(name)
	return file
}

func remove(root *os.Root, name string) error { return root.Remove(name) }

func freeBytes(dir string) (int64, error) {
	var stat unix.Statfs_t
	if err := unix.Statfs(dir, &stat); err != nil {
		return 0, err
	}
	return int64(stat.Bavail) * int64(stat.Bsize), nil //nolint:unconvert // Bsize is 32 bits wide on some systems.
}

func isFull(errno syscall.Errno) bool { return errno == syscall.ENOSPC || errno == syscall.EDQUOT }

// tryLock takes the file's lock without waiting. Where the file system has no
// locks, the databases' own checks are all there is.
func tryLock(file *os.File) bool {
	return !errors.Is(unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK)
}
