package shelf

import (
	"context"
	"errors"
	"sync"
	"time"

	"readersync/devices"
	"readersync/internal/picture"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
	"readersync/internal/storage/store"
)

// Options is what a shelf works with.
type Options struct {
	// Library holds the books, partial downloads and the trash; State holds
	// the databases.
	Library, State *safefile.Volume
	Device         devices.Device
	Fitter         *picture.Fitter
	Now            func() time.Time
	Sleep          func(context.Context, time.Duration) error
	// Reserve is the number of bytes to leave free.
	Reserve int64
	// Configured tells whether a source is still in the OPML file.
	Configured func(sourceID string) bool
	// ReadOnly reports what would happen, and changes nothing.
	ReadOnly bool
}

// Shelf is an open library. Unless it reads only, its user holds the library's lock.
type Shelf struct {
	options Options
	library *safefile.Volume
	device  devices.Device
	db      *store.DB
	thumbs  *thumbnails
	space   space
	names   claimedNames
	lookups lookups
	doubts  doubts
	// soundAt is when the files were last known to be sound.
	soundAt time.Time
	// unpacking lets one decoder's dictionary be in memory at a time.
	unpacking sync.Mutex
}

// Open opens the databases, and finishes what an interrupted pass began.
func Open(o Options) (*Shelf, error) {
	clean, unclean := o.Library.Stat(layout.Clean)
	if !o.ReadOnly {
		if err := o.Library.Remove(layout.Clean); err != nil {
			return nil, err
		}
	}
	db, err := store.Open(o.State, layout.StateDB, store.Options{Version: formatVersion, ReadOnly: o.ReadOnly})
	if err != nil {
		return nil, err
	}
	s := &Shelf{options: o, library: o.Library, device: o.Device, db: db, thumbs: newThumbnails(o)}
	if unclean == nil {
		s.soundAt = clean.ModTime()
	}
	if o.ReadOnly {
		return s, nil
	}
	if err := s.recoverFromCut(unclean != nil); err != nil {
		return nil, errors.Join(err, s.thumbs.close(), db.Close())
	}
	return s, nil
}

// Rebuilt reports whether a damaged state database was set aside.
func (s *Shelf) Rebuilt() bool { return s.db.Rebuilt }

// Close clears away what is no longer needed, and releases the databases.
func (s *Shelf) Close() error {
	if s.options.ReadOnly {
		return errors.Join(s.thumbs.close(), s.db.Close())
	}
	s.sweepPartials()
	s.expireTrash()
	unsaved := s.saveDoubts()
	err := errors.Join(s.thumbs.close(), s.db.Close())
	if unsaved == nil && err == nil {
		_ = s.library.Touch(layout.Clean) // Without it the next pass only reads more than it needs to.
	}
	return err
}
