package supervisor

import (
	"context"
	"errors"
	"time"

	"readersync/devices"
)

// watchKind is something on the reader that the service waits for between passes.
type watchKind int

const (
	watchAlarm watchKind = iota
	watchAwake
	watchIdle
	watchUnplug
	watchKinds
)

// attendant is what the planner knows of a reader's own programs. Only putBack waits.
type attendant interface {
	// watch leads to one call of planner.watchEnded, unless the kind is watched anew or dropped first.
	watch(kind watchKind, alarm wakeAlarm)
	drop(kind watchKind)
	putBack()
	// rememberWakes keeps the count of wakes across restarts.
	rememberWakes(wakes []time.Time)
}

type wakeAlarm struct {
	at         time.Time
	minBattery int
}

// watches runs each wait in a goroutine, which keeps one of the maker's programs running.
type watches struct {
	reader  devices.Unattended
	private Private
	log     func(string)
	current [watchKinds]*watch
	ended   chan *watch
}

type watch struct {
	kind   watchKind
	cancel context.CancelFunc
	err    error
}

func (w *watches) watch(kind watchKind, alarm wakeAlarm) {
	w.drop(kind)
	ctx, cancel := context.WithCancel(context.Background())
	started := &watch{kind: kind, cancel: cancel}
	w.current[kind] = started
	go func() {
		if kind == watchAlarm {
			started.err = w.reader.WakeAt(ctx, alarm.at, alarm.minBattery)
		} else {
			started.err = w.reader.Await(ctx, [...]devices.Moment{watchAwake: devices.Awake, watchIdle: devices.Idle, watchUnplug: devices.Unplugged}[kind])
		}
		select {
		case w.ended <- started:
		case <-ctx.Done():
		}
	}()
}

func (w *watches) drop(kind watchKind) {
	if w.current[kind] != nil {
		w.current[kind].cancel()
		w.current[kind] = nil
	}
}

func (w *watches) dropAll() {
	for kind := range watchKinds {
		w.drop(kind)
	}
}

// deliver passes over the end of a watch that has been dropped meanwhile.
func (w *watches) deliver(ended *watch, p *planner) {
	if w.current[ended.kind] != ended {
		return
	}
	w.drop(ended.kind)
	if ended.kind == watchAlarm && ended.err != nil && !errors.Is(ended.err, errors.ErrUnsupported) {
		w.log("cannot wake the reader: " + ended.err.Error())
	}
	p.watchEnded(ended.kind, ended.err == nil)
}

func (w *watches) putBack() {
	if err := w.reader.PutBack(context.Background()); err != nil {
		w.log(err.Error())
	}
}

func (w *watches) rememberWakes(wakes []time.Time) {
	if err := w.private.writeWakes(wakes); err != nil {
		w.log(err.Error())
	}
}
