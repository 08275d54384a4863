package supervisor

import (
	"time"

	"readersync/internal/service/events"
)

const (
	editSettle    = time.Second     // Editors save in several steps.
	storageSettle = 2 * time.Second // A FUSE layer shows its files a moment after the mount.
	networkSettle = 2 * time.Second // An address, a route and a name server come one by one.
	// cableHold outlasts the start of a USB export. If none came, it was a charger.
	cableHold = 30 * time.Second
	// networkWait is how long "Sync now" gives Wi-Fi to connect.
	networkWait = time.Minute
	// passLimit ends a pass that hangs. The next one goes on from where it was.
	passLimit = 4 * time.Hour
	// storageLooks bounds the looks for a library that a mount did not bring at once.
	storageLooks = 3
)

const (
	storageGone = "the storage went away"
	cableIn     = "a cable was plugged in"
	libraryAway = "waiting for the library and its OPML file"
	noLibrary   = "there is no OPML file on the storage; unplug the reader, or put readersync.opml or readersync.txt on it"
)

// reason is why a pass starts, as the log words it.
type reason string

const (
	atStart       reason = "start"
	onNetwork     reason = "network"
	onEdit        reason = "edit"
	onStorage     reason = "storage"
	onCable       reason = "cable"
	onSchedule    reason = "schedule"
	onClock       reason = "clock"
	onSignal      reason = "signal"
	onWake        reason = "wake"
	onIdle        reason = "import"
	onRetry       reason = "retry"
	onUserRequest reason = "sync now"
)

// machine is all that the planner knows of the world. No method waits.
type machine interface {
	now() time.Time // By the wall clock alone.
	library() libraryState
	network() networkState
	setAlarm(at time.Time)
	// startPass leads to one call of planner.passEnded, even if it fails.
	startPass(explicit bool)
	stopPass()
	log(line string)
	// answer tells whoever asked to sync now how it went.
	answer(line string, ok bool)
}

// plan is a pass to come. The zero plan is none.
type plan struct {
	at  time.Time
	why reason
}

func (p plan) earlier(other plan) plan {
	if p.why == "" || other.why != "" && other.at.Before(p.at) {
		return other
	}
	return p
}

// planner decides when a pass starts and when it must stop.
type planner struct {
	machine machine
	// exported is set where a cable may hand the library to a PC.
	exported bool

	now     time.Time
	library libraryState
	network networkState

	triggered plan // By an event since the last pass began.
	following plan // By the last pass: its schedule, or a retry.
	heldUntil time.Time
	// asked is set from "Sync now" until its answer. Once its first pass has
	// found no network, it lapses at askedUntil.
	asked      bool
	askedUntil time.Time
	// cutShort is set while a "Sync now" that lost the storage has yet to be made good.
	cutShort  bool
	looksLeft int

	running *pass
	retries retries
	// warnings are those of the last pass.
	warnings []string
	attending
}

type pass struct {
	why     reason
	started time.Time
	// stoppedFor says why the pass was told to stop, if it was.
	stoppedFor string
	// gainedNetwork is set when a link came up meanwhile, perhaps at the pass's own request.
	gainedNetwork bool
}

func (p *planner) begin() {
	p.readClock()
	p.network = p.machine.network()
	p.beginAttending()
	if p.library = p.machine.library(); p.library.present {
		p.trigger(atStart, 0)
	} else {
		p.machine.log(libraryAway)
	}
	p.advance()
}

func (p *planner) notice(event events.Kind) {
	p.readClock()
	switch event {
	case events.Storage:
		p.storageChanged()
	case events.Edit:
		p.lookAtLibrary()
		p.trigger(onEdit, editSettle)
	case events.Network:
		p.networkChanged()
	case events.Cable:
		p.cablePlugged()
	}
	p.advance()
}

// poke tries a background pass, whatever the back-off.
func (p *planner) poke() {
	p.readClock()
	p.trigger(onSignal, 0)
	p.advance()
}

