package agent

import (
	"context"
	"maps"
	"slices"
	"sort"
	"time"

	"readersync/internal/storage/layout"
)

// Result is how a source's last sync went.
type Result string

// The results.
const (
	NeverSynced Result = "never"
	Synced      Result = "ok"
	// PartlyFailed means that some of its books or stories failed.
	PartlyFailed Result = "partial"
	Failed       Result = "failed"
	Gone         Result = "gone"
)

// SourceStatus is a source's last result and next run.
type SourceStatus struct {
	SourceReport
	ID string `json:"id"`
	// Kind is "catalog", "feed", or "" until it has been read.
	Kind    string     `json:"kind"`
	Result  Result     `json:"result"`
	LastRun *time.Time `json:"lastRun"`
	NextRun *time.Time `json:"nextRun"`
}

// Status is the state of a library.
type Status struct {
	Library string `json:"library"`
	Device  string `json:"device"`
	// Running is set while a pass is under way.
	Running  bool           `json:"running"`
	LastPass *time.Time     `json:"lastPass"`
	Sources  []SourceStatus `json:"sources"`
	// Warnings concern no one source.
	Warnings []string `json:"warnings"`

	now time.Time
}

// Status uses no network and no database, so it answers during a pass.
func (a *Agent) Status(ctx context.Context) (Status, error) {
	settings, _, err := a.readConfig(ctx, "")
	if err != nil {
		return Status{}, err
	}
	p, err := a.startPass(settings, true, nil)
	if err != nil {
		return Status{}, err
	}
	status := p.status()
	status.Running = p.library.Locked(layout.Lock)
	return status, p.close()
}

func (p *pass) status() Status {
	info := p.device.Info()
	status := Status{
		Library: p.options.Library, Device: string(info.Kind), LastPass: optional(p.calendar.LastPass),
		Sources: []SourceStatus{}, Warnings: slices.Clone(p.warnings), now: p.calendar.now.In(p.zone()),
	}
	others, timetable := maps.Clone(p.calendar.Sources), p.calendar.timetable(p.config.Sources)
	for _, source := range p.config.Sources {
		last := p.calendar.Sources[source.ID]
		last.Name, last.Next = source.Name, timetable[source.ID]
		status.Sources = append(status.Sources, last.status(source.ID))
		delete(others, source.ID)
	}
	ids := slices.Collect(maps.Keys(others))
	sort.Slice(ids, func(i, j int) bool { return others[ids[i]].Name+ids[i] < others[ids[j]].Name+ids[j] })
	for _, id := range ids {
		if _, parentGone := others[others[id].Parent]; p.config.Partial || others[id].Parent != "" && !parentGone {
			status.Sources = append(status.Sources, others[id].status(id))
		}
	}
	for _, problem := range p.config.Problems {
		if sentence := p.sentence(problem.Error()); !slices.Contains(status.Warnings, sentence) {
			status.Warnings = append(status.Warnings, sentence)
		}
	}
	return status
}

func (r result) status(id string) SourceStatus {
	status := SourceStatus{SourceReport: r.SourceReport, ID: id, Kind: r.Kind, Result: Synced, LastRun: optional(r.Attempted), NextRun: optional(r.Next)}
	if status.Problems == nil {
		status.Problems = []string{}
	}
	switch {
	case r.Gone:
		status.Result = Gone
	case r.Unreadable:
		status.Result = Failed
	case r.Attempted.IsZero():
		status.Result = NeverSynced
	case r.Failures > 0:
		status.Result = PartlyFailed
	}
	return status
}

func optional(t time.Time) *time.Time {
	if t.IsZero() {
		return nil
	}
	return new(t.UTC().Truncate(time.Second))
}
