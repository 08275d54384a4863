package shelf

import (
	"slices"
	"sync"

	"readersync/internal/storage/store"
)

// doubted lists, by path, the files that the next pass must read through: those
// found damaged, and those of a pass that has not ended cleanly yet.
const doubted store.Table[file] = "doubted"

// doubts holds, by path, the files that are known to be damaged.
type doubts struct {
	sync.Mutex
	damaged map[string]file
	// stale is set once the table says more, or less, than that.
	stale bool
}

func (d *doubts) add(f file) {
	d.Lock()
	defer d.Unlock()
	if d.damaged == nil {
		d.damaged = map[string]file{}
	}
	d.damaged[f.path()], d.stale = f, true
}

func (d *doubts) drop(path string) {
	d.Lock()
	defer d.Unlock()
	delete(d.damaged, path)
	d.stale = true
}

func (d *doubts) has(recorded file) bool {
	d.Lock()
	defer d.Unlock()
	f, found := d.damaged[recorded.path()]
	return found && f.content == recorded.content
}

// StillDamaged lists, sorted, the files that are known to be damaged and are still there.
func (s *Shelf) StillDamaged() (names []string) {
	s.doubts.Lock()
	defer s.doubts.Unlock()
	for path, f := range s.doubts.damaged {
		if s.exists(path) {
			names = append(names, f.Name)
		}
	}
	slices.Sort(names)
	return names
}

// doubtArrivals keeps a change's new files in doubt until the pass has ended cleanly.
func (s *Shelf) doubtArrivals(tx store.Tx, c change) error {
	for _, a := range c.Arrivals {
		s.doubts.drop(a.File.path())
		if err := doubted.Put(tx, a.File.path(), file{Name: a.File.path(), Format: a.File.Format, content: a.File.content}); err != nil {
			return err
		}
	}
	return nil
}

// examineDoubted learns which of the doubted files are damaged.
func (s *Shelf) examineDoubted() error {
	var files []file
	err := s.db.View(func(tx store.Tx) error {
		return doubted.Scan(tx, "", func(_ string, f file) bool {
			files = append(files, f)
			return true
		})
	})
	for _, f := range files {
		if state, _ := s.examine(f); state.isDamage() {
			s.doubts.add(f)
		} else {
			s.doubts.drop(f.path())
		}
	}
	return err
}

// saveDoubts ends a pass cleanly: only what is known to be damaged stays in doubt.
func (s *Shelf) saveDoubts() error {
	if !s.doubts.stale {
		return nil
	}
	return s.db.Update(func(tx store.Tx) error {
		err := doubted.Clear(tx)
		for _, f := range s.doubts.damaged {
			if err == nil {
				err = doubted.Put(tx, f.path(), f)
			}
		}
		return err
	})
}
