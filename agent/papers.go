package agent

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

func (p *pass) recoverTold(run *sourceRun) (stories.Marks, error) {
	p.papers.Lock()
	defer p.papers.Unlock()
	name := safefile.Fold(run.source.Edition)
	if p.papers.recovered[name] == nil {
		told, err := p.shelf.AdoptEditions(shelf.Paper{Name: run.source.Edition, Settings: run.source.Settings})
		if err != nil {
			return nil, err
		}
		if p.papers.recovered == nil {
			p.papers.recovered = map[string]map[string]stories.Marks{}
		}
		p.papers.recovered[name] = told
	}
	return p.papers.recovered[name][run.source.ID], nil
}

func samePaper(a, b string) bool { return safefile.Fold(a) == safefile.Fold(b) }

// publishNews makes one edition for each paper that has new stories.
func (p *pass) publishNews(ctx context.Context) {
	waiting := slices.DeleteFunc(slices.Clone(p.runs), func(run *sourceRun) bool { return run.news == nil })
	for len(waiting) > 0 {
		name := waiting[0].source.Edition
		var sections, rest []*sourceRun
		for _, run := range waiting {
			if samePaper(run.source.Edition, name) {
				sections = append(sections, run)
			} else {
				rest = append(rest, run)
			}
		}
		if ctx.Err() == nil && p.library.Present() == nil {
			p.publish(ctx, sections)
		}
		for _, run := range sections {
			run.news.spool.Discard()
			run.news = nil
		}
		waiting = rest
	}
}

// paperOf counts in the feeds that are not in this pass.
func (p *pass) paperOf(first *sourceRun) shelf.Paper {
	paper := shelf.Paper{Name: first.source.Edition, Settings: first.source.Settings, Report: first.hear}
	sources := slices.Clone(p.config.Sources)
	for _, run := range p.runs {
		sources = append(sources, run.source)
	}
	// The first feed's settings count, even in a pass that it failed or sat out.
	if at := slices.IndexFunc(sources, func(source config.Source) bool {
		return source.ID == first.source.ID || samePaper(source.Edition, paper.Name) && p.history.Sources[source.ID].Kind == feedKind
	}); !first.typed {
		paper.Settings = sources[at].Settings
	}
	for _, source := range sources {
		paper.Others = append(paper.Others, source.Edition)
		if samePaper(source.Edition, paper.Name) && !slices.Contains(paper.Feeds, source.ID) {
			paper.Feeds = append(paper.Feeds, source.ID)
		}
	}
	return paper
}

func (p *pass) publish(ctx context.Context, sections []*sourceRun) {
	paper := p.paperOf(sections[0])
	told := map[string]stories.Marks{}
	for _, run := range sections {
		p.shelveEnclosures(ctx, run)
		if run.news.marks != nil {
			told[run.source.ID] = run.news.marks
		}
	}
	filled, err := p.selectStories(paper, sections)
	if err == nil && len(filled) == 0 {
		if err = p.shelf.RecordTold(told); err == nil {
			p.shelf.ExpireEditions(paper)
		}
	}
	if err != nil {
		sections[0].failPart(err)
	}
	if len(filled) == 0 {
		return
	}
	// The edition counts once, under its first section.
	lead := filled[0]
	before := lead.Added
	paper.Report = lead.hear
	date := p.started.In(p.zone())
	p.shelf.AddEdition(ctx, paper, shelf.Issue{Date: date, Told: told, Write: p.editionWriter(ctx, paper.Name, date, filled)})
	for _, run := range filled {
		if run.unpublished = lead.Added == before; !run.unpublished {
			run.Stories = len(run.news.fresh)
		}
	}
}

// selectStories leaves each section the newest of its stories that no other
// feed of the paper has carried, and returns the sections that have any.
func (p *pass) selectStories(paper shelf.Paper, sections []*sourceRun) ([]*sourceRun, error) {
	filled := slices.DeleteFunc(slices.Clone(sections), func(run *sourceRun) bool { return len(run.news.fresh) == 0 })
	if len(filled) == 0 {
		return nil, nil
	}
	for _, feed := range paper.Feeds {
		told, _, err := p.shelf.Told(feed)
		if err != nil {
			return nil, err
		}
		for _, run := range filled {
			if run.source.ID != feed {
				run.news.fresh = stories.Untold(run.news.fresh, told)
			}
		}
	}
	var chosen stories.Marks
	for _, run := range filled {
		run.news.fresh = newest(stories.Untold(run.news.fresh, chosen), run.newsLimit())
		chosen = append(chosen, stories.MarksOf(run.news.fresh)...)
	}
	return slices.DeleteFunc(filled, func(run *sourceRun) bool { return len(run.news.fresh) == 0 }), nil
}
