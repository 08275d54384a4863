package supervisor

import (
	"slices"
	"time"

	"readersync/internal/service/events"
)

type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

// rig is a planner on a made-up machine whose clock moves only when told.
type rig struct {
	*planner
	t failer

	clock, alarm time.Time
	storage      libraryState
	links        networkState

	// child is set from startPass until the test ends that pass.
	child, explicit, toldToStop bool
	starts                      int
	lines, answers              []string
}

var (
	mounted = libraryState{present: true, volume: 1, lists: "first"}
	wifi    = networkState{means: []string{"wlan0", "wlan0 192.0.2.7"}, connected: true}
)

// newRig returns a reader that is not yet running the service.
func newRig(t failer) *rig {
	r := &rig{t: t, clock: time.Date(2027, 3, 1, 6, 0, 0, 0, time.UTC), storage: mounted}
	r.planner = &planner{machine: fake{r}, exported: true}
	return r
}

// busy returns a service in its first pass.
func busy(t failer) *rig {
	r := newRig(t)
	r.begin()
	r.wantPass(atStart)
	return r
}

// idle returns a service with nothing due.
func idle(t failer) *rig {
	r := busy(t)
	r.end(outcome{})
	return r
}

type fake struct{ *rig }

func (f fake) now() time.Time             { return f.clock }
func (f fake) library() libraryState      { return f.storage }
func (f fake) network() networkState      { return f.links }
func (f fake) setAlarm(at time.Time)      { f.alarm = at }
func (f fake) log(line string)            { f.lines = append(f.lines, line) }
func (f fake) answer(line string, _ bool) { f.answers = append(f.answers, line) }

func (f fake) startPass(explicit bool) {
	if f.child || !f.storage.present {
		f.t.Fatalf("a pass started beside another (%v) or without storage (%+v)", f.child, f.storage)
	}
	f.child, f.explicit, f.toldToStop = true, explicit, false
	f.starts++
}

func (f fake) stopPass() {
	if !f.child || f.toldToStop {
		f.t.Fatalf("stopped a pass that was not running, or twice")
	}
	f.toldToStop = true
}

// wait lets time go by awake: alarms ring on time.
func (r *rig) wait(d time.Duration) {
	end := r.clock.Add(d)
	for !r.alarm.IsZero() && !r.alarm.After(end) {
		r.clock = r.alarm
		if r.notice(events.Alarm); !r.alarm.IsZero() && !r.alarm.After(r.clock) {
			r.t.Fatalf("the alarm is set for the past, so the service would spin")
		}
	}
	r.clock = end
}

// jump is a suspend, or the clock being set.
func (r *rig) jump(d time.Duration) {
	r.clock = r.clock.Add(d)
	r.notice(events.Alarm)
}

func (r *rig) end(result outcome) {
	r.t.Helper()
	if !r.child {
		r.t.Fatalf("no pass is running; the log: %q", r.lines)
	}
	r.child = false
	r.passEnded(result)
}

func (r *rig) mount(state libraryState) {
	r.storage = state
	r.notice(events.Storage)
}

func (r *rig) connect(state networkState) {
	r.links = state
	r.notice(events.Network)
}

func (r *rig) wantPass(why reason) {
	r.t.Helper()
	if !r.child || r.running.why != why || r.explicit != (why == onUserRequest) || r.toldToStop {
		r.t.Fatalf("got pass %+v (explicit: %v), want one for %q", r.running, r.explicit, why)
	}
}

// wantPassAfter also checks that none starts sooner.
func (r *rig) wantPassAfter(d time.Duration, why reason) {
	r.t.Helper()
	if r.wait(d - time.Millisecond); r.child {
		r.t.Fatalf("pass %+v started before %v had gone by", r.running, d)
	}
	r.wait(time.Millisecond)
	r.wantPass(why)
}

// wantSleep checks that no pass runs and that no timer will wake the service.
func (r *rig) wantSleep() {
	r.t.Helper()
	if r.child || !r.alarm.IsZero() {
		r.t.Fatalf("got pass %+v and an alarm at %v, want neither", r.running, r.alarm)
	}
}

func (r *rig) wantStop() {
	r.t.Helper()
	if !r.toldToStop {
		r.t.Fatalf("the pass was not told to stop")
	}
	r.end(outcome{ending: failed})
}

func (r *rig) wantAnswers(want ...string) {
	r.t.Helper()
	if !slices.Equal(r.answers, want) {
		r.t.Fatalf("got answers %q, want %q", r.answers, want)
	}
}
