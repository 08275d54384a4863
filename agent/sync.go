package agent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"readersync/internal/config"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

// SyncRequest asks for one pass.
type SyncRequest struct {
	// Names are those of sources or top-level folders. None means all.
	Names []string
	// DryRun reports what would happen, and writes nothing.
	DryRun bool
	// Due takes only the sources whose schedule and server hints say so.
	Due bool
	// ConfirmRemovals lets `mirror` remove most or all of a source's books.
	ConfirmRemovals bool
	// Background waits for the battery, makes no missing library, and never
	// interrupts the reader.
	Background bool
	// LastGood is a file in which to keep a copy of a usable OPML file, and to
	// run from when the owner's is broken.
	LastGood string
	// Observe hears of the pass as it goes, one event at a time.
	Observe func(Event)
}

// Sync runs one pass. Sources that fail are in the report; an error means that
// the pass could not start or was cut short.
func (a *Agent) Sync(ctx context.Context, request SyncRequest) (Report, error) {
	settings, broken, err := a.readConfig(ctx, request.LastGood)
	if err != nil {
		if !errors.Is(err, config.ErrMissing) && !request.DryRun {
			a.logRefusal(broken)
		}
		return Report{}, err
	}
	if !request.Background && !request.DryRun {
		if err := safefile.MakeFolder(a.options.Library); err != nil {
			return Report{}, err
		}
	}
	p, err := a.startPass(settings, request.DryRun, request.Observe)
	if err != nil {
		return Report{}, err
	}
	p.dueOnly, p.confirmRemovals = request.Due, request.ConfirmRemovals
	if broken != nil {
		p.warn(broken.Error() + "; until then the last good version of the file is used")
	} else if request.LastGood != "" && !request.DryRun {
		if err := keepLastGood(request.LastGood, settings.Data); err != nil {
			p.warn(err.Error())
		}
	}
	report, err := p.sync(ctx, request)
	err = cmp.Or(err, p.closeAndRefresh(ctx, !request.Background && !request.Due))
	report.Warnings = p.warnings
	return report, err
}

func (p *pass) sync(ctx context.Context, request SyncRequest) (Report, error) {
	if waiting := p.waitingFor(request); waiting != "" {
		p.warn(waiting)
		report := p.report()
		report.Waiting = waiting
		return report, p.writeStatusLog()
	}
	if len(p.config.Unfetched) > 0 {
		if err := p.readRemoteLists(ctx); err != nil {
			return Report{}, err
		}
		p.hideSecrets()
	}
	if err := p.choose(request.Names); err != nil {
		return Report{}, err
	}
	if err := p.work(ctx); err != nil {
		if ctx.Err() == nil && !p.readOnly {
			p.warnings = append(p.warnings, p.sentence(err.Error()))
			_ = p.writeStatusLog() // The storage may be the very cause.
		}
		return p.report(), err
	}
	p.remember(request.Background)
	if !p.readOnly {
		if err := p.save(); err != nil {
			p.warn("the result of this sync could not be saved: " + err.Error())
		}
	}
	report := p.report()
	report.Next = p.nextDue()
	return report, nil
}

func (p *pass) waitingFor(request SyncRequest) string {
	if !request.Background || request.DryRun {
		return ""
	}
	if percent, charging, known := p.device.Battery(); known && !charging && percent < p.config.MinBattery {
		return fmt.Sprintf("the battery is below %d%% (minBattery), so syncing waits; charge the reader", p.config.MinBattery)
	}
	return ""
}

// choose enlists the sources that this pass is for, and reports the OPML file's problems.
func (p *pass) choose(names []string) error {
	named := func(labels ...string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return isAmong(name, labels) })
	}
	if err := p.checkNames(names); err != nil {
		return err
	}
	for _, source := range p.config.Sources {
		switch asked := named(source.Name, source.Edition); {
		case len(names) > 0 && !asked, p.dueOnly && !p.due(source):
		case !asked && p.past(source).Gone:
			p.tallies = append(p.tallies, p.newTally(source.Name))
			p.tallies[len(p.tallies)-1].onEvent(shelf.Event{Kind: shelf.Skipped, Text: goneText})
		default:
			p.enlist(source)
		}
	}
	for _, problem := range p.config.Problems {
		switch {
		case len(names) > 0 && !named(problem.Source):
		case problem.Failed:
			t := p.newTally(cmp.Or(problem.Source, problem.File))
			t.failure, t.Failed, t.Problems = problem, 1, []string{p.sentence(problem.Error())}
			p.tallies = append(p.tallies, t)
			p.observe(Event{Kind: Problem, Text: t.Problems[0]})
		default:
			p.warn(problem.Error())
		}
	}
	if len(p.config.Sources)+len(p.config.Problems) == 0 {
		p.warn("the OPML file lists no catalog or feed yet; add one to it, or run readersync add URL")
	}
	return nil
}

// isAmong matches a name as it was typed.
func isAmong(name string, labels []string) bool {
	return slices.ContainsFunc(labels, func(label string) bool { return strings.EqualFold(strings.TrimSpace(name), label) })
}

func (p *pass) checkNames(names []string) error {
	var known []string
	for _, source := range p.config.Sources {
		known = append(known, source.Name, source.Edition)
	}
	for _, problem := range p.config.Problems {
		known = append(known, problem.Source)
	}
	for _, name := range names {
		if !isAmong(name, known) {
			return &UsageError{fmt.Errorf("no source or folder is named %q; run readersync status for the names", p.clean(name))}
		}
	}
	return nil
}

func (p *pass) save() error {
	if len(p.runs) > 0 && !p.config.Partial {
		keep := []string{listsID}
		for id := range p.history.Sources {
			keep = append(keep, id)
		}
		_ = p.pages.Prune(keep) // Only room is at stake.
	}
	return cmp.Or(p.history.write(p.state), p.writeStatusLog())
}
