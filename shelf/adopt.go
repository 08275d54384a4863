package shelf

import (
	"io"
)

// adopt looks for an unrecorded file, under either name that the book would
// have had, which is the book. That rebuilds lost records without a duplicate,
// and leaves alone a different file of the owner's that has the same name.
func (s *Shelf) adopt(key string, f file, stem string, isBook func(*io.SectionReader) bool) (file, bool, error) {
	// The marked name is this book's alone, so it goes first.
	for _, stem := range []string{marked(stem, key), stem} {
		f = s.named(f, stem)
		info, err := s.library.Stat(f.path())
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		free, err := s.available(stem, key)
		if err != nil {
			return f, false, err
		}
		if !free || !s.holds(f.path(), info.Size(), isBook) {
			continue
		}
		if f.content, err = s.contentAt(f.path()); err != nil {
			return f, false, err
		}
		if taken, err := s.take(stem, key); taken || err != nil {
			return f, taken, err
		}
	}
	return f, false, nil
}

func (s *Shelf) holds(path string, size int64, isBook func(*io.SectionReader) bool) bool {
	there, err := s.library.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = there.Close() }()
	return isBook(io.NewSectionReader(there, 0, size))
}

// adoptBySize spares the download when the catalog gives the file's very length.
func (r *run) adoptBySize(j job) (bool, error) {
	offer := j.offers[0]
	if offer.Format == "" || offer.Length <= 0 {
		return false, nil
	}
	found, adopted, err := r.adopt(j.key, file{Format: offer.Format}, j.stem,
		func(there *io.SectionReader) bool { return there.Size() == offer.Length })
	if adopted {
		j.record.Files, j.record.Failure = []file{found}, nil
		j.record.Sources[r.source.ID] = versionOf(j.book.Entry, j.offers)
		r.record(j, nil)
	}
	return adopted, err
}
