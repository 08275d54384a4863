package shelf

import (
	"cmp"
	"io"

	"readersync/internal/ebook/format"
	"readersync/internal/identity"
)

// likeness compares a record's files with a download's. A bundle is as like as its least like book.
func (s *Shelf) likeness(known record, books []servedBook) identity.Likeness {
	if len(books) == 0 {
		return identity.Identical
	}
	least, most := identity.Identical, identity.Incomparable
	for _, book := range books {
		best := identity.Incomparable
		for _, f := range known.Files {
			if len(books) == 1 || len(known.Files) == 1 || f.Member == book.Member {
				best = max(best, s.likenessOfRecorded(f, book))
			}
		}
		least, most = min(least, best), max(most, best)
	}
	switch {
	case most > identity.Revised && (least < identity.Revised || len(known.Files) != len(books)):
		return identity.Revised
	case known.Held != nil && known.Held.Sum == textSum(books):
		return max(least, identity.Revised)
	}
	return least
}

// textSum is the same for downloads that differ only in what a server stamps on them.
func textSum(books []servedBook) (sum uint64) {
	for _, book := range books {
		sum += cmp.Or(book.content.Text, book.content.Bytes)
	}
	return sum
}

func (s *Shelf) likenessOfRecorded(f file, book servedBook) identity.Likeness {
	likeness := f.servedContent().Compare(book.content)
	if likeness > identity.Unrelated || f.Format != book.Format || f.Served.Format != "" || s.lengthOf(f.path()) == 0 {
		return likeness
	}
	// Sums that were never recorded, and a revision, need the file itself. But calibre rewrites what it sends.
	if onDisk := s.likenessAt(f.path(), book); onDisk > identity.Unrelated || !f.Owners {
		return onDisk
	}
	return likeness
}

// likenessAt compares a file in the library with a book of the same format.
func (s *Shelf) likenessAt(path string, book servedBook) identity.Likeness {
	likeness, length := identity.Unrelated, s.lengthOf(path)
	if length == 0 {
		return likeness
	}
	s.holds(path, length, func(there *io.SectionReader) bool {
		held := identity.Content{Format: book.content.Format}
		held.Members, held.Text = format.Sums(there)
		if length == book.content.Size {
			bytes, _ := contentOf(io.NewSectionReader(there, 0, length))
			held.Size, held.Bytes = bytes.Size, bytes.Sum
		}
		if likeness = max(likeness, held.Compare(book.content)); likeness == identity.Unrelated && format.SameWork(there, book.File.Reader()) {
			likeness = identity.Revised
		}
		return true
	})
	return likeness
}

// lengthOf is 0 for anything but a regular file.
func (s *Shelf) lengthOf(path string) int64 {
	info, err := s.library.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return 0
	}
	return info.Size()
}

// holds reports whether a file can be opened, and isBook says yes.
func (s *Shelf) holds(path string, size int64, isBook func(*io.SectionReader) bool) bool {
	there, err := s.library.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = there.Close() }()
	return isBook(io.NewSectionReader(there, 0, size))
}

func describe(file *io.SectionReader, f format.Format) (identity.Content, error) {
	bytes, err := contentOf(io.NewSectionReader(file, 0, file.Size()))
	c := identity.Content{Format: string(f), Size: bytes.Size, Bytes: bytes.Sum}
	c.Members, c.Text = format.Sums(file)
	return c, err
}
