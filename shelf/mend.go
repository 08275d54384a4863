package shelf

import (
	"fmt"
	"slices"
	"strings"

	"readersync/devices"
	"readersync/internal/news/stories"
	"readersync/internal/storage/safefile"
	"readersync/internal/storage/store"
)

// untold holds, by edition, the marks that no earlier edition had left.
const untold store.Table[[]byte] = "untold"

// needsMending tells whether any of a record's files is damaged.
func (s *Shelf) needsMending(r record) bool { return slices.ContainsFunc(r.Files, s.isDamaged) }

// mend adds to a change the arrival of a new copy under a damaged file's name.
// What is left of the old one goes to the trash, in case the owner wants it.
func (s *Shelf) mend(c *change, r record, temp *safefile.Temp, f, old file) (file, error) {
	f.Name, f.Stored = old.Name, old.Stored
	if state, _ := s.examine(old); state == damaged && !s.isBlank(old.path()) {
		scratch := s.NewScratch(func(Event) {})
		defer scratch.Release()
		_ = s.copyToTrash(r, old, scratch) // A whole book matters more than room for a broken one.
	}
	if err := c.bring(temp, f, &old); err != nil {
		return f, err
	}
	c.Arrivals[len(c.Arrivals)-1].Mends = true
	return f, nil
}

// clearDamaged looks again just before a damaged file is replaced: the owner may have mended it.
func (s *Shelf) clearDamaged(f file) error {
	switch state, err := s.examine(f); {
	case err != nil:
		return err
	case state == edited:
		return errEdited
	case state == unreadable:
		return s.setAside(f)
	}
	return nil
}

// setAside leaves an empty file, as a missing one would pass for deleted by the owner.
func (s *Shelf) setAside(f file) error {
	if err := s.library.SetAside(f.path()); err != nil {
		return err
	}
	return s.library.Touch(f.path())
}

// mendCover tells the reader of a file again if a power cut has emptied its cover, or its entry there.
func (s *Shelf) mendCover(k keyed, f file) {
	device, knows := s.device.(interface {
		LeftEmpty(*safefile.Volume, devices.Document) bool
	})
	if knows && device.LeftEmpty(s.library, f.document("", nil)) && s.exists(f.path()) {
		_ = s.device.Added(s.library, f.document(k.titleOf(f), s.thumbs.get(k.key))) // The book is there without it.
	}
}

// WithdrawDamagedEditions removes the editions that are damaged, and counts their
// stories as new again, so that the next edition has those still in their feeds.
// It returns what the owner should be told.
func (s *Shelf) WithdrawDamagedEditions() (notes []string, err error) {
	editions, err := s.recordsWhere(editionPrefix, func(_ string, r record) bool { return s.needsMending(r) })
	for _, k := range editions {
		outcome := "those of its stories that are still in their feeds come again"
		if err := s.withdraw(k); err != nil {
			outcome = "it could not be withdrawn: " + err.Error()
		}
		notes = append(notes, fmt.Sprintf("%q was damaged; %s", k.Files[0].Name, outcome))
	}
	return notes, err
}

// withdraw forgets the stories first, as it can be repeated only while the file is there.
func (s *Shelf) withdraw(edition keyed) error {
	if s.options.ReadOnly {
		return nil
	}
	if err := s.db.Update(func(tx store.Tx) error { return forgetStories(tx, edition) }); err != nil {
		return err
	}
	f := edition.Files[0]
	if err := s.clearDamaged(f); err != nil {
		return err
	}
	to, err := s.labelForTrash("", edition.record, f)
	if err != nil {
		return err
	}
	return s.commitOne(change{Key: edition.key, Departures: []departure{{File: f, To: to, Opened: true}}})
}

func forgetStories(tx store.Tx, edition keyed) error {
	own, noted, err := untold.Get(tx, edition.key)
	for feed := range edition.Sources {
		var told []byte
		if err == nil {
			told, _, err = delivered.Get(tx, feed)
		}
		switch {
		case err != nil:
		case noted:
			err = delivered.Put(tx, feed, stories.Marks(told).Without(own))
		default:
			// A feed with no record gets one from the memos in the editions that are left.
			err = delivered.Delete(tx, feed)
		}
	}
	return err
}

// recordStories adds to what feeds have delivered, and notes which of that is an edition's own.
func (c change) recordStories(tx store.Tx) error {
	var own stories.Marks
	for source, marks := range c.Stories {
		earlier, _, err := delivered.Get(tx, source)
		if err == nil {
			err = delivered.Put(tx, source, marks.Over(earlier))
		}
		if err != nil {
			return err
		}
		own = append(own, marks.Without(earlier)...)
	}
	switch {
	case !strings.HasPrefix(c.Key, editionPrefix):
	case c.Record == nil:
		return untold.Delete(tx, c.Key)
	case len(c.Arrivals) > 0 && len(own) > 0:
		return untold.Put(tx, c.Key, own)
	}
	return nil
}
