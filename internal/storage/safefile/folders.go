package safefile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"readersync/internal/storage/layout"
)

// MakeFolder makes a folder and its parents, durably, for Open to hold.
func MakeFolder(dir string) error {
	dir = filepath.Clean(dir)
	_, err := os.Stat(dir)
	parent := filepath.Dir(dir)
	if !errors.Is(err, fs.ErrNotExist) || parent == dir {
		return Describe(dir, os.MkdirAll(dir, 0o755))
	}
	if err := MakeFolder(parent); err != nil {
		return err
	}
	volume, err := Open(parent)
	if err != nil {
		return err
	}
	return errors.Join(volume.MkdirAll(filepath.Base(dir)), volume.Close())
}

// MkdirAll makes a folder and its parents, durably.
func (v *Volume) MkdirAll(name string) error {
	if name == "." || v.isFolder(name) {
		return nil
	}
	parent := path.Dir(name)
	if parent != name {
		if err := v.MkdirAll(parent); err != nil {
			return err
		}
	}
	// No other flush may write the new folder's entry before its content.
	return v.Change("mkdir", name, func() error { return v.InTurn(func() error { return v.mkdir(name) }) })
}

// MakeOwnFolder is MkdirAll for a name that only readersync uses. It replaces a
// file, which is what a repair of the drive can make of a broken folder.
func (v *Volume) MakeOwnFolder(name string) error {
	if info, err := v.Stat(name); err == nil && info.Mode().IsRegular() {
		if err := v.Remove(name); err != nil {
			return err
		}
	}
	return v.MkdirAll(name)
}

func (v *Volume) mkdir(name string) (err error) {
	if v.onFAT {
		err = v.mkdirInOrder(name)
	} else {
		err = v.root.Mkdir(name, 0o755)
	}
	if err != nil && !v.isFolder(name) {
		return err
	}
	return flushDir(v.root, path.Dir(name))
}

func (v *Volume) isFolder(name string) bool {
	info, err := read(v, name, (*os.Root).Stat)
	return err == nil && info.IsDir()
}

// mkdirInOrder gets a new folder's cluster to the disk before its entry, which
// would else name stale bytes. vfat writes both when the folder that it was
// made in is flushed. So it is made at the top, and moved away before that flush.
func (v *Volume) mkdirInOrder(name string) error {
	if err := v.makeRoomFor(name); err != nil {
		return err
	}
	at := rand.Text()[:8]
	away := name
	if path.Dir(name) == "." {
		away = path.Join(v.someFolder(), at)
	}
	if err := v.root.Mkdir(at, 0o755); err != nil {
		return err
	}
	moveTo := func(next string) (err error) {
		if next != at {
			if err = v.root.Rename(at, next); err == nil {
				at = next
			}
		}
		return err
	}
	// If it cannot be moved away, it is still made, in vfat's own order.
	_ = moveTo(away)
	if err := cmp.Or(flushDir(v.root, "."), moveTo(name)); at != name {
		_ = v.root.Remove(at)
		return err
	}
	return flushDir(v.root, name)
}

// makeRoomFor lets the parent grow now, if it must, as it cannot be flushed while the new folder's entry is unfinished.
func (v *Volume) makeRoomFor(name string) error {
	grew, err := v.grows(path.Dir(name), func() error {
		file, err := v.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
		if err != nil {
			return err
		}
		return errors.Join(file.Close(), v.root.Remove(name))
	})
	if grew {
		return flushDir(v.root, path.Dir(name))
	}
	return err
}

// someFolder returns a folder at the top, our own if that is there, or else the top itself.
func (v *Volume) someFolder() string {
	if v.isFolder(layout.Own) {
		return layout.Own
	}
	entries, _ := v.ReadDir(".")
	for _, entry := range entries {
		if entry.IsDir() {
			return entry.Name()
		}
	}
	return "."
}
