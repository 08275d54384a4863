package agent

import (
	"context"
	"slices"
	"sort"
	"sync"
	"time"

	"readersync/devices"
	"readersync/internal/config"
)

// attendant works the reader beside a pass, and ends with the workspace at the latest.
type attendant struct {
	reader     devices.Unattended
	connection devices.Connection
	// imports has room for one request, which stands for any number.
	imports chan struct{}
	// end puts the reader back, even when the pass was cancelled.
	end func()
}

// attend keeps the reader awake and online.
func (p *pass) attend(ctx context.Context) devices.Connection {
	if p.readOnly {
		return devices.Connection{}
	}
	a := &attendant{reader: devices.Attend(p.device), imports: make(chan struct{}, 1)}
	ctx, stop := context.WithCancel(ctx)
	var tasks sync.WaitGroup
	a.end = sync.OnceFunc(func() {
		stop()
		tasks.Wait()
		p.putBack()
	})
	p.held = append(p.held, a)
	tasks.Go(func() { a.importOnRequest(ctx) })
	if p.config.WiFi == config.Never {
		return a.connection
	}
	tasks.Go(func() { a.reader.KeepUp(ctx) })
	if a.connection = a.reader.Connect(ctx, p.config.WiFi == config.Always); a.connection.Warning != "" {
		p.warn(a.connection.Warning)
	}
	return a.connection
}

// leaveReader ends the holds in time for the status file to tell of one that
// would not end. A pass that held nothing undoes what an earlier one left.
func (p *pass) leaveReader() {
	if a := p.attendant(); a != nil {
		a.end()
	} else if !p.readOnly {
		p.putBack()
	}
}

func (p *pass) putBack() {
	if err := devices.Attend(p.device).PutBack(context.Background()); err != nil {
		p.warn(err.Error())
	}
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
		case <-ctx.Done():
			return
		}
		// One import serves the requests that came while the owner was reading.
		_ = a.reader.Await(ctx, devices.Idle)
		select {
		case <-a.imports:
		default:
		}
		_ = a.reader.ImportWhenIdle(ctx) // The refresh that ends the pass reports any trouble.
	}
}

func (a *attendant) Close() error {
	a.end()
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
		// The server may have asked to be left alone until after some of them.
		at, plan := next.Add(-time.Second), p.plan(source, last.Kind)
		if at.Before(p.started) {
			at = p.started
		}
		// The service may have to pass over a day's worth, and no pass may come for a week.
		for range 2*len(source.At) + 7 {
			at = plan.After(at)
			times = append(times, at.UTC())
		}
	}
	sort.Slice(times, func(i, j int) bool { return times[i].Before(times[j]) })
	return slices.CompactFunc(times, time.Time.Equal)
}

func (p *pass) outlook() (outlook devices.Outlook) {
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

// warnOfSettings tells of those that put the reader at risk, or will not bring a paper when the owner expects it.
func (p *pass) warnOfSettings() {
	if p.config.WiFi == config.Always && devices.TakesUpdates(p.device) {
		p.warn(`wifi="always" takes this Kindle online while Amazon's updates are not blocked, and an update can remove the jailbreak; block updates, or take that setting out`)
	}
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
