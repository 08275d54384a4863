package agent

import (
	"context"
	"slices"
	"sort"
	"sync"
	"time"

	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/service/supervisor"
)

// Outlook is what a pass on a reader leaves for the service to watch for.
type Outlook = supervisor.Outlook

// attendant works the reader beside a pass, and ends with the workspace.
type attendant struct {
	reader     devices.Unattended
	connection devices.Connection
	stop       context.CancelFunc
	tasks      sync.WaitGroup
	// imports has room for one request, which stands for any number.
	imports chan struct{}
	warn    func(string)
}

// attend keeps the reader awake and online until the pass is closed.
func (p *pass) attend(ctx context.Context) *attendant {
	if a := p.attendant(); a != nil {
		return a
	}
	a := &attendant{reader: devices.Attend(p.device), imports: make(chan struct{}, 1), warn: p.warn}
	ctx, a.stop = context.WithCancel(ctx)
	p.held = append(p.held, a)
	a.tasks.Go(func() { a.importOnRequest(ctx) })
	if p.readOnly || p.config.WiFi == config.Never {
		return a
	}
	a.tasks.Go(func() { a.reader.KeepUp(ctx) })
	if a.connection = a.reader.Connect(ctx, p.config.WiFi == config.Always); a.connection.Warning != "" {
		p.warn(a.connection.Warning)
	}
	return a
}

func (p *pass) attendant() *attendant {
	for _, held := range p.held {
		if a, ok := held.(*attendant); ok {
			return a
		}
	}
	return nil
}

func (a *attendant) importOnRequest(ctx context.Context) {
	for {
		select {
		case <-a.imports:
			_ = a.reader.ImportWhenIdle(ctx) // The refresh that ends the pass reports any trouble.
		case <-ctx.Done():
			return
		}
	}
}

// Close puts the reader back, even when the pass was cancelled.
func (a *attendant) Close() error {
	a.stop()
	a.tasks.Wait()
	if err := a.reader.PutBack(context.Background()); err != nil {
		a.warn(err.Error())
	}
	return nil
}

// showArrivals has the reader show what is committed while the pass goes on.
func (p *pass) showArrivals(context.Context) {
	if a := p.attendant(); a != nil && p.importOwed() {
		select {
		case a.imports <- struct{}{}:
		default:
		}
	}
}

// needsNetwork keeps the radio off for a pass that has nothing to ask for.
func (p *pass) needsNetwork(hasLists bool) bool {
	if len(p.config.Sources) == 0 {
		return hasLists
	}
	return !p.dueOnly || slices.ContainsFunc(p.config.Sources, p.due)
}

// wakeTimes are the next times of the papers that have times of day, after
// any that is overdue.
func (p *pass) wakeTimes() (times []time.Time) {
	// This is two days' worth at the most that the service allows.
	const enough = 8
	if !p.config.Wake || p.config.WiFi == config.Never || !p.device.Info().OnDevice {
		return nil
	}
	timetable := p.timetable(p.config.Sources)
	for _, source := range p.config.Sources {
		last, next := p.past(source), timetable[source.ID]
		if len(source.At) == 0 || next.IsZero() || last.Kind == catalogKind || last.Kind == "" && source.CatalogHint {
			continue
		}
		// A feed that was read, but whose paper could not be finished, is as good as due.
		if p.hasCome(next) || !last.Unreadable && last.Fetched.Before(last.Attempted) {
			times = append(times, p.started.UTC())
		}
		at, plan := p.started, p.plan(source, last.Kind)
		for range enough {
			// The server may have asked to be left alone at the earlier ones.
			if at = plan.After(at); !at.Before(next) {
				times = append(times, at.UTC())
			}
		}
	}
	sort.Slice(times, func(i, j int) bool { return times[i].Before(times[j]) })
	times = slices.CompactFunc(times, time.Time.Equal)
	return times[:min(len(times), enough)]
}

func (p *pass) outlook() (outlook Outlook) {
	var connection devices.Connection
	if a := p.attendant(); a != nil {
		connection = a.connection
	}
	outlook.Connects, outlook.Asleep = connection.Attempted, connection.Asleep
	if times := p.wakeTimes(); len(times) > 0 && !connection.AirplaneMode {
		outlook.Wakes, outlook.MinBattery = times, p.config.MinBattery
	}
	return outlook
}

// warnOfTimes tells of settings that will not bring a paper when the owner expects it.
func (p *pass) warnOfTimes() {
	info := p.device.Info()
	if !info.OnDevice || !slices.ContainsFunc(p.config.Sources, func(s config.Source) bool { return len(s.At) > 0 }) {
		return
	}
	// A Kindle has no zone until its owner has set the time.
	if zone, _ := p.started.In(time.Local).Zone(); zone == "UTC" && p.config.Timezone == nil && (devices.LacksZone(info) || info.Kind == devices.Kindle) {
		p.warn(`this reader has no time zone, so the times in "at" are taken as UTC; add yours to rs:defaults, such as timezone="Europe/Berlin"`)
	}
	switch {
	case !p.config.Wake:
	case info.Kind != devices.Kindle:
		p.warn(`only a Kindle can be woken, so wake="true" does nothing here; a paper that is due comes when you wake the reader`)
	case p.config.WiFi == config.Never:
		p.warn(`wake="true" does nothing while wifi="never"; take one of them out`)
	}
}
