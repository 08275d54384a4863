package shelf

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"readersync/internal/ebook/format"
)

// clearRemnants frees a book's names of what a power cut left there, when the
// same cut took the records. The book would else come as a second copy.
func (s *Shelf) clearRemnants(key, stem string, book servedBook) error {
	for _, stem := range []string{stem, marked(stem, key)} {
		name := s.named(file{Format: book.Format}, stem).path()
		if !s.isRemnant(name, book.File.Reader()) {
			continue
		}
		free, err := s.available(stem, key)
		if free {
			err = s.library.Remove(name)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// clearBlankTwin removes the blank file that made the first release bring a book again, under a marked name.
func (s *Shelf) clearBlankTwin(key string, f file) {
	stem := unmarked(f.stem())
	if name := s.named(f, stem).path(); stem != f.stem() && s.isBlank(name) {
		if free, _ := s.available(stem, key); free {
			_ = s.library.Remove(name) // It does no harm if it stays.
		}
	}
}

// isRemnant tells whether a file is what a power cut left of a book: it is not
// whole, and each of its sectors is the book's or is blank. So it holds nothing
// that the book does not. Of no book, a remnant is a file with nothing in it.
func (s *Shelf) isRemnant(path string, book *io.SectionReader) bool {
	remnant, _ := s.judge(path, func(there *io.SectionReader) (bool, error) {
		lacks := there.Size() == 0 || there.Size() < book.Size()
		left, whole := make([]byte, format.HeadSize), make([]byte, format.HeadSize)
		for at := int64(0); at < there.Size(); at += format.HeadSize {
			n, err := there.ReadAt(left, at)
			if err != nil && !errors.Is(err, io.EOF) {
				return false, err
			}
			known, _ := book.ReadAt(whole, at)
			for from := 0; from < n; from += sectorSize {
				to := min(from+sectorSize, n)
				if to <= known && bytes.Equal(left[from:to], whole[from:to]) {
					continue
				}
				if lacks = true; !isZeros(left[from:to]) {
					return false, nil
				}
			}
		}
		return lacks, nil
	})
	return remnant
}

// isBlank tells whether a file is empty, or all zeros.
func (s *Shelf) isBlank(path string) bool {
	return s.isRemnant(path, io.NewSectionReader(bytes.NewReader(nil), 0, 0))
}

func isZeros(data []byte) bool {
	return !slices.ContainsFunc(data, func(b byte) bool { return b != 0 })
}
