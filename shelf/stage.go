package shelf

import (
	"context"
	"errors"
	"slices"

	"readersync/devices"
	"readersync/internal/identity"
	"readersync/internal/storage/safefile"
)

// staging turns one job's checked books into a change.
type staging struct {
	*transfer
	change *change
	// old are the recorded files that no book has taken the place of, and next the files to record.
	old, next []file
	// temps are discarded unless they arrive.
	temps []*safefile.Temp
	// warnings say what a conversion left out.
	warnings []string
}

func (s *staging) adopter() adopter { return adopter{s.view, s.job} }

// stage finds out what a delivery is, and hands the batch what is to change.
func (s *staging) stage(ctx context.Context, got delivery) (err error) {
	j := s.job
	var arriving []arrival
	defer func() {
		for _, temp := range s.temps {
			if !slices.ContainsFunc(arriving, func(a arrival) bool { return a.From == temp.Name() }) {
				temp.Discard()
			}
		}
	}()
	for i, book := range got.books {
		s.temps = append(s.temps, book.File)
		if err == nil {
			got.books[i].content, err = describe(book.File.Reader(), book.Format)
		}
	}
	if err != nil {
		return err
	}
	verdict, twin, err := s.identify(got.books)
	if err != nil || twin {
		return err
	}
	switch {
	case j.isNew(), j.bringBack, s.needsMending(j.record), verdict == identity.Replaced && s.present(j.record) > 0 && !j.record.isOwners():
	default:
		s.keepFiles(got, verdict)
		return nil
	}
	if err := s.addBooks(ctx, got.books); err != nil {
		return err
	}
	arriving = slices.Clone(s.change.Arrivals)
	s.submit(ctx, got)
	return nil
}

// keepFiles records a download that changes nothing on the reader.
func (s *staging) keepFiles(got delivery, verdict identity.Verdict) {
	j := s.job
	next := s.listedRecord(j, versionOf(j.Entry, inFormatsOf(j.record, j.offers)))
	if next.Failure, next.Held = nil, nil; len(got.books) > 0 {
		next.Validators = got.validators
	}
	if verdict == identity.SameWork {
		next.Files = servedAs(next.Files, got.books)
	}
	if j.improving {
		next.Stopgap = 0
	}
	s.record(j, next)
	if s.source.FileNamed && s.source.ByHand {
		s.source.Report(Event{Kind: Noted, Title: j.Title, Text: "it is in the library already, as " + next.Files[0].Name})
	}
}

func (s *staging) addBooks(ctx context.Context, books []servedBook) (err error) {
	if !s.job.record.isOwners() {
		s.old = slices.Clone(s.job.record.Files)
	}
	if !s.job.bringBack && !s.needsMending(s.job.record) {
		if err := s.checkReplaceable(ctx, 0, s.old...); err != nil {
			return err
		}
	}
	for i, book := range books {
		f, err := s.addBook(ctx, book)
		switch othersMayCome := len(s.next) > 0 || i < len(books)-1; {
		case err == nil:
			s.next = append(s.next, f)
		case isHopeless(err) && othersMayCome:
			s.tell(Failed, s.job.Title+": "+book.Member, err)
		default:
			return err
		}
	}
	s.change.Departures, err = s.departures("", s.job.record, s.old)
	return err
}

func (s *staging) addBook(ctx context.Context, book servedBook) (file, error) {
	target := s.targetFormat(book.Format)
	at := slices.IndexFunc(s.old, func(o file) bool {
		return o.Member == book.Member && (o.servedFormat() == book.Format || o.Format == target)
	})
	if at < 0 {
		return s.addNew(ctx, book)
	}
	old := s.old[at]
	if !s.exists(old.path()) && s.job.bringBack && old.Format != target {
		return s.addNew(ctx, book)
	}
	f, err := s.addOver(ctx, book, old)
	if err == nil {
		s.old = slices.Delete(s.old, at, at+1)
	}
	return f, err
}

