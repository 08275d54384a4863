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
		Now: p.calendar.now.In(p.zone()), ReadOnly: p.readOnly, Reserve: p.config.MinFree,
	}
}

// asFeed hands a source over to the news desk.
func (run *sourceRun) asFeed() *news.Feed {
	run.feed = news.Feed{
		Source: run.source, Get: run.session, Report: run.onEvent, Typed: run.typed, Redact: run.redact, Clean: run.clean,
		NamedByDocument: run.namedByDocument, Renamed: run.rename, Waiting: run.pages,
		Shelve: func(ctx context.Context, books []opds.Book) { run.shelveEnclosures(ctx, books) },
	}
	return &run.feed
}

// publishPapers makes the editions of the feeds among runs.
func (p *pass) publishPapers(ctx context.Context, runs []*sourceRun) {
	roster := news.Roster{
		Sources: slices.Clone(p.config.Sources),
		IsFeed:  func(id string) bool { return p.calendar.Sources[id].Kind == feedKind },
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

func (run *sourceRun) shelveEnclosures(ctx context.Context, books []opds.Book) {
	source := run.forShelf(listOf(books...))
	// The feed's other settings are for its editions.
	source.Settings = config.Settings{Limit: config.All, Formats: run.source.Formats, Convert: run.source.Convert}
	source.Reissues = true
	if _, err := run.pass.shelf.Sync(ctx, source); err != nil && ctx.Err() == nil {
		run.failPart(err)
	}
}
