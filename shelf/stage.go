package shelf

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"readersync/devices"
	"readersync/internal/ebook/container"
	"readersync/internal/ebook/format"
	"readersync/internal/plain"
	"readersync/internal/storage/safefile"
)

// stage turns checked books into a change, and hands that to the batch.
func (r *run) stage(ctx context.Context, j job, books []container.Book, scratch *Scratch) (err error) {
	c := &change{Key: j.key}
	defer func() {
		for _, book := range books {
			arriving := slices.ContainsFunc(c.Arrivals, func(a arrival) bool { return a.From == book.File.Name() })
			if err != nil || !arriving {
				book.File.Discard()
			}
		}
	}()
	old, next := slices.Clone(j.record.Files), j.record
	next.Files, next.Failure, next.Title = nil, nil, j.book.Title
	for _, book := range books {
		f := file{Format: book.Format, Member: book.Member}
		if f.content, err = contentOf(book.File.Reader()); err != nil {
			return err
		}
		if at := slices.IndexFunc(old, func(o file) bool { return o.Member == f.Member && o.Format == f.Format }); at >= 0 {
			f, err = r.stageOver(c, j, book.File, f, old[at], scratch)
			old = slices.Delete(old, at, at+1)
		} else {
			f, err = r.stageNew(c, j, book.File, f, j.bookStem(f, slices.Concat(next.Files, old)))
		}
		if err != nil {
			return err
		}
		next.Files = append(next.Files, f)
	}
	if c.Departures, err = r.departures("", j.record, old); err != nil {
		return err
	}
	next.Sources[r.source.ID] = versionOf(j.book.Entry, inFormatsOf(next, j.offers))
	c.Record = &next
	thumb := r.fetchThumbnail(ctx, r.source.Files, j.key, j.book.Entry)
	if thumb != nil {
		c.cover = thumb.data
	}
	c.done = r.announce(c.Arrivals, len(c.Departures) > 0, j.book.Title)
	r.batcher.queue <- batchItem{change: c, thumb: thumb}
	return nil
}

// memberName only tells a bundle's books apart; their folder is the entry's.
func memberName(member string) string {
	const maxLength = 40
	base := path.Base(strings.ReplaceAll(member, `\`, "/"))
	base = strings.TrimSuffix(strings.TrimSuffix(base, path.Ext(base)), "."+string(format.KEPUB))
	return safefile.Name(plain.Shorten(base, maxLength))
}

// bookStem adds a bundle member's name, numbered if a sibling has the same.
func (j job) bookStem(f file, siblings []file) string {
	if f.Member == "" {
		return j.stem
	}
	const maxEntryLength = 60
	named := path.Join(path.Dir(j.stem), safefile.Name(plain.Shorten(path.Base(j.stem), maxEntryLength)+" - "+memberName(f.Member)))
	stem := named
	taken := func(sibling file) bool {
		folded := safefile.Fold(sibling.stem())
		return folded == safefile.Fold(stem) || folded == safefile.Fold(marked(stem, j.key))
	}
	for number := 2; slices.ContainsFunc(siblings, taken); number++ {
		stem = fmt.Sprintf("%s (%d)", named, number)
	}
	return stem
}

func (r *run) stageNew(c *change, j job, temp *safefile.Temp, f file, stem string) (file, error) {
	found, adopted, err := r.adopt(j.key, f, stem, func(there *io.SectionReader) bool { return format.SameWork(there, temp.Reader()) })
	if err != nil || adopted {
		return found, err
	}
	choices := []string{stem, marked(stem, j.key)}
	if !j.firstOfName {
		choices = choices[1:]
	}
	if f, err = r.freeName(j.key, f, choices...); err != nil {
		return f, err
	}
	return f, c.bring(temp, f, nil)
}

// stageOver replaces a recorded file, under the same name.
func (r *run) stageOver(c *change, j job, temp *safefile.Temp, f, old file, scratch *Scratch) (file, error) {
	f.Name, f.Stored = old.Name, old.Stored
	switch present := r.exists(old.path()); {
	case !present && r.source.ByHand:
		return f, c.bring(temp, f, nil)
	case !present, f.content == old.content, r.untouched(old) != nil:
		return old, nil
	}
	if r.device.Reading(r.library, old.path()) == devices.Unknown {
		if err := r.copyToTrash(j.record, old, scratch); err != nil {
			return f, err
		}
	}
	return f, c.bring(temp, f, &old)
}

// bring flushes a file and adds its arrival to the change.
func (c *change) bring(temp *safefile.Temp, f file, replaces *file) error {
	if err := errors.Join(temp.Flush(), temp.Close()); err != nil {
		return err
	}
	c.Arrivals = append(c.Arrivals, arrival{From: temp.Name(), File: f, Replaces: replaces})
	return nil
}

// announce reports a change's files once it is committed.
func (r *run) announce(arrivals []arrival, superseding bool, title string) func(error) {
	return func(err error) {
		if !reportOutcome(r.source.Report, title, err) {
			return
		}
		for _, a := range arrivals {
			kind := Added
			if a.Replaces != nil || superseding {
				kind = Updated
			}
			r.source.Report(Event{Kind: kind, Title: title, Name: a.File.Name})
		}
	}
}

// reportOutcome tells of a commit's trouble, and returns whether its files moved.
func reportOutcome(report func(Event), title string, err error) bool {
	switch {
	case err == nil:
		return true
	case errors.As(err, new(deviceError)):
		report(Event{Kind: Noted, Title: title, Text: "the reader's own library could not be updated: " + err.Error()})
		return true
	case isOwnersChoice(err):
		report(Event{Kind: Skipped, Title: title, Text: err.Error() + ", so it stays as it is"})
	default:
		report(Event{Kind: Failed, Title: title, Text: err.Error()})
	}
	return false
}
