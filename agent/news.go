package agent

import (
	"context"
	"slices"

	"readersync/internal/config"
	"readersync/internal/news"
	"readersync/opds"
)

func (p *pass) openDesk() {
	p.desk = &news.Desk{
		Shelf: p.shelf, Library: p.library, Device: p.device.Info(), Fitter: p.fitter,
		Now: p.started.In(p.zone()), ReadOnly: p.readOnly, Reserve: p.config.MinFree,
	}
}

// feedOf hands a source over to the news desk.
func (p *pass) feedOf(run *sourceRun) *news.Feed {
	run.feed = news.Feed{
		Source: run.source, Get: run.session, Report: run.onEvent, Typed: run.typed, Redact: run.redact, Clean: run.clean,
		NamedByDocument: run.namedByDocument, Renamed: run.rename, Waiting: run.pages,
		Shelve: func(ctx context.Context, books []opds.Book) { p.shelveEnclosures(ctx, run, books) },
	}
	return &run.feed
}

// publishPapers makes the editions of the feeds among runs.
func (p *pass) publishPapers(ctx context.Context, runs []*sourceRun) {
	roster := news.Roster{
		Sources: slices.Clone(p.config.Sources),
		IsFeed:  func(id string) bool { return p.history.Sources[id].Kind == feedKind },
	}
	for _, run := range p.runs {
		roster.Sources = append(roster.Sources, run.source)
	}
	var feeds []*news.Feed
	for _, run := range runs {
		feeds = append(feeds, &run.feed)
	}
	p.desk.Publish(ctx, feeds, roster)
	for _, run := range runs {
		run.Stories = run.feed.Stories
	}
}

func (p *pass) shelveEnclosures(ctx context.Context, run *sourceRun, books []opds.Book) {
	source := p.shelfSource(run, listOf(books...))
	// The feed's other settings are for its editions.
	source.Settings = config.Settings{Limit: config.All, Formats: run.source.Formats, Convert: run.source.Convert}
	source.Reissues = true
	if _, err := p.shelf.Sync(ctx, source); err != nil && ctx.Err() == nil {
		run.failPart(err)
	}
}
