package supervisor

import (
	"slices"
	"time"
)

// firstImportRetry spaces the passes for a reader that is idle only until each begins.
const firstImportRetry = 2 * time.Second

// attending is the planner's part for a reader's own programs.
type attending struct {
	// reader is nil on a PC.
	reader attendant
	wakes  wakePlan
	// alarm is what the reader's alarm is being set for, if anything.
	alarm         wakeAlarm
	awaitsUnplug  bool
	missedImports int
}

// beginAttending undoes what a crash or a power cut left.
func (p *planner) beginAttending() {
	if p.reader != nil {
		p.reader.putBack()
		p.awaitUnplug()
	}
}

// pauseAttending drops the waits that the coming pass will ask for again if it must.
func (p *planner) pauseAttending() {
	if p.reader != nil {
		p.reader.drop(watchAwake)
		p.reader.drop(watchIdle)
	}
}

func (p *planner) attendAfter(ended *pass, result outcome) {
	if p.reader == nil {
		return
	}
	p.awaitUnplug()
	switch result.ending {
	case failed, stopped:
		p.reader.putBack()
		fallthrough
	case locked, unusable: // These bring no outlook, so the papers' times stand.
		p.setWake(p.wakes.next(p.now, false), p.alarm.minBattery)
		return
	}
	outlook := result.outlook
	p.wakes.papers = outlook.Wakes
	overdue := slices.ContainsFunc(outlook.Wakes, func(at time.Time) bool { return !at.After(p.now) })
	// A pass before the alarm's own time proves nothing about the network.
	if result.ending == finished && !overdue && !ended.started.Before(p.wakes.last()) {
		p.wakes.fruitless = 0
	}
	p.setWake(p.wakes.next(p.now, overdue), outlook.MinBattery)

	if p.missedImports++; ended.why != onIdle {
		p.missedImports = 0
	}
	switch {
	case outlook.Asleep && result.ending == offline:
		p.reader.watch(watchAwake, wakeAlarm{})
	case outlook.ImportOwed:
		p.reader.watch(watchIdle, wakeAlarm{})
	}
}

func (p *planner) awaitUnplug() {
	if !p.awaitsUnplug {
		p.awaitsUnplug = true
		p.reader.watch(watchUnplug, wakeAlarm{})
	}
}

func (p *planner) setWake(at time.Time, minBattery int) {
	if at.Equal(p.alarm.at) && minBattery == p.alarm.minBattery {
		return
	}
	if p.alarm = (wakeAlarm{at, minBattery}); at.IsZero() {
		p.reader.drop(watchAlarm)
	} else {
		p.reader.watch(watchAlarm, p.alarm)
	}
}

// watchEnded hears that a moment has come, or that it cannot be waited for
// until after the next pass.
func (p *planner) watchEnded(kind watchKind, came bool) {
	p.readClock()
	switch kind {
	case watchAlarm:
		at := p.alarm.at
		if p.alarm.at = (time.Time{}); came {
			p.wokeFor(at)
		}
	case watchUnplug:
		if p.awaitsUnplug = false; came {
			// A watch on the folder may have missed the PC's edit, so the pass reads the file again.
			p.heldUntil = time.Time{}
			p.trigger(onCable, storageSettle)
		}
	case watchAwake:
		if came {
			p.trigger(onWake, 0)
		}
	case watchIdle:
		if came && p.missedImports == 0 {
			p.trigger(onIdle, 0)
		} else if came {
			p.trigger(onIdle, backOff(firstImportRetry, p.missedImports-1))
		}
	}
	p.advance()
}

// wokeFor counts a wake by the time that it was set for, as the alarm may ring early.
func (p *planner) wokeFor(at time.Time) {
	p.machine.log("woke the reader")
	p.wakes.woke(at)
	p.reader.rememberWakes(p.wakes.past)
	p.setWake(p.wakes.next(later(p.now, at), false), p.alarm.minBattery)
	if p.running == nil {
		p.trigger(onWake, max(at.Sub(p.now), 0))
	}
}
