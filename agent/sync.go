package agent

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/storage/safefile"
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
	return p.finish(ctx, report, err, !request.Background && !request.Due)
}

func (p *pass) sync(ctx context.Context, request SyncRequest) (Report, error) {
	if waiting := p.waitingFor(ctx, request); waiting != "" {
		p.warn(waiting)
		p.attendant.leave()
		report := p.report()
		report.Waiting, report.Outlook = waiting, p.outlook()
		return report, p.writeStatusLog()
	}
	if err := p.connectAndReadLists(ctx); err != nil {
		return Report{}, err
	}
	p.warnOfSettings()
	if err := p.choose(request.Names); err != nil {
		return Report{}, err
	}
	err := p.work(ctx)
	p.attendant.leave()
	if err != nil {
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
	report.Next, report.Outlook = p.calendar.nextDue(p.config.Sources), p.outlook()
	return report, nil
}

// connectAndReadLists goes by the lists' last copies to tell whether Wi-Fi is
// needed, and reads them again if that brought it up.
func (p *pass) connectAndReadLists(ctx context.Context) error {
	hasLists := len(p.config.Unfetched) > 0
	readLists := func() error {
		if !hasLists {
			return nil
		}
		defer p.hideSecrets()
		return p.readRemoteLists(ctx)
	}
	if err := readLists(); err != nil {
		return err
	}
	if p.needsNetwork(hasLists) && p.attendant.begin(ctx).Attempted {
		return readLists()
	}
	return nil
}

func (w *workspace) waitingFor(ctx context.Context, request SyncRequest) string {
	if !request.Background || request.DryRun {
		return ""
	}
	if percent, charging, known := w.device.Battery(); known && !charging && percent < w.config.MinBattery {
		return fmt.Sprintf("the battery is below %d%% (minBattery), so syncing waits; charge the reader", w.config.MinBattery)
	}
	if devices.InUseByPC(ctx, w.device) {
		return "a PC is using the reader's storage, so syncing waits; unplug the reader"
	}
	return ""
}

// remember puts this pass's results in the history. In the background, being offline is not even news.
func (p *pass) remember(background bool) {
	offline := p.offline()
	if offline && background {
		p.warnings = append(p.warnings, "There was no network at the last try; syncing goes on when there is.")
		return
	}
	p.calendar.record(p.config.Sources, p.runs, offline)
	if !p.config.Partial {
		p.calendar.forgetUnlisted(p.config.Sources, p.runs)
	}
}

func (p *pass) save() error {
	if len(p.runs) > 0 && !p.config.Partial {
		keep := []string{listsID}
		for id := range p.calendar.Sources {
			keep = append(keep, id)
		}
		_ = p.pages.Prune(keep) // Only room is at stake.
	}
	return cmp.Or(p.calendar.write(p.state), p.writeStatusLog())
}
