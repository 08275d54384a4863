package safefile

import (
	"os"
	"path"
)

// Linux's vfat keeps a file in three places: its data, its entry in the folder
// (name, size and first cluster), and its chain in the allocation table. Flushing
// a file writes them in that order, and flushing anything writes the whole table.
// So this package keeps to one rule: no entry on the disk may name a cluster
// that is not yet, or no longer, its own.

// InTurn runs something that flushes. On vfat flushes take turns: one would else
// return while another is still writing its part of the table.
func (v *Volume) InTurn(flush func() error) error {
	if v.onFAT {
		v.turn.Lock()
		defer v.turn.Unlock()
	}
	return flush()
}

// ShareTurns is for a second folder on the same drive, before it is used.
func (v *Volume) ShareTurns(first *Volume) { v.turn = first.turn }

// FlushFile makes the content and the size of a file that has grown durable.
func (v *Volume) FlushFile(name string, file *os.File) error {
	return v.Change("flush", name, func() error {
		return v.InTurn(func() error {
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
	return v.Change("flush folder", name, func() error { return v.InTurn(func() error { return flushDir(v.root, name) }) })
}

// addEntry runs what may add an entry to a folder. If that grows by a cluster,
// it is flushed at once: the table must not join stale bytes to it.
func (v *Volume) addEntry(folder string, add func() error) error {
	grew, err := v.grows(folder, add)
	if !grew {
		return err
	}
	return v.InTurn(func() error { return flushDir(v.root, folder) })
}

func (v *Volume) grows(folder string, add func() error) (bool, error) {
	if !v.onFAT {
		return false, add()
	}
	before, _ := v.root.Stat(folder)
	if err := add(); err != nil {
		return false, err
	}
	after, _ := v.root.Stat(folder)
	return before != nil && after != nil && after.Size() > before.Size(), nil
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
