package shelf

import (
	"context"
	"io"
	"slices"

	"readersync/internal/ebook/format"
	"readersync/internal/identity"
)

// idSuffices tells whether an entry can be taken for the book that has its id
// and its names. One that has changed may be a namesake which was given that
// id, and only the whole listing shows whether it has any.
func (r *run) idSuffices(ctx context.Context, j *job, c candidate) (bool, error) {
	recorded, asHeld := r.recordedVersion(c.record), &job{entry: j.entry, offers: inFormatsOf(c.record, j.offers)}
	if c.Held != nil || c.Failure != nil || c.isOwners() || len(j.offers) == 0 || !r.mayHaveChanged(asHeld, recorded) {
		return true, nil
	}
	listing := r.round() == listingRound
	if r.source.Reissues || listing && r.present(c.record) > 0 || !listing && r.matches.hasOpenNamesake(j.entry) {
		return !r.changed(ctx, asHeld, recorded), nil
	}
	held, err := r.withLookalikes(j.entry, nil, j.title)
	isNamesake := func(other candidate) bool { return other.key != c.key && !other.Taken && other.Agree(c.Names) }
	return !slices.ContainsFunc(held, isNamesake) || !r.changed(ctx, asHeld, recorded), err
}

// identify says what a download is, and gives the job the record of a work
// that is held. If another entry stands for that work, twin is set. With no
// books, the server has said that the file is the one that was asked about.
func (r *run) identify(j *job, books []servedBook) (verdict identity.Verdict, twin bool, err error) {
	if !j.isNew() {
		c := candidate{keyed: keyed{key: j.key, record: j.record}}
		c.SameID, c.Vouched, c.Content = true, true, r.likeness(c.Files, books)
		verdict, _ = r.decide(j.entry, []candidate{c})
		return verdict, false, nil
	}
	// Read before the candidates are, so that none is taken unseen.
	now := r.round()
	var among []candidate
	if len(books) == 0 {
		among = []candidate{*j.likely}
		among[0].Vouched = true
	} else if among, err = r.withLookalikes(j.entry, j.candidates, books[0].content.Bytes, books[0].content.Text); err != nil {
		return verdict, false, err
	}
	for i := range among {
		if among[i].Content = r.likeness(among[i].Files, books); among[i].SameID && among[i].Agree(j.names()) {
			r.matches.noteDisputed(among[i].key)
		}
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
		case now == listingRound && !r.source.FileNamed:
			r.doubtful.add(j.entry, 0)
			return verdict, false, errPutOff
		case verdict == identity.Replaced && now != listingRound && now < replacingRound && r.matches.hasOpenNamesake(j.entry):
			r.replacing.add(j.entry, 0)
			return verdict, false, errPutOff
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
	if len(books) == 0 {
		return identity.Identical
	}
	least, most := identity.Identical, identity.Incomparable
	for _, book := range books {
		best := identity.Incomparable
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
	if likeness > identity.Unrelated || f.Format != book.Format || f.Served.Format != "" || r.lengthOf(f.path()) == 0 {
		return likeness
	}
	// Sums that were never recorded, and a revision, need the file itself. But calibre rewrites what it sends.
	if onDisk := r.likenessAt(f.path(), book); onDisk > identity.Unrelated || !f.Owners {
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
