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

// Sync has the service do a pass if it runs, and else does one itself. One that
// the owner did not ask for takes what is due, and speaks only if something arrived.
func (p Plugin) Sync(ctx context.Context, asked bool) error {
	results := &results{engine: agent.New(p.Options), now: p.Options.Now}
	if err := results.begin(ctx); err != nil {
		return err
	}
	var (
		trouble string
		err     error
	)
	switch found := service.Find(service.Options{Library: p.Options.Library, Device: p.Options.Device, Host: p.Options.Host}); {
	case !found.Running():
		trouble, err = p.syncAlone(ctx, results.engine, asked)
	case asked:
		err = syncByService(ctx, found, results)
	default:
		// The service may take a moment to start a pass that is due, or be waiting for the battery.
		if err = found.Poke(); err == nil {
			err = results.awaitPass(ctx, 20*time.Second)
		}
	}
	_ = results.look(context.WithoutCancel(ctx)) // Without it, nothing more is known to have arrived.
	counts := results.sum
	// A pass that is stopped records no result.
	if counts.Added+counts.Updated+counts.Removed > 0 || ctx.Err() != nil {
		p.print("refresh", "")
	}
	switch {
	case ctx.Err() != nil:
	case asked && counts.Failed > 0:
		p.Say(fmt.Sprintf("readersync: %s. Status says why.", counts))
	case asked && trouble != "":
		p.Say(trouble)
	case err != nil:
		return err
	case asked || counts.Added+counts.Updated > 0:
		counts.Failed = 0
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

// syncByService counts what a pass that is under way brings too.
func syncByService(ctx context.Context, found service.Found, results *results) error {
	if err := results.awaitPass(ctx, 0); err != nil {
		return err
	}
	results.sum.Failed = 0 // These are tried again.
	if err := found.SyncNow(); err != nil {
		return err
	}
	_, err := found.AwaitAnswer(ctx)
	return err
}

// results adds up what passes bring, whichever program runs them.
type results struct {
	engine *agent.Agent
	now    func() time.Time
	status agent.Status
	sum    agent.Counts
}

func (r *results) begin(ctx context.Context) (err error) {
	if r.status, err = r.engine.Status(ctx); err != nil {
		return err
	}
	// Passes are told apart by their second, so the next must not begin in the last one's.
	if last := r.status.LastPass; last != nil && r.now().Sub(*last).Abs() < time.Second {
		return schedule.Sleep(ctx, time.Second)
	}
	return nil
}

func (r *results) look(ctx context.Context) error {
	status, err := r.engine.Status(ctx)
	if err != nil {
		return err
	}
	lastRuns := map[string]*time.Time{}
	for _, source := range r.status.Sources {
		lastRuns[source.ID] = source.LastRun
	}
	for _, source := range status.Sources {
		if was := lastRuns[source.ID]; source.LastRun != nil && (was == nil || !was.Equal(*source.LastRun)) {
			r.sum.Added, r.sum.Updated = r.sum.Added+source.Added, r.sum.Updated+source.Updated
			r.sum.Removed, r.sum.Failed = r.sum.Removed+source.Removed, r.sum.Failed+source.Failed
		}
	}
	r.status = status
	return nil
}

// awaitPass waits for the end of a pass that is running, or that begins within the patience for a source that is due.
func (r *results) awaitPass(ctx context.Context, patience time.Duration) error {
	const step = time.Second
	isDue := func(s agent.SourceStatus) bool { return s.NextRun != nil && !s.NextRun.After(r.now()) }
	for r.status.Running || patience > 0 && slices.ContainsFunc(r.status.Sources, isDue) {
		if !r.status.Running {
			patience -= step
		}
		if err := schedule.Sleep(ctx, step); err != nil {
			return err
		}
		if err := r.look(ctx); err != nil {
			return err
		}
	}
	return nil
}
