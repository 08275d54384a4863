package news

import (
	"context"
	"slices"

	"readersync/internal/news/stories"
	"readersync/shelf"
)

// Publish makes one edition for each paper that has new stories.
func (d *Desk) Publish(ctx context.Context, all []*Feed, roster Roster) {
	for _, p := range roster.papersOf(all) {
		if ctx.Err() == nil && d.Library.Present() == nil {
			d.publish(ctx, p)
		}
		for _, f := range p.sections {
			f.gathered.spool.Discard()
			f.gathered = nil
		}
	}
}

func (d *Desk) publish(ctx context.Context, p *paper) {
	err := d.selectStories(p)
	told := map[string]stories.Marks{}
	for _, f := range p.sections {
		if len(f.gathered.enclosures) > 0 {
			f.Shelve(ctx, f.gathered.enclosures)
		}
		if f.gathered.marks != nil {
			told[f.Source.ID] = append(stories.MarksOf(f.gathered.fresh), f.gathered.marks...)
		}
	}
	filled := slices.DeleteFunc(slices.Clone(p.sections), func(f *Feed) bool { return err != nil || len(f.gathered.fresh) == 0 })
	if err == nil && len(filled) == 0 {
		if err = d.Shelf.RecordTold(told); err == nil {
			d.Shelf.ExpireEditions(p.Paper)
		}
	}
	if err != nil {
		p.Report(shelf.Event{Kind: shelf.Failed, Text: err.Error()})
	}
	if len(filled) == 0 {
		return
	}
	added := false
	p.Report = func(e shelf.Event) {
		added = added || e.Kind == shelf.Added
		filled[0].Report(e)
	}
	d.Shelf.AddEdition(ctx, p.Paper, shelf.Issue{Date: d.Now, Told: told, Write: d.editionWriter(ctx, p.Name, d.Now, filled)})
	for _, f := range filled {
		if f.Unpublished = !added; added {
			f.Stories = len(f.gathered.fresh)
		}
	}
}
