package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"slices"
)

// maxHeld bounds the files that one set of moves keeps open.
const maxHeld = 128

// Moves are renames and removals that share their flushes. None is durable before Flush.
type Moves struct {
	volume *Volume
	// targets and sources are the folders that gained and lost an entry.
	targets, sources []string
	moved            []string
	// held are the files that were replaced or removed. Their clusters are
	// freed when they are closed, which must wait until no entry names them.
	held []*os.File
}

// NewMoves starts a set of moves.
func (v *Volume) NewMoves() *Moves { return &Moves{volume: v} }

// Rename moves a flushed, closed file, replacing any at the new name.
func (m *Moves) Rename(from, to string) error {
	v := m.volume
	err := m.freeing("rename", to, func() error {
		return v.addEntry(path.Dir(to), func() error { return v.root.Rename(from, to) })
	})
	if err == nil {
		m.Renamed(from, to)
	}
	return err
}

// Renamed adds a rename that was made earlier, and may never have been flushed.
func (m *Moves) Renamed(from, to string) {
	m.sources, m.targets, m.moved = append(m.sources, path.Dir(from)), append(m.targets, path.Dir(to)), append(m.moved, to)
}

// Remove deletes a file or an empty folder. A missing one is no error.
func (m *Moves) Remove(name string) error {
	err := m.freeing("remove", name, func() error { return remove(m.volume.root, name) })
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err == nil {
		m.sources = append(m.sources, path.Dir(name))
	}
	return err
}

// freeing runs a step that frees the clusters of whatever has the name.
func (m *Moves) freeing(step, name string, do func() error) error {
	if len(m.held) >= maxHeld {
		if err := m.Flush(); err != nil {
			return err
		}
	}
	return m.volume.Change(step, name, func() error {
		if old := hold(m.volume.root, name); old != nil {
			m.held = append(m.held, old)
		}
		return do()
	})
}

// Flush makes the moves durable: the folders that they left, the files under their
// new names, and the folders that they entered. On vfat a renamed file's new entry
// is empty, or still that of the file it replaces, until the file itself is flushed.
// So two entries never share clusters: a cut on the way leaves the old file or an empty one.
func (m *Moves) Flush() error {
	defer func() {
		for _, old := range m.held {
			_ = old.Close()
		}
		*m = Moves{volume: m.volume}
	}()
	first := m.sources
	if m.volume.onFAT {
		// Flushing a file writes one sector of its entry. If its long name lies in the
		// sector before, a cut would leave a whole book under a name like ANNEXA~1.EPU.
		first = slices.Concat(m.targets, m.sources)
	}
	if err := m.flushEach("flush folder", first, flushDir); err != nil {
		return err
	}
	if err := m.flushEach("flush entry", m.moved, flushEntry); err != nil {
		return err
	}
	return m.flushEach("flush folder", m.targets, flushDir)
}

// flushEach goes on after a lazy unmount: the kernel would write the same, in a worse order.
func (m *Moves) flushEach(step string, names []string, flush func(*os.Root, string) error) error {
	v := m.volume
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			continue
		}
		err := v.step(step, name, func() error { return v.InTurn(func() error { return flush(v.root, name) }) })
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (v *Volume) moveNow(move func(*Moves) error) error {
	moves := v.NewMoves()
	err := move(moves)
	if flushErr := moves.Flush(); err == nil {
		err = flushErr
	}
	return err
}

// Rename moves a flushed, closed file, durably, replacing any at the new name.
func (v *Volume) Rename(from, to string) error {
	return v.moveNow(func(m *Moves) error { return m.Rename(from, to) })
}

// Remove deletes a file or an empty folder, durably. A missing one is no error.
func (v *Volume) Remove(name string) error {
	return v.moveNow(func(m *Moves) error { return m.Remove(name) })
}

// RemoveAll deletes a folder and all in it, durably.
func (v *Volume) RemoveAll(name string) error {
	if info, err := v.Stat(name); err == nil && info.IsDir() {
		entries, _ := v.ReadDir(name) // What cannot be listed keeps the folder from being removed.
		err = v.moveNow(func(m *Moves) (err error) {
			for _, entry := range entries {
				if inner := path.Join(name, entry.Name()); entry.IsDir() {
					err = errors.Join(err, v.RemoveAll(inner))
				} else {
					err = errors.Join(err, m.Remove(inner))
				}
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return v.Remove(name)
}
