package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
)

// Linux's vfat keeps a file in three places: its data, its entry in the folder
// (name, size and first cluster), and its chain in the allocation table. Flushing
// a file writes them in that order, and flushing anything writes the whole table.
// So what is here and in moves.go keeps to one rule: no entry on the disk may
// name a cluster that the table on the disk does not give it.

// flush runs a flush, but not while a folder is being made.
func (v *Volume) flush(do func() error) error {
	v.makingFolder.RLock()
	defer v.makingFolder.RUnlock()
	return do()
}

// FlushFile makes the content and the size of a file that has grown durable.
func (v *Volume) FlushFile(name string, file *os.File) error {
	return v.Change("flush", name, func() error {
		return v.flush(func() error {
			if v.onFAT {
				// This writes the table, before the entry that needs it.
				if err := flushDir(v.root, "."); err != nil {
					return err
				}
			}
			return file.Sync()
		})
	})
}

// FlushDir makes a folder's entries durable, where the system can.
func (v *Volume) FlushDir(name string) error {
	return v.Change("flush folder", name, func() error { return v.flush(func() error { return flushDir(v.root, name) }) })
}

// addEntry runs what may add an entry to a folder. If that grows by a cluster,
// it is flushed at once: the table must not join stale bytes to it.
func (v *Volume) addEntry(folder string, add func() error) error {
	if !v.onFAT {
		return add()
	}
	before, _ := v.root.Stat(folder)
	if err := add(); err != nil {
		return err
	}
	if after, err := v.root.Stat(folder); err != nil || before == nil || after.Size() == before.Size() {
		return nil
	}
	return v.flush(func() error { return flushDir(v.root, folder) })
}

// MkdirAll makes a folder and its parents, durably.
func (v *Volume) MkdirAll(name string) error {
	if info, err := read(v, name, (*os.Root).Stat); name == "." || err == nil && info.IsDir() {
		return nil
	}
	parent := path.Dir(name)
	if parent != name {
		if err := v.MkdirAll(parent); err != nil {
			return err
		}
	}
	return v.Change("mkdir", name, func() error {
		v.makingFolder.Lock()
		defer v.makingFolder.Unlock()
		if err := v.root.MkdirAll(name, 0o755); err != nil {
			return err
		}
		return errors.Join(v.flushNewFolder(name), flushDir(v.root, parent))
	})
}

// flushNewFolder writes a new folder's first sector and the table, but not its
// entry. Only flushing a file inside it does that.
func (v *Volume) flushNewFolder(name string) error {
	if !v.onFAT {
		return nil
	}
	name = path.Join(name, "FLUSH.TMP")
	file, err := v.root.OpenFile(name, os.O_WRONLY|os.O_CREATE, 0o644)
	if err != nil {
		return err
	}
	// A new file has nothing to flush until its time is set.
	return errors.Join(file.Truncate(0), file.Sync(), file.Close(), v.root.Remove(name), flushDir(v.root, path.Dir(name)))
}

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

// Touch makes an empty file, durably. It has no cluster, so no cut can break it.
func (v *Volume) Touch(name string) error {
	if _, err := v.Stat(name); err == nil {
		return nil
	}
	file, err := v.OpenFile(name, os.O_WRONLY|os.O_CREATE)
	if err != nil {
		return err
	}
	_ = file.Close()
	return v.FlushDir(path.Dir(name))
}
