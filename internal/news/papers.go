package news

import (
	"context"
	"slices"
	"sync"

	"readersync/internal/config"
	"readersync/internal/news/stories"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

// papers remembers what was found in the editions of papers that have a feed with no record.
type papers struct {
	sync.Mutex
	recovered map[string]map[string]stories.Marks
}

func (d *Desk) recoverTold(f *Feed) (stories.Marks, error) {
	d.papers.Lock()
	defer d.papers.Unlock()
	name := safefile.Fold(f.Source.Edition)
	if d.papers.recovered[name] == nil {
		told, err := d.Shelf.AdoptEditions(shelf.Paper{Name: f.Source.Edition, Settings: f.Source.Settings})
		if err != nil {
			return nil, err
		}
		if d.papers.recovered == nil {
			d.papers.recovered = map[string]map[string]stories.Marks{}
		}
		d.papers.recovered[name] = told
	}
	return d.papers.recovered[name][f.Source.ID], nil
}

// SamePaper tells whether two names are those of one paper.
func SamePaper(a, b string) bool { return safefile.Fold(a) == safefile.Fold(b) }

// Publish makes one edition for each paper that has new stories.
func (d *Desk) Publish(ctx context.Context, all []*Feed, roster Roster) {
	waiting := slices.DeleteFunc(slices.Clone(all), func(f *Feed) bool { return f.gathered == nil })
	for len(waiting) > 0 {
		name := waiting[0].Source.Edition
		var sections, rest []*Feed
		for _, f := range waiting {
			if SamePaper(f.Source.Edition, name) {
				sections = append(sections, f)
			} else {
				rest = append(rest, f)
			}
		}
		if ctx.Err() == nil && d.Library.Present() == nil {
			d.publish(ctx, roster.paperOf(sections[0]), sections)
		}
		for _, f := range sections {
			f.gathered.spool.Discard()
			f.gathered = nil
		}
		waiting = rest
	}
}

// paperOf counts in the feeds that are not in this pass.
func (r Roster) paperOf(first *Feed) shelf.Paper {
	paper := shelf.Paper{Name: first.Source.Edition, Settings: first.Source.Settings, Report: first.Report}
	// The first feed's settings count, even in a pass that it failed or sat out.
	if at := slices.IndexFunc(r.Sources, func(source config.Source) bool {
		return source.ID == first.Source.ID || SamePaper(source.Edition, paper.Name) && r.IsFeed(source.ID)
	}); !first.Typed {
		paper.Settings = r.Sources[at].Settings
	}
	for _, source := range r.Sources {
		paper.Others = append(paper.Others, source.Edition)
		if SamePaper(source.Edition, paper.Name) && !slices.Contains(paper.Feeds, source.ID) {
			paper.Feeds = append(paper.Feeds, source.ID)
		}
	}
	return paper
}

func (d *Desk) publish(ctx context.Context, paper shelf.Paper, sections []*Feed) {
	told := map[string]stories.Marks{}
	for _, f := range sections {
		if len(f.gathered.enclosures) > 0 {
			f.Shelve(ctx, f.gathered.enclosures)
		}
		if f.gathered.marks != nil {
			told[f.Source.ID] = f.gathered.marks
		}
	}
	filled, err := d.selectStories(paper, sections)
	if err == nil && len(filled) == 0 {
		if err = d.Shelf.RecordTold(told); err == nil {
			d.Shelf.ExpireEditions(paper)
		}
	}
	if err != nil {
		sections[0].Report(shelf.Event{Kind: shelf.Failed, Text: err.Error()})
	}
	if len(filled) == 0 {
		return
	}
	// The edition counts once, under its first section.
	added := false
	paper.Report = func(e shelf.Event) {
		added = added || e.Kind == shelf.Added
		filled[0].Report(e)
	}
	date := d.Now
	d.Shelf.AddEdition(ctx, paper, shelf.Issue{Date: date, Told: told, Write: d.editionWriter(ctx, paper.Name, date, filled)})
	for _, f := range filled {
		if f.Unpublished = !added; added {
			f.Stories = len(f.gathered.fresh)
		}
	}
}

// selectStories leaves each section the newest of its stories that no other
// feed of the paper has carried, and returns the sections that have any.
func (d *Desk) selectStories(paper shelf.Paper, sections []*Feed) ([]*Feed, error) {
	filled := slices.DeleteFunc(slices.Clone(sections), func(f *Feed) bool { return len(f.gathered.fresh) == 0 })
	if len(filled) == 0 {
		return nil, nil
	}
	for _, feed := range paper.Feeds {
		told, _, err := d.Shelf.Told(feed)
		if err != nil {
			return nil, err
		}
		for _, f := range filled {
			if f.Source.ID != feed {
				f.gathered.fresh = stories.Untold(f.gathered.fresh, told)
			}
		}
	}
	var chosen stories.Marks
	for _, f := range filled {
		f.gathered.fresh = newest(stories.Untold(f.gathered.fresh, chosen), f.newsLimit())
		chosen = append(chosen, stories.MarksOf(f.gathered.fresh)...)
	}
	return slices.DeleteFunc(filled, func(f *Feed) bool { return len(f.gathered.fresh) == 0 }), nil
}
