package shelf

import (
	"fmt"
	"sync"

	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// spaceStep is how much room a file of unknown size is promised at a time.
const spaceStep = 256 << 10

// space counts the room promised to files being written, so that parallel
// downloads cannot together run into the reserve.
type space struct {
	sync.Mutex
	promised int64
}

// grant is the room promised to one writer.
type grant struct {
	shelf  *Shelf
	report func(Event)
	left   int64
}

// need makes sure that size more bytes can be written.
func (g *grant) need(size int64) error {
	if size <= g.left {
		return nil
	}
	g.shelf.space.Lock()
	defer g.shelf.space.Unlock()
	more := size - g.left
	if err := g.shelf.makeRoom(more, g.report); err != nil {
		return err
	}
	g.shelf.space.promised += more
	g.left = size
	return nil
}

// spend is a Temp's BeforeWrite.
func (g *grant) spend(size int64) error {
	if size > g.left {
		if err := g.need(max(size, spaceStep)); err != nil {
			return err
		}
	}
	g.giveBack(size)
	return nil
}

func (g *grant) release() { g.giveBack(g.left) }

func (g *grant) giveBack(size int64) {
	g.shelf.space.Lock()
	defer g.shelf.space.Unlock()
	g.shelf.space.promised -= size
	g.left -= size
}

// spare is the room that is neither promised nor reserved. Its caller holds the lock.
func (s *Shelf) spare() (int64, error) {
	free, err := s.library.Free()
	return free - s.space.promised - s.options.Reserve, err
}

// hasRoomFor tells whether a copy of a file fits without emptying the trash.
func (s *Shelf) hasRoomFor(f file) bool {
	s.space.Lock()
	defer s.space.Unlock()
	room, err := s.spare()
	return err == nil && room >= f.Size
}

// makeRoom empties the trash, oldest first, as far as is needed and only if that is enough.
func (s *Shelf) makeRoom(size int64, report func(Event)) error {
	room, err := s.spare()
	if err != nil || room >= size {
		return err
	}
	items, emptied := s.trashItems(), 0
	if room+s.sizeOf(items) < size {
		items = nil
	}
	for ; len(items) > 0 && room < size && err == nil; items = items[1:] {
		if s.purge(items[0].ID) == nil {
			emptied++
		}
		room, err = s.spare()
	}
	if emptied > 0 {
		report(Event{Kind: Noted, Text: fmt.Sprintf("the trash was emptied of %s to make room", plain.Count(emptied, "file"))})
	}
	if err != nil || room >= size {
		return err
	}
	return advice.New(advice.FreeRoom,
		fmt.Sprintf("there is no room for it: the storage is full but for the %s that is kept free (minFree)", plain.Size(s.options.Reserve)), "delete some files")
}

// Scratch makes temporary files that keep out of the free-space reserve.
type Scratch struct {
	shelf  *Shelf
	report func(Event)
	mu     sync.Mutex
	grants []*grant
}

// NewScratch starts a set of temporary files. Report hears if the trash is emptied for them.
func (s *Shelf) NewScratch(report func(Event)) *Scratch { return &Scratch{shelf: s, report: report} }

// NewTemp makes a file, after finding room for size bytes if that is known.
func (s *Scratch) NewTemp(size int64) (*safefile.Temp, error) {
	room := s.newGrant()
	if err := room.need(size); err != nil {
		return nil, err
	}
	temp, err := s.shelf.library.NewTemp(layout.Partial)
	if err == nil {
		temp.BeforeWrite = room.spend
	}
	return temp, err
}

func (s *Scratch) newGrant() *grant {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.grants = append(s.grants, &grant{shelf: s.shelf, report: s.report})
	return s.grants[len(s.grants)-1]
}

// Release gives back the room that was promised and not used.
func (s *Scratch) Release() {
	for _, room := range s.grants {
		room.release()
	}
	s.grants = nil
}
