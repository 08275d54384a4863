package news

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"math"
	"slices"

	"readersync/internal/ebook/format"
	"readersync/internal/news/edition"
	"readersync/internal/news/intake"
	"readersync/internal/news/spool"
	"readersync/internal/news/stories"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

// Publish makes one edition for each paper that has new stories. All of them
// are fetched before any is set, so that the radio is needed only at the start.
func (d *Desk) Publish(ctx context.Context, all []*Feed, roster Roster) {
	papers := roster.papersOf(all)
	if len(papers) == 0 {
		return
	}
	mayGoOn := func() bool { return ctx.Err() == nil && d.Library.Present() == nil }
	batch := d.newBatch(ctx, papers[0].Report)
	defer batch.Close()
	for _, p := range papers {
		defer p.discard()
		if mayGoOn() {
			p.failure = d.takeIn(p, batch)
		}
	}
	fetchFailure := batch.Fetch()
	for _, f := range all {
		if f.gathered != nil && len(f.gathered.enclosures) > 0 && mayGoOn() {
			f.Shelve(ctx, f.gathered.enclosures)
		}
	}
	for _, p := range papers {
		if len(p.filled()) > 0 {
			p.failure = cmp.Or(p.failure, fetchFailure)
		}
		if mayGoOn() {
			d.publish(ctx, p)
		}
	}
}

func (d *Desk) newBatch(ctx context.Context, report func(shelf.Event)) *intake.Batch {
	free, err := d.Library.Free()
	if err != nil {
		free = math.MaxInt64 // The writes will tell.
	}
	return intake.New(ctx, intake.Options{
		Screen: d.Device.Screen, JPEGOnly: d.Device.Edition == format.MOBI, Fitter: d.Fitter,
		Volume: d.Library, NewRoom: func() spool.Room { return d.Shelf.NewScratch(report) }, Spare: free - d.Reserve,
	})
}

func (d *Desk) takeIn(p *paper, batch *intake.Batch) error {
	if err := d.selectStories(p); err != nil || d.ReadOnly {
		return err
	}
	for _, f := range p.filled() {
		if err := d.addStories(f, batch); err != nil {
			return err
		}
	}
	return nil
}

// filled returns the sections that have stories to print.
func (p *paper) filled() []*Feed {
	return slices.DeleteFunc(slices.Clone(p.sections), func(f *Feed) bool { return len(f.gathered.fresh) == 0 })
}

func (p *paper) discard() {
	for _, f := range p.sections {
		f.gathered.spool.Discard()
		f.gathered = nil
	}
}

func (d *Desk) publish(ctx context.Context, p *paper) {
	done := false
	if p.failure == nil {
		done, p.failure = d.deliver(ctx, p)
	}
	if p.failure != nil {
		p.Report(shelf.Event{Kind: shelf.Failed, Text: p.failure.Error(), Cause: p.failure})
	}
	for _, f := range p.sections {
		if !done {
			f.Unpublished = len(f.gathered.fresh) > 0
		} else if f.Stories = len(f.gathered.fresh); !d.ReadOnly {
			if err := d.saveWaiting(f); err != nil {
				f.note("the list of its waiting stories could not be saved: "+err.Error(), err)
			}
		}
	}
}

// deliver shelves the paper's edition, if it has stories, and records what its feeds are done with.
func (d *Desk) deliver(ctx context.Context, p *paper) (done bool, err error) {
	told := map[string]stories.Marks{}
	for _, f := range p.sections {
		f.holdBack()
		marks := append(stories.MarksOf(f.gathered.fresh), f.gathered.marks...)
		if f.gathered.marks != nil && (f.Held == 0 || marks.HasStories()) {
			told[f.Source.ID] = marks
		}
	}
	filled := p.filled()
	if len(filled) == 0 {
		if err = d.Shelf.RecordTold(told); err == nil {
			d.Shelf.ExpireEditions(p.Paper)
		}
		return err == nil, err
	}
	// The edition counts once, under its first section.
	series := p.Paper
	series.Report = func(e shelf.Event) {
		done = done || e.Kind == shelf.Added
		filled[0].Report(e)
	}
	d.Shelf.AddEdition(ctx, series, shelf.Issue{Date: d.Now, Told: told, Write: func(out io.Writer, scratch *shelf.Scratch, memo []byte) ([]byte, error) {
		spec := d.editionSpec(p.Name, scratch)
		spec.Memo = memo
		return write(ctx, out, spec, filled)
	}})
	return done, nil
}

func (d *Desk) editionSpec(title string, scratch *shelf.Scratch) edition.Spec {
	return edition.Spec{
		Title: title, ID: newUUID(), Date: d.Now, Format: d.Device.Edition, Screen: d.Device.Screen, Fitter: d.Fitter,
		NewTemp: func() (*safefile.Temp, error) { return scratch.NewTemp(-1) },
	}
}

// write sets the sections' items, and returns the cover.
func write(ctx context.Context, out io.Writer, spec edition.Spec, sections []*Feed) ([]byte, error) {
	var items []*intake.Item
	var owners []*Feed
	for _, f := range sections {
		items, owners = append(items, f.gathered.items...), append(owners, slices.Repeat([]*Feed{f}, len(f.gathered.items))...)
	}
	result, err := edition.Write(ctx, out, spec, items)
	for _, warning := range result.Warnings {
		owners[warning.Item].note(warning.Text, warning.Cause)
	}
	return result.Cover, err
}

func newUUID() string {
	var id [16]byte
	_, _ = rand.Read(id[:]) // It cannot fail.
	id[6], id[8] = id[6]&0x0f|0x40, id[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}
