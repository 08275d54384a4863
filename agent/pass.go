package agent

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"readersync/internal/config"
	"readersync/internal/news"
	"readersync/internal/storage/layout"
	"readersync/internal/web"
	"readersync/internal/web/pagecache"
	"readersync/internal/web/secret"
)

const sourcesAtOnce = 4

var errStopped = errors.New("the sync was stopped; the next one goes on from here")

// pass is one run over some sources.
type pass struct {
	*workspace
	started time.Time
	pages   *pagecache.Cache
	history history
	secrets secret.Redactor
	// dueOnly also binds the feeds that catalogs name.
	dueOnly, byHand, confirmRemovals bool

	// tallies is in the order of the report, and runs are those that use the network.
	tallies []*tally
	runs    []*sourceRun
	desk    *news.Desk

	mu       sync.Mutex
	observer func(Event)
	warnings []string
}

func (a *Agent) startPass(settings *config.Config, readOnly bool, observer func(Event)) (*pass, error) {
	w, err := a.openWorkspace(settings, readOnly)
	if err != nil {
		return nil, err
	}
	p := &pass{
		workspace: w, started: a.options.Now().Round(0), observer: observer, warnings: []string{},
		pages: pagecache.New(w.state, layout.Pages, a.options.Now, readOnly), history: readHistory(w.state),
	}
	p.pages.Reserve, p.onRefreshFailure = settings.MinFree, p.warn
	p.hideSecrets()
	return p, nil
}

func (p *pass) hideSecrets() {
	for _, source := range p.config.Sources {
		source.Access.Hide(&p.secrets)
	}
}

func (p *pass) enlist(source config.Source) *sourceRun {
	source.Access.Hide(&p.secrets)
	// A shelf that has been emptied may show no sign of being a catalog.
	source.CatalogHint = source.CatalogHint || p.past(source).Kind == catalogKind
	run := &sourceRun{tally: p.newTally(source.Name), source: source, finished: make(chan struct{})}
	p.tallies, p.runs = append(p.tallies, run.tally), append(p.runs, run)
	return run
}

// work syncs the enlisted sources, then the feeds that their catalogs name,
// and then makes the editions.
func (p *pass) work(ctx context.Context) error {
	if len(p.runs) == 0 {
		return nil
	}
	defer p.options.HTTP.Close()
	if err := p.openShelf(); err != nil {
		return err
	}
	if p.shelf.Rebuilt() {
		p.warn(layout.StateDB + " was damaged, so it was set aside; the books and editions that are here are taken up again")
	}
	p.openDesk()
	first := p.runs
	p.runAll(ctx, first)
	for _, run := range first {
		p.enlistListed(run)
	}
	p.runAll(ctx, p.runs[len(first):])
	p.publishNews(ctx)
	if ctx.Err() != nil {
		return errStopped
	}
	return p.library.Present()
}

// runAll reads several sources at once. Catalogs then take turns, in the order
// of the OPML file, so that a book listed by two always lands in one place.
func (p *pass) runAll(ctx context.Context, runs []*sourceRun) {
	slots := make(chan struct{}, sourcesAtOnce)
	if p.readOnly {
		// A dry run keeps no copies, so a catalog that waited would hold a connection.
		slots = make(chan struct{}, 1)
	}
	for i, run := range runs {
		slots <- struct{}{}
		go func() {
			defer func() { close(run.finished); <-slots }()
			if ctx.Err() != nil || p.library.Present() != nil {
				return
			}
			if err := p.runSource(ctx, run, func() { waitFor(runs[:i]) }); err != nil && ctx.Err() == nil {
				run.fail(err)
			}
		}()
	}
	waitFor(runs)
}

func waitFor(runs []*sourceRun) {
	for _, run := range runs {
		<-run.finished
	}
}

// offline tells a missing network from failing servers.
func (p *pass) offline() bool {
	return len(p.runs) > 0 && !slices.ContainsFunc(p.runs, func(run *sourceRun) bool { return web.KindOf(run.failure) != web.Offline })
}

func (p *pass) report() Report {
	report := Report{Sources: []SourceReport{}, Warnings: p.warnings, Offline: p.offline(), NothingDone: len(p.tallies) > 0}
	for _, t := range p.tallies {
		report.add(t.Counts)
		report.Sources = append(report.Sources, t.report())
		report.NothingDone = report.NothingDone && t.failure != nil
	}
	return report
}
