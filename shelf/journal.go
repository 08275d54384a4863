package shelf

import (
	"cmp"
	"errors"
	"path"
	"slices"

	"readersync/internal/news/stories"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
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
	// Mends is set when the file that it replaces is damaged.
	Mends bool `json:"mends,omitempty"`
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
	if err := s.library.Touch(layout.RefreshOwed); err != nil {
		return err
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
// Each step may be repeated: it does only what is left to do.
func (s *Shelf) finish(batch []change, outcomes []error, lastTry bool) error {
	// What arrives is on the disk before anything leaves.
	for _, step := range []func(*safefile.Moves, change) error{s.bringAll, s.removeAll} {
		moves := s.library.NewMoves()
		for i, c := range batch {
			if outcomes[i] == nil {
				outcomes[i] = step(moves, c)
			}
		}
		if err := moves.Flush(); err != nil {
			return err
		}
	}
	for i, c := range batch {
		if outcomes[i] == nil {
			outcomes[i] = s.tellDevice(c)
		}
	}
	err := s.db.Update(func(tx store.Tx) error {
		for i, c := range batch {
			if outcomes[i] == nil || errors.As(outcomes[i], new(deviceError)) {
				if err := cmp.Or(s.doubtArrivals(tx, c), c.write(tx)); err != nil {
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
	if errors.Is(err, safefile.ErrGone) && !lastTry && slices.ContainsFunc(batch, change.movesFiles) {
		return nil // The files are in place and count. The next pass records them.
	}
	return err
}

func (c change) write(tx store.Tx) error {
	if err := c.recordStories(tx); err != nil || c.Key == "" {
		return err
	}
	return putRecord(tx, c.Key, c.Record)
}

func (s *Shelf) tellDevice(c change) error {
	var err error
	for _, a := range c.Arrivals {
		err = cmp.Or(err, s.device.Added(s.library, a.File.document(c.Record.titleOf(a.File), c.cover)))
	}
	for _, d := range c.Departures {
		err = cmp.Or(err, s.device.Removed(s.library, d.File.document("", nil)))
	}
	if err != nil {
		return deviceError{err}
	}
	return nil
}

// titleOf is what the reader calls a file. The record may be nil.
func (r *record) titleOf(f file) string {
	if r == nil || f.Member != "" {
		return path.Base(f.stem())
	}
	return r.Title
}

func (s *Shelf) bringAll(moves *safefile.Moves, c change) error {
	for _, a := range c.Arrivals {
		if err := s.arrive(moves, a); err != nil {
			return err
		}
	}
	return nil
}

func (s *Shelf) removeAll(moves *safefile.Moves, c change) error {
	for _, d := range c.Departures {
		if err := s.depart(moves, d); err != nil {
			return err
		}
	}
	return nil
}

// arrive looks again just before it renames: the owner may have been busy.
func (s *Shelf) arrive(moves *safefile.Moves, a arrival) (err error) {
	to := a.File.path()
	if !s.exists(a.From) {
		if state, err := s.compareBytes(to, a.File.content); err != nil || state != unchanged {
			return cmp.Or(err, errVanished)
		}
		moves.Renamed(a.From, to)
		return nil
	}
	switch {
	case a.Mends:
		err = s.clearDamaged(*a.Replaces)
	case a.Replaces != nil:
		err = s.untouched(*a.Replaces)
	case s.occupied(to):
		err = errNameTaken
	}
	if err == nil {
		err = s.library.MkdirAll(path.Dir(to))
	}
	if err != nil {
		return err
	}
	return moves.Rename(a.From, to)
}

func (s *Shelf) depart(moves *safefile.Moves, d departure) error {
	from := d.File.path()
	if !s.exists(from) {
		return nil
	}
	if err := s.mayLeave(d.File, d.Opened); err != nil {
		return err
	}
	if d.To == "" || s.isBlank(from) {
		return moves.Remove(from)
	}
	if s.library.OnFAT() && s.hasRoomFor(d.File) && s.copyFile(from, d.To) == nil {
		return moves.Remove(from) // A cut during a move can lose a file on FAT.
	}
	return moves.Rename(from, d.To)
}
