package shelf

import (
	"fmt"
	"strings"

	"readersync/internal/news/stories"
	"readersync/internal/storage/store"
)

// untold holds, by edition, the marks that no earlier edition had left.
const untold store.Table[[]byte] = "untold"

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
