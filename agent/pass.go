package agent

import (
	"context"
	"errors"
	"slices"

	"readersync/internal/config"
	"readersync/internal/news"
	"readersync/internal/storage/layout"
	"readersync/internal/web"
	"readersync/internal/web/pagecache"
)

var errStopped = errors.New("the sync was stopped; the next one goes on from here")

// pass is one run over some sources.
type pass struct {
	*workspace
	*messages
	calendar  *calendar
	attendant *attendant
	lines     *addressList
	pages     *pagecache.Cache
	desk      *news.Desk
	// dueOnly also binds the feeds that catalogs name.
	dueOnly, byHand, confirmRemovals bool

	// tallies is in the order of the report, and runs are those that use the network.
	tallies []*tally
	runs    []*sourceRun
	// later is what the shelf has left for the end of the pass.
	later []func(context.Context)
	// pick is set when the pass is for one book.
	pick *pick
}

func (a *Agent) startPass(settings *config.Config, readOnly bool, observer func(Event)) (*pass, error) {
	w, err := a.openWorkspace(settings, readOnly)
	if err != nil {
		return nil, err
	}
	p := &pass{
		workspace: w, messages: &messages{observer: observer, warnings: []string{}}, attendant: newAttendant(w),
		calendar: &calendar{history: readHistory(w.state), now: a.options.Now().Round(0), zone: w.zone},
		pages:    pagecache.New(w.state, layout.Pages, a.options.Now, readOnly),
	}
	p.lines = &addressList{pass: p}
	p.pages.Reserve, p.onWarning = settings.MinFree, p.warn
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
	source.CatalogHint = source.CatalogHint || p.calendar.past(source).Kind == catalogKind
	run := &sourceRun{tally: p.newTally(source.Name), pass: p, source: source, finished: make(chan struct{})}
	p.tallies, p.runs = append(p.tallies, run.tally), append(p.runs, run)
	return run
}

// work puts first what a short spell of Wi-Fi should bring: the papers, then
// every catalog's small books, then the feeds that catalogs name, and last the large books.
func (p *pass) work(ctx context.Context) error {
	if len(p.runs) == 0 {
		return nil
	}
	defer p.options.HTTP.Close()
	if err := p.prepareShelf(); err != nil {
		return err
	}
	p.openDesk()
	first := p.runs
	p.runAll(ctx, first)
	p.enlistListed(first)
	p.runAll(ctx, p.runs[len(first):])
	p.publishPapers(ctx, p.runs)
	p.bringLargeBooks(ctx)
	p.lines.record()
	if ctx.Err() != nil {
		return errStopped
	}
	if !p.byHand {
		p.warnOfDamage()
	}
	return p.library.Present()
}

func (p *pass) prepareShelf() error {
	if p.shelf != nil {
		return nil
	}
	if err := p.openShelf(); err != nil {
		return err
	}
	if p.shelf.Rebuilt() {
		p.warn(layout.StateDB + " was damaged, so it was set aside; the books and editions that are here are taken up again")
	}
	return p.followMoves()
}

func (p *pass) bringLargeBooks(ctx context.Context) {
	if len(p.later) > 0 && ctx.Err() == nil {
		p.attendant.showArrivals()
	}
	for _, rest := range p.later {
		rest(ctx)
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
