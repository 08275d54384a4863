package shelf

import (
	"readersync/internal/storage/fat"
	"readersync/internal/storage/safefile"
	"readersync/internal/storage/store"
)

// recoverFromCut finishes what an interrupted pass began, and finds what it left damaged.
func (s *Shelf) recoverFromCut(unclean bool) error {
	var batch []change
	err := s.db.View(func(tx store.Tx) error {
		return pending.Scan(tx, "", func(_ string, c change) bool {
			batch = append(batch, c)
			return true
		})
	})
	if err == nil {
		err = s.salvageFaulty(batch)
	}
	if err == nil && len(batch) > 0 {
		err = s.finishPending(batch)
	}
	if err == nil {
		err = s.examineDoubted()
	}
	if err == nil && unclean {
		err = s.glanceAtAll()
	}
	return err
}

// glanceAtAll finds the damage that no record points to, such as the first release could leave.
func (s *Shelf) glanceAtAll() error {
	err := s.eachFile(func(k keyed, f file) error {
		if s.isDamaged(f) {
			s.doubts.add(f)
		} else {
			s.mendCover(k, f)
		}
		s.clearBlankTwin(k.key, f)
		return nil
	})
	s.soundAt = s.options.Now()
	return err
}

// salvageFaulty gives clusters of its own to each of our files whose chain is broken or shared.
func (s *Shelf) salvageFaulty(unfinished []change) error {
	faults := map[string]fat.Fault{}
	for _, fault := range s.library.Faults() {
		if !fault.Folder {
			faults[safefile.Fold(fault.Name)] = fault
		}
	}
	if len(faults) == 0 {
		return nil
	}
	var files []file
	collect := func(f file) {
		if _, faulty := faults[safefile.Fold(f.path())]; faulty {
			files = append(files, f)
		}
	}
	for _, c := range unfinished {
		for _, a := range c.Arrivals {
			collect(a.File)
		}
	}
	err := s.eachFile(func(_ keyed, f file) error {
		collect(f)
		return nil
	})
	for _, f := range files {
		fault, left := faults[safefile.Fold(f.path())]
		delete(faults, safefile.Fold(f.path()))
		if err == nil {
			err = s.db.Update(func(tx store.Tx) error { return doubted.Put(tx, f.path(), f) })
		}
		if fault.Name = f.path(); err == nil && left {
			err = s.library.Salvage(fault)
		}
	}
	return err
}

func (s *Shelf) finishPending(batch []change) error {
	for i, c := range batch {
		batch[i].cover = s.thumbs.get(c.Key)
		for _, a := range c.Arrivals {
			if err := s.dropTorn(a); err != nil {
				return err
			}
		}
	}
	return s.finish(batch, make([]error, len(batch)), true)
}

// dropTorn deletes what is left of an arrival that did not survive, so that it
// is fetched again under its name. Flash may lose what it said was flushed, and
// a cut during the move leaves an empty file.
func (s *Shelf) dropTorn(a arrival) error {
	switch state, err := s.compareBytes(a.From, a.File.content); {
	case state == unchanged:
		return nil
	case isUnreadable(err):
		return s.library.SetAside(a.From)
	case state == edited:
		return s.library.Remove(a.From)
	}
	if a.Replaces != nil {
		// The record is the old copy's, and stays so if the new one did not arrive whole.
		if state, _ := s.examine(a.File); state.isDamage() {
			return s.db.Update(func(tx store.Tx) error { return doubted.Put(tx, a.Replaces.path(), *a.Replaces) })
		}
		return nil
	}
	switch state, _ := s.examine(a.File); state {
	case unreadable:
		return s.library.SetAside(a.File.path())
	case damaged:
		return s.discardDamaged(a.File)
	}
	return nil
}

// discardDamaged keeps in the trash whatever has any content, as it may be the owner's.
func (s *Shelf) discardDamaged(f file) error {
	if s.isBlank(f.path()) {
		return s.library.Remove(f.path())
	}
	to, err := s.labelForTrash("", record{Title: f.Name}, f)
	if err != nil {
		return err
	}
	return s.library.Rename(f.path(), to)
}
