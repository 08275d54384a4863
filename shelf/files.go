package shelf

import (
	"errors"
	"io/fs"

	"readersync/devices"
	"readersync/internal/storage/safefile"
)

// condition is how a file compares with its record.
type condition int

const (
	missing condition = iota
	unchanged
	edited
	// A damaged file is empty, or no longer a whole book. An unreadable one makes the storage fail.
	damaged
	unreadable
)

func (c condition) isDamage() bool { return c == damaged || c == unreadable }

// hasSum is false for a file that is the owner's, and only stands for a book.
func (c content) hasSum() bool { return c.Size > 0 && c.Sum != 0 }

var (
	errBeingRead = errors.New("you have started reading it")
	errEdited    = errors.New("its file was changed on the reader")
)

// exists takes a file that cannot be looked at for present, the safe reading.
func (s *Shelf) exists(path string) bool {
	_, err := s.library.Stat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func (s *Shelf) present(r record) (count int) {
	for _, f := range r.Files {
		if s.exists(f.path()) {
			count++
		}
	}
	return count
}

// conditionOf takes any difference for the owner's edit, unless the file is plainly damaged or known to be.
func (s *Shelf) conditionOf(f file) (condition, error) {
	if s.doubts.has(f) {
		return damaged, nil
	}
	state, err := s.compareBytes(f.path(), f.content)
	if state == edited && f.hasSum() && s.isTorn(f) {
		return damaged, nil
	}
	return state, err
}

func (s *Shelf) compareBytes(path string, want content) (condition, error) {
	info, err := s.library.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return missing, nil
	case err != nil:
		return edited, err
	case !info.Mode().IsRegular() || info.Size() != want.Size:
		return edited, nil
	}
	got, err := s.contentAt(path)
	if err != nil || got != want {
		return edited, err
	}
	return unchanged, nil
}

func (s *Shelf) contentAt(path string) (content, error) {
	file, err := s.library.Open(path)
	if err != nil {
		return content{}, err
	}
	defer func() { _ = file.Close() }()
	got, err := contentOf(file)
	return got, safefile.Describe(path, err)
}

// untouched returns why a recorded file may not be replaced or removed.
func (s *Shelf) untouched(files ...file) error {
	for _, f := range files {
		if s.exists(f.path()) && s.device.Reading(s.library, f.path()) == devices.Started {
			return errBeingRead
		}
		state, err := s.conditionOf(f)
		if err != nil {
			if isUnreadable(err) {
				s.doubts.add(f)
			}
			return err
		}
		if state == edited {
			return errEdited
		}
	}
	return nil
}

func isOwnersChoice(err error) bool { return errors.Is(err, errBeingRead) || errors.Is(err, errEdited) }

// occupied tells whether a name is in use. A blank file, which is what a power cut leaves, does not count.
func (s *Shelf) occupied(path string) bool { return s.exists(path) && !s.isBlank(path) }

func (s *Shelf) isEmpty(path string) bool {
	info, err := s.library.Stat(path)
	return err == nil && info.Mode().IsRegular() && info.Size() == 0
}
