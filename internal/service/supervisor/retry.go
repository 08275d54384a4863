package supervisor

import (
	"fmt"
	"time"
)

const (
	// Go's resolver reads resolv.conf again only after 5 s.
	firstOfflineRetry = 6 * time.Second
	firstLockedRetry  = 15 * time.Second
	firstFailedRetry  = time.Minute
	longestRetry      = 2 * time.Hour
	// batteryRetry serves the readers whose kernel does not announce a charger.
	batteryRetry = time.Hour
)

// retries counts the passes in a row that ended one way.
type retries struct {
	offline, locked, failed int
	waiting                 bool
}

func backOff(first time.Duration, earlier int) time.Duration {
	return min(first<<min(earlier, 16), longestRetry)
}

// passEnded reports a pass and plans the one after it.
func (p *planner) passEnded(result outcome) {
	p.readClock()
	ended, before := p.running, p.retries
	p.running = nil
	if ended.stoppedFor != "" {
		result = outcome{ending: stopped, summary: "stopped: " + ended.stoppedFor}
	} else {
		p.retries = retries{}
	}
	p.planAfter(ended, result, before)

	if result.ending != offline || before.offline == 0 {
		p.machine.log(fmt.Sprintf("pass (%s): %s", ended.why, result.summary))
	}
	if ended.why == onUserRequest {
		p.answerOrRetry(result)
	}
	p.advance()
}

func (p *planner) answerOrRetry(result outcome) {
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
		if p.machine.network().connected {
			retryIn(backOff(firstOfflineRetry, before.offline))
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
