package supervisor

import (
	"cmp"
	"fmt"
	"slices"
	"time"
)

const (
	// Go's resolver reads resolv.conf again only after 5 s.
	firstOfflineRetry = 6 * time.Second
	firstLockedRetry  = 15 * time.Second
	firstFailedRetry  = time.Minute
	longestRetry      = 2 * time.Hour
	// A try at connecting costs half a minute of radio, and the owner may be home again soon.
	firstConnectRetry   = 2 * time.Minute
	longestConnectRetry = 30 * time.Minute
	// Each pass calls off a Kindle's countdown, so a schedule that is quicker than that would keep it from ever sleeping.
	timeToFallAsleep = 3 * time.Minute
	// batteryRetry serves the readers whose kernel does not announce a charger.
	batteryRetry = time.Hour
)

// retries counts the passes in a row that ended one way.
type retries struct {
	offline, locked, failed int
	waiting                 bool
	// connects is set when one of the offline passes brought Wi-Fi up itself.
	connects bool
}

func backOff(first time.Duration, earlier int) time.Duration {
	return min(first<<min(earlier, 16), longestRetry)
}

func (p *planner) networkGained() {
	// The links that passes make would keep the retries short for ever behind a captive portal.
	if !p.retries.connects {
		p.retries.offline = 0
	}
	// A new network does not cure a crash, and Wi-Fi comes up many times a day.
	if p.retries.failed == 0 {
		p.trigger(onNetwork, networkSettle)
	}
}

// passEnded reports a pass and plans the one after it.
func (p *planner) passEnded(result outcome) {
	p.readClock()
	ended := p.running
	// The pass may have met the loss of the storage before the kernel told of it.
	if library := p.machine.library(); result.ending != finished && (!library.present || library.volume != p.library.volume) {
		ended.stoppedFor = cmp.Or(ended.stoppedFor, storageGone)
	}
	p.running = nil
	if ended.gainedNetwork && !result.outlook.Connects {
		p.networkGained()
	}
	before := p.retries
	if ended.stoppedFor != "" {
		result = outcome{ending: stopped, summary: "stopped: " + ended.stoppedFor}
	} else {
		p.retries = retries{}
	}
	p.planAfter(ended, result, before)
	p.attendAfter(ended, result)

	if result.ending != offline || before.offline == 0 {
		p.machine.log(fmt.Sprintf("pass (%s): %s", ended.why, result.summary))
	}
	p.logWarnings(result)
	if ended.why == onUserRequest {
		lostStorage := ended.stoppedFor == storageGone || ended.stoppedFor == cableIn
		p.cutShort = lostStorage || p.cutShort && (result.ending == offline || result.ending == locked)
		p.answerOrRetry(result)
	}
	p.advance()
}

// logWarnings leaves out those that the last pass gave too.
func (p *planner) logWarnings(result outcome) {
	for _, warning := range result.warnings {
		if !slices.Contains(p.warnings, warning) {
			p.machine.log("warning: " + warning)
		}
	}
	p.warnings = result.warnings
}

func (p *planner) answerOrRetry(result outcome) {
	if !p.asked {
		return
	}
	if result.ending == stopped && p.cutShort {
		result.summary += "; the sync goes on when the storage is back"
	}
	if p.askedUntil.IsZero() {
		p.askedUntil = p.now.Add(networkWait)
	}
	if result.ending == offline && p.now.Before(p.askedUntil) {
		p.trigger(onRetry, firstOfflineRetry)
		return
	}
	p.answer(result.summary, result.ending == finished && !result.troubled)
}

func (p *planner) planAfter(ended *pass, result outcome, before retries) {
	retryIn := func(wait time.Duration) { p.following = plan{p.now.Add(wait), onRetry} }
	switch result.ending {
	case finished:
		switch {
		case result.next.IsZero():
		case result.next.After(ended.started):
			if result.outlook.Asleep {
				result.next = later(result.next, p.now.Add(timeToFallAsleep))
			}
			p.following = plan{result.next, onSchedule}
		default: // The pass left undone what was due: another at once would too.
			p.retries.failed = before.failed + 1
			retryIn(backOff(firstFailedRetry, before.failed))
		}
	case offline:
		p.retries.offline = before.offline + 1
		// With no link, only the kernel's news of one is worth a pass. With a
		// link, a name server may be late or the router cut off, and nothing
		// announces the end of that.
		p.retries.connects = before.connects || result.outlook.Connects || result.outlook.Asleep
		switch connected := p.machine.network().connected; {
		case connected && p.retries.connects:
			retryIn(min(backOff(firstOfflineRetry, before.offline), longestConnectRetry))
		case connected:
			retryIn(backOff(firstOfflineRetry, before.offline))
		case result.outlook.Connects || result.outlook.Asleep: // No link will come unasked.
			retryIn(min(backOff(firstConnectRetry, before.offline), longestConnectRetry))
		}
	case waiting:
		p.retries.waiting = true
		retryIn(batteryRetry)
	case locked:
		p.retries.locked = before.locked + 1
		retryIn(backOff(firstLockedRetry, before.locked))
	case failed:
		p.retries.failed = before.failed + 1
		retryIn(backOff(firstFailedRetry, before.failed))
	case stopped:
		retryIn(storageSettle)
	case unusable: // Only an edit can help.
	}
}
