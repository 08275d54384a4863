package shelf

import (
	"slices"

	"readersync/devices"
	"readersync/internal/storage/safefile"
)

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