// syncNow asks for an explicit pass. A tap during one is part of it.
func (p *planner) syncNow() {
	p.readClock()
	if p.running == nil || p.running.why != onUserRequest {
		p.asked, p.askedUntil = true, time.Time{}
		// Someone is at the screen, so the cable has not taken the storage.
		p.heldUntil = time.Time{}
		p.trigger(onUserRequest, 0)
	}
	p.advance()
}

// readClock keeps waits from growing when the clock is set back.
func (p *planner) readClock() {
	before := p.now
	p.now = p.machine.now()
	jump := p.now.Sub(before)
	if jump >= 0 {
		return
	}
	waits := []*time.Time{&p.triggered.at, &p.heldUntil, &p.askedUntil}
	if p.following.why == onRetry {
		waits = append(waits, &p.following.at)
	}
	if p.running != nil {
		waits = append(waits, &p.running.started)
	}
	for _, wait := range waits {
		if !wait.IsZero() {
			*wait = wait.Add(jump)
		}
	}
	// Only a pass can work out the schedule anew.
	if jump < -time.Minute {
		p.trigger(onClock, 0)
	}
}

func (p *planner) trigger(why reason, delay time.Duration) {
	p.triggered = p.triggered.earlier(plan{p.now.Add(delay), why})
}

func (p *planner) storageChanged() {
	before := p.library
	p.lookAtLibrary()
	if !p.library.present || p.library != before {
		p.looksLeft = storageLooks
		p.trigger(onStorage, storageSettle)
	}
}

// lookAtLibrary stops a pass whose library is no longer where it was.
func (p *planner) lookAtLibrary() {
	before := p.library
	p.library = p.machine.library()
	if !p.library.present || p.library.volume != before.volume {
		p.stop(storageGone)
	}
	if before.present && !p.library.present {
		p.machine.log(libraryAway)
		p.cutShort = p.cutShort || p.asked
	}
}

func (p *planner) networkChanged() {
	before := p.network
	p.network = p.machine.network()
	switch {
	case !p.network.gained(before):
	case p.running != nil:
		p.running.gainedNetwork = true
	default:
		p.networkGained()
	}
}

func (p *planner) cablePlugged() {
	if p.exported {
		p.stop(cableIn)
		p.heldUntil = p.now.Add(cableHold)
	}
	if p.exported || p.retries.waiting {
		p.trigger(onCable, storageSettle)
	}
}

func (p *planner) stop(cause string) {
	if p.running != nil && p.running.stoppedFor == "" {
		p.running.stoppedFor = cause
		p.machine.stopPass()
	}
}

// advance starts a pass if one is due, and sets the alarm for what comes next.
func (p *planner) advance() {
	if next := p.next(); p.running == nil && next.why != "" && !p.now.Before(next.at) {
		p.start(next.why)
	}
	if p.running == nil {
		p.machine.setAlarm(p.next().at)
		return
	}
	limit := p.running.started.Add(passLimit)
	if !p.now.Before(limit) {
		p.stop("it began more than 4 hours ago")
		limit = time.Time{}
	}
	p.machine.setAlarm(limit)
}

func (p *planner) next() plan {
	next := p.triggered.earlier(p.following)
	if next.why != "" && next.at.Before(p.heldUntil) {
		next.at = p.heldUntil
	}
	return next
}

func (p *planner) start(why reason) {
	p.triggered, p.following = plan{}, plan{}
	if p.lookAtLibrary(); !p.library.present {
		p.answer(noLibrary, false)
		if p.looksLeft--; p.looksLeft > 0 {
			p.trigger(onStorage, 3*storageSettle)
		}
		return
	}
	if !p.askedUntil.IsZero() && p.now.After(p.askedUntil) {
		p.answer(offlineSummary, false)
	}
	if p.asked || p.cutShort {
		why = onUserRequest
	}
	p.looksLeft = 0
	p.pauseAttending()
	p.running = &pass{why: why, started: p.now}
	p.machine.startPass(why == onUserRequest)
}

func (p *planner) answer(line string, ok bool) {
	if p.asked {
		p.asked, p.askedUntil = false, time.Time{}
		p.machine.answer(line, ok)
	}
}
