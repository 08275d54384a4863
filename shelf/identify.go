package shelf

import (
	"io"
	"slices"

	"readersync/internal/ebook/format"
	"readersync/internal/identity"
)

// identify says what a download is, and gives the job the record of a work
// that is held. If another entry stands for that work, twin is set.
func (r *run) identify(j *job, books []servedBook) (verdict identity.Verdict, twin bool, err error) {
	if !j.isNew() {
		c := candidate{keyed: keyed{key: j.key, record: j.record}}
		c.SameID, c.Vouched, c.Content = true, true, r.likeness(c.Files, books)
		verdict, _ = r.decide(j.entry, []candidate{c})
		return verdict, false, nil
	}
	// Read before the candidates are, so that none is taken unseen.
	listingEnded := r.listingEnded.Load()
	among, err := r.withLookalikes(j.entry, j.candidates, books[0].content.Bytes, books[0].content.Text)
	if err != nil {
		return verdict, false, err
	}
	for i := range among {
		among[i].Content = r.likeness(among[i].Files, books)
	}
	for {
		for i := range among {
			among[i].Taken = among[i].Taken || r.matches.takenByOther(j.entry, among[i].key)
		}
		verdict, c := r.decide(j.entry, among)
		switch {
		case verdict == identity.NewWork:
			r.matches.take(j.entry, j.key, false)
			return verdict, false, nil
		case !listingEnded && !r.source.FileNamed:
			r.doubtful.add(j.entry, 0)
			return verdict, false, errDoubtful
		case r.takeOver(j, c):
			return verdict, false, nil
		case c.Taken:
			r.matches.addTwin(j.entry, c, r.source.ID)
			return verdict, true, nil
		}
	}
}

// likeness compares a record's files with a download's. A bundle is as like as its least like book.
func (r *run) likeness(files []file, books []servedBook) identity.Likeness {
	least, most := identity.Identical, identity.OtherFormat
	for _, book := range books {
		best := identity.OtherFormat
		for _, f := range files {
			if len(books) == 1 || len(files) == 1 || f.Member == book.Member {
				best = max(best, r.likenessOfRecorded(f, book))
			}
		}
		least, most = min(least, best), max(most, best)
	}
	if most > identity.Revised && (least < identity.Revised || len(files) != len(books)) {
		return identity.Revised
	}
	return least
}

func (r *run) likenessOfRecorded(f file, book servedBook) identity.Likeness {
	likeness := f.servedContent().Compare(book.content)
	if likeness <= identity.Unrelated && f.Format == book.Format && f.Served.Format == "" {
		// Sums that were never recorded, and a revision, need the file itself.
		if onDisk := r.likenessAt(f.path(), book); onDisk > identity.Unrelated {
			return onDisk
		}
	}
	return likeness
}

// likenessAt compares a file in the library with a book of the same format.
func (s *Shelf) likenessAt(path string, book servedBook) identity.Likeness {
	likeness := identity.Unrelated
	info, err := s.library.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return likeness
	}
	s.holds(path, info.Size(), func(there *io.SectionReader) bool {
		held := identity.Content{Format: book.content.Format}
		held.Members, held.Text = format.Sums(there)
		if there.Size() == book.content.Size {
			bytes, _ := contentOf(io.NewSectionReader(there, 0, there.Size()))
			held.Size, held.Bytes = bytes.Size, bytes.Sum
		}
		if likeness = held.Compare(book.content); likeness == identity.Unrelated && format.SameWork(there, book.File.Reader()) {
			likeness = identity.Revised
		}
		return true
	})
	return likeness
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

// servedAs returns the files as the reader's copies of these books, which are the same work.
func servedAs(files []file, books []servedBook) []file {
	files = slices.Clone(files)
	for i, f := range files {
		for _, book := range books {
			if f.Member == book.Member && f.servedFormat() == book.Format && !f.Owners {
				files[i] = f.madeFrom(book.content)
			}
		}
	}
	return files
}
