package shelf

import (
	"cmp"
	"errors"
	"os"
	"path"
	"slices"

	"readersync/internal/news/stories"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/store"
)

// change is the one way in which the library's files and records change. It is
// noted as pending, then its files move, and then it is recorded, so the next
// pass can finish one that a power cut interrupted at any point.
type change struct {
	Key string `json:"key"`
	// Record replaces the one under Key; nil deletes it.
	Record     *record                  `json:"record,omitempty"`
	Arrivals   []arrival                `json:"arrivals,omitempty"`
	Departures []departure              `json:"departures,omitempty"`
	Stories    map[string]stories.Marks `json:"stories,omitempty"`

	// cover is for the device's own cache. done learns the outcome.
	cover []byte
	done  func(error)
}

// arrival moves a whole, checked, flushed file to its final name.
type arrival struct {
	From     string `json:"from"`
	File     file   `json:"file"`
	Replaces *file  `json:"replaces,omitempty"`
}

// departure moves a file to the trash, or deletes it if To is empty.
type departure struct {
	File file   `json:"file"`
	To   string `json:"to,omitempty"`
	// Opened lets the file go although the owner has opened it.
	Opened bool `json:"opened,omitempty"`
}

var (
	errNameTaken = errors.New("another file took its name meanwhile; it will be tried again")
	errVanished  = errors.New("its download vanished from the storage; it will be tried again")
)

// deviceError is a failure to tell the device of a file that did move.
type deviceError struct{ error }

func (c change) movesFiles() bool { return len(c.Arrivals)+len(c.Departures) > 0 }

// commit makes a batch of changes, which share their flushes, and tells each
// how it went.
func (s *Shelf) commit(batch []change) {
	outcomes := make([]error, len(batch))
	err := s.notePending(batch)
	if err == nil {
		err = s.finish(batch, outcomes, false)
	}
	for i, c := range batch {
		if c.done != nil {
			c.done(cmp.Or(err, outcomes[i]))
		}
	}
}

func (s *Shelf) commitOne(c change) (err error) {
	c.done = func(outcome error) { err = outcome }
	s.commit([]change{c})
	return err
}

func (s *Shelf) notePending(batch []change) error {
	if !slices.ContainsFunc(batch, change.movesFiles) {
		return nil
	}
	if !s.exists(layout.RefreshOwed) {
		marker, err := s.library.OpenFile(layout.RefreshOwed, os.O_WRONLY|os.O_CREATE)
		if err != nil {
			return err
		}
		_ = marker.Close()
	}
	return s.db.Update(func(tx store.Tx) error {
		for _, c := range batch {
			if c.movesFiles() {
				if err := pending.Put(tx, c.Key, c); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// finish moves the files and then writes the records. A change that the
// storage failed stays pending for the next pass, which has the last try.
func (s *Shelf) finish(batch []change, outcomes []error, lastTry bool) error {
	var folders []string
	for i, c := range batch {
		outcomes[i] = s.moveFiles(c)
		for _, a := range c.Arrivals {
			folders = append(folders, path.Dir(a.File.path()))
		}
		for _, d := range c.Departures {
			folders = append(folders, path.Dir(d.File.path()), layout.Trash)
		}
	}
	slices.Sort(folders)
	for _, folder := range slices.Compact(folders) {
		if s.exists(folder) {
			if err := s.library.FlushDir(folder); err != nil {
				return err
			}
		}
	}
	return s.db.Update(func(tx store.Tx) error {
		for i, c := range batch {
			if outcomes[i] == nil || errors.As(outcomes[i], new(deviceError)) {
				if err := c.write(tx); err != nil {
					return err
				}
			}
			if outcomes[i] == nil || lastTry {
				if err := pending.Delete(tx, c.Key); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (c change) write(tx store.Tx) error {
	for source, marks := range c.Stories {
		earlier, _, err := delivered.Get(tx, source)
		if err == nil {
			err = delivered.Put(tx, source, marks.Over(earlier))
		}
		if err != nil {
			return err
		}
	}
	if c.Key == "" {
		return nil
	}
	return putRecord(tx, c.Key, c.Record)
}

// moveFiles may be repeated: it does only what is left to do.
func (s *Shelf) moveFiles(c change) error {
	var untold error
	for _, a := range c.Arrivals {
		if err := s.arrive(a); err != nil {
			return err
		}
		title := path.Base(a.File.stem())
		if c.Record != nil && a.File.Member == "" {
			title = c.Record.Title
		}
		untold = cmp.Or(untold, s.device.Added(s.library, a.File.document(title, c.cover)))
	}
	for _, d := range c.Departures {
		if err := s.depart(d); err != nil {
			return err
		}
		untold = cmp.Or(untold, s.device.Removed(s.library, d.File.document("", nil)))
	}
	if untold != nil {
		return deviceError{untold}
	}
	return nil
}

// arrive looks again just before it renames: the owner may have been busy.
func (s *Shelf) arrive(a arrival) error {
	to := a.File.path()
	if !s.exists(a.From) {
		state, err := s.compare(to, a.File.content)
		if err == nil && state != unchanged {
			return errVanished
		}
		return err
	}
	switch {
	case a.Replaces != nil && !s.isDamaged(*a.Replaces):
		if err := s.untouched(*a.Replaces); err != nil {
			return err
		}
	case s.occupied(to):
		return errNameTaken
	}
	if err := s.library.MkdirAll(path.Dir(to)); err != nil {
		return err
	}
	return s.library.Rename(a.From, to)
}

func (s *Shelf) depart(d departure) error {
	from := d.File.path()
	if !s.exists(from) {
		return nil
	}
	if err := s.untouched(d.File); err != nil {
		return err
	}
	if d.To == "" {
		return s.library.Remove(from)
	}
	return s.library.Rename(from, d.To)
}

func (s *Shelf) recoverPending() error {
	var batch []change
	err := s.db.View(func(tx store.Tx) error {
		return pending.Scan(tx, "", func(_ string, c change) bool {
			batch = append(batch, c)
			return true
		})
	})
	if err != nil || len(batch) == 0 {
		return err
	}
	for i, c := range batch {
		batch[i].cover = s.thumbs.get(c.Key)
		for _, a := range c.Arrivals {
			// After a power cut FAT may have lost what it said was flushed.
			if state, _ := s.compare(a.From, a.File.content); state == edited {
				if err := s.library.Remove(a.From); err != nil {
					return err
				}
			}
		}
	}
	return s.finish(batch, make([]error, len(batch)), true)
}