// addNew looks for the book in the library, as it came and as it would be made, before it names a file.
func (s *staging) addNew(ctx context.Context, book servedBook) (file, error) {
	j := s.job
	stem := j.memberStem(book.Member, slices.Concat(s.next, s.old))
	target := s.targetFormat(book.Format)
	if target == book.Format || s.opens(book.Format) {
		if found, adopted, err := s.adopter().adopt(stem, book); err != nil || adopted {
			return found.madeFrom(book.content), err
		}
	}
	if found, adopted, err := s.adoptAsKEPUB(ctx, book, stem); err != nil || adopted {
		return found.madeFrom(book.content), err
	}
	ours, err := s.convertIfPossible(ctx, book, target)
	if err != nil {
		return file{}, err
	}
	if ours.File != book.File {
		if found, adopted, err := s.adopter().adopt(stem, ours); err != nil || adopted {
			s.warnings = nil
			return found.madeFrom(book.content), err
		}
	}
	choices := []string{stem, marked(stem, j.key)}
	if !j.firstOfName {
		choices = choices[1:]
	}
	f, err := s.freeName(j.key, fileOf(ours).madeFrom(book.content), choices...)
	if err != nil {
		return f, err
	}
	return f, s.change.bring(ours.File, f, nil)
}

func fileOf(book servedBook) file {
	return file{Format: book.Format, Member: book.Member, content: content{Size: book.content.Size, Sum: book.content.Bytes}}
}

// addOver replaces a recorded file, under the same name and in the same format.
func (s *staging) addOver(ctx context.Context, book servedBook, old file) (file, error) {
	present, damaged, likeness := s.exists(old.path()), s.isDamaged(old), s.likenessOfRecorded(old, book)
	switch {
	case damaged:
	case !present && !s.job.bringBack, present && (s.job.bringBack || s.needsMending(s.job.record)) && s.untouched(old) != nil:
		return old, nil
	case present && likeness == identity.Identical:
		return old.madeFrom(book.content), nil
	}
	ours, err := s.convert(ctx, book, old.Format)
	if err != nil {
		return old, err
	}
	f := fileOf(ours).madeFrom(book.content)
	f.Name, f.Stored = old.Name, old.Stored
	switch {
	case damaged:
		return s.mend(s.change, s.job.record, ours.File, f, old)
	case !present:
		return f, s.change.bring(ours.File, f, nil)
	case f.content == old.content:
		return f, nil
	}
	if err := s.checkReplaceable(ctx, f.Size, old); err != nil {
		return old, err
	}
	// With other text it may yet be another work, so the old copy is kept even if it is unread.
	if likeness < identity.Revised || s.device.Reading(s.library, old.path()) == devices.Unknown {
		if err := s.copyToTrash(s.job.record, old, s.scratch); err != nil {
			return f, err
		}
	}
	return f, s.change.bring(ours.File, f, &old)
}

func (s *staging) submit(ctx context.Context, got delivery) {
	j, c := s.job, s.change
	next := s.listedRecord(j, versionOf(j.Entry, inFormatsOf(record{Files: s.next}, j.offers)))
	next.Files, next.Validators, next.Failure, next.Held, next.Stopgap = s.next, got.validators, nil, nil, 0
	if got.stopgap {
		next.Stopgap = stopgapTries
	}
	c.Key, c.Record = j.key, &next
	var thumb *thumbnail
	if !next.isOwners() {
		thumb = s.fetchThumbnail(ctx, s.source.Files, j.key, j.Entry)
	}
	if thumb != nil && thumb.data != nil {
		c.cover = thumb.data
	} else if c.cover != nil {
		thumb = &thumbnail{key: j.key, data: c.cover}
	}
	c.done = s.announce(j.entry, c.Arrivals, len(c.Departures) > 0, s.warnings)
	s.batcher.queue <- batchItem{change: c, thumb: thumb}
}

// bring flushes a file and adds its arrival to the change.
func (c *change) bring(temp *safefile.Temp, f file, replaces *file) error {
	if err := errors.Join(temp.Flush(), temp.Close()); err != nil {
		return err
	}
	c.Arrivals = append(c.Arrivals, arrival{From: temp.Name(), File: f, Replaces: replaces})
	return nil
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
