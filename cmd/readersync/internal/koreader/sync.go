package koreader

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"readersync/agent"
	"readersync/internal/config/schedule"
	"readersync/internal/service"
	"readersync/internal/storage/safefile"
)

const (
	// longestPass is the limit on the plugin's hold on standby.
	longestPass = time.Hour
	lookEvery   = 500 * time.Millisecond
	// patience is how long the service may take to start a pass that is due.
	patience = 20 * time.Second
)

// Sync has the service do a pass if it runs, and else does one itself. One that
// the owner did not ask for takes what is due, and speaks only if something arrived.
func (p Plugin) Sync(ctx context.Context, asked bool) error {
	ctx, cancel := context.WithTimeout(ctx, longestPass)
	defer cancel()
	engine := agent.New(p.Options)
	before, err := engine.Status(ctx)
	if err != nil {
		return err
	}
	o, trouble := p.Options, ""
	switch found := service.Find(service.Options{Library: o.Library, Device: o.Device, Host: o.Host}); {
	case !found.Running():
		trouble, err = p.syncAlone(ctx, engine, asked)
	case asked:
		if err = found.SyncNow(); err == nil {
			_, err = found.AwaitAnswer(ctx)
		}
	default:
		if err = found.Poke(); err == nil {
			err = p.awaitService(ctx, engine, before)
		}
	}
	after, _ := engine.Status(context.WithoutCancel(ctx)) // Without it, nothing is known to have arrived.
	counts := countsSince(before, after)
	if counts.Added+counts.Updated+counts.Removed > 0 {
		p.print("refresh", "")
	}
	switch {
	case ctx.Err() != nil:
		p.print("refresh", "") // A pass that is stopped records no result.
	case asked && counts.Failed > 0:
		p.Say(fmt.Sprintf("readersync: %s. Status says why.", counts))
	case asked && trouble != "":
		p.Say(trouble)
	case err != nil:
		return err
	case asked || counts.Added+counts.Updated > 0:
		counts.Skipped, counts.Failed = 0, 0
		p.print("note", "readersync: "+counts.String())
	}
	return nil
}

// syncAlone runs in the background's way even when asked, as the reader's own
// library must not come forward over KOReader. It returns why nothing was tried.
func (p Plugin) syncAlone(ctx context.Context, engine *agent.Agent, asked bool) (string, error) {
	report, err := engine.Sync(ctx, agent.SyncRequest{Due: !asked, Background: true, Observe: func(e agent.Event) {
		if e.Kind == agent.FileUpdated {
			p.print("changed", p.pathOf(e.Text))
		}
	}})
	if report.Offline {
		return "There is no network. Connect to Wi-Fi, and try again.", err
	}
	if !asked && errors.Is(err, safefile.ErrLocked) {
		err = nil
	}
	return report.Waiting, err
}

// awaitService returns once nothing is due, or the service's pass has ended or is not coming.
func (p Plugin) awaitService(ctx context.Context, engine *agent.Agent, before agent.Status) error {
	isDue := func(s agent.SourceStatus) bool { return s.NextRun != nil && !s.NextRun.After(p.Options.Now()) }
	for status, idle := before, time.Duration(0); status.Running || idle < patience && slices.ContainsFunc(status.Sources, isDue); {
		if !status.Running {
			idle += lookEvery
		}
		err := schedule.Sleep(ctx, lookEvery)
		if err == nil {
			status, err = engine.Status(ctx)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// countsSince adds up the results of the sources that have been synced between two looks.
func countsSince(before, after agent.Status) (sum agent.Counts) {
	earlier := map[string]agent.SourceStatus{}
	for _, source := range before.Sources {
		earlier[source.ID] = source
	}
	for _, source := range after.Sources {
		// Times are in seconds, which two passes may share.
		was := earlier[source.ID]
		if source.LastRun != nil && (was.LastRun == nil || !was.LastRun.Equal(*source.LastRun) || was.Counts != source.Counts) {
			sum.Added, sum.Updated = sum.Added+source.Added, sum.Updated+source.Updated
			sum.Removed, sum.Failed = sum.Removed+source.Removed, sum.Failed+source.Failed
		}
	}
	return sum
}
