package events

import (
	"bytes"
	"encoding/binary"
	"errors"
	"path/filepath"
	"slices"

	"golang.org/x/sys/unix"
)

// folders are inotify watches. A watch is not an open file: it never keeps a
// volume mounted, and the kernel drops it at the unmount.
type folders struct {
	inotify int
	watches []int
}

// WatchFolders replaces the watched folders. For a missing one it watches the
// nearest parent, to see it made. Call it again after each Storage event.
func (f *folders) WatchFolders(dirs ...string) {
	var watches []int
	for _, dir := range dirs {
		if watch, ok := f.watchNearest(dir); ok {
			watches = append(watches, watch)
		}
	}
	for _, old := range f.watches {
		if !slices.Contains(watches, old) {
			_, _ = unix.InotifyRmWatch(f.inotify, uint32(old))
		}
	}
	f.watches = watches
}

func (f *folders) watchNearest(dir string) (watch int, ok bool) {
	const changes = unix.IN_CLOSE_WRITE | unix.IN_CREATE | unix.IN_DELETE | unix.IN_MOVE |
		unix.IN_DELETE_SELF | unix.IN_MOVE_SELF | unix.IN_ONLYDIR
	for {
		watch, err := unix.InotifyAddWatch(f.inotify, dir, changes)
		if !errors.Is(err, unix.ENOENT) || dir == filepath.Dir(dir) {
			return watch, err == nil
		}
		dir = filepath.Dir(dir)
	}
}

// readChanges sends an event for each inotify record that matters.
func readChanges(records []byte, isWatched func(string) bool, send func(Kind)) {
	for len(records) >= unix.SizeofInotifyEvent {
		mask := binary.NativeEndian.Uint32(records[4:])
		end := unix.SizeofInotifyEvent + int(binary.NativeEndian.Uint32(records[12:]))
		name := bytes.TrimRight(records[unix.SizeofInotifyEvent:end], "\x00")
		records = records[end:]
		switch {
		case mask&(unix.IN_ISDIR|unix.IN_DELETE_SELF|unix.IN_MOVE_SELF|unix.IN_UNMOUNT|unix.IN_Q_OVERFLOW) != 0:
			send(Storage)
		// A file just made is still empty: its close is the edit.
		case mask&(unix.IN_CLOSE_WRITE|unix.IN_DELETE|unix.IN_MOVE) != 0 && isWatched(string(name)):
			send(Edit)
		}
	}
}
