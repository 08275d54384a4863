package web

import (
	"net/http"
	"time"
)

const (
	// longestPause is the longest Retry-After that is waited out within a pass.
	longestPause = 10 * time.Second
	// longestAbsence keeps one mistaken Retry-After from silencing a source for good.
	longestAbsence = 24 * time.Hour

	// The pauses after 429s in a row are 1, 3, 9 and 20 seconds. Together they
	// outlast Standard Ebooks' window of 30, and after them the host is left for this pass.
	firstPause     = time.Second
	longestBackOff = 20 * time.Second
	mostPauses     = 4
	// fewPauses are all that is spent on a host that has refused everything, or says only 503.
	fewPauses = 2

	firstGap, longestGap = 125 * time.Millisecond, time.Second
)

// pace decides when a host may be asked next.
type pace struct {
	notBefore time.Time
	// gap parts the requests to a host that has had too many more than once.
	gap time.Duration
	// round rises with each pause, so that requests which were out together count as one refusal.
	round int
	// pauses counts those in a row, and spells the runs of them.
	pauses, spells int
	// refusals counts every 429 and 503.
	refusals int
	// unavailable counts the 503s in a row.
	unavailable int
	served      bool
}

// start notes that a request goes out, and returns its round.
func (p *pace) start(now time.Time) int {
	if p.gap > 0 {
		p.holdUntil(now.Add(p.gap))
	}
	return p.round
}

func (p *pace) holdUntil(until time.Time) {
	if until.After(p.notBefore) {
		p.notBefore = until
	}
}

// note takes in the answer to a request of some round. It returns a failure if
// the host is to be left alone for the rest of the pass.
func (p *pace) note(host string, answer *http.Response, round int, now time.Time) *Error {
	status := answer.StatusCode
	if status != http.StatusTooManyRequests && status != http.StatusServiceUnavailable {
		if p.served, p.unavailable = true, 0; round == p.round && status != http.StatusUnauthorized {
			p.pauses = 0
		}
		return nil
	}
	p.refusals++
	wait, _ := retryAfter(answer, now)
	if wait > longestPause {
		return absence(host, status, now, wait)
	}
	if status == http.StatusTooManyRequests && round == p.round {
		if p.pauses == mostPauses || p.pauses == fewPauses && !p.served {
			return statusError(host, status)
		}
		wait = max(wait, p.nextPause())
	}
	if status == http.StatusServiceUnavailable {
		// More than one request can earn by itself: that is how nginx limits a rate.
		if p.unavailable++; p.unavailable > maxAttempts && p.served && round == p.round && p.pauses < fewPauses {
			wait = max(wait, p.nextPause())
		}
	}
	p.holdUntil(now.Add(wait))
	return nil
}

func (p *pace) nextPause() time.Duration {
	if p.pauses == 0 {
		if p.spells++; p.spells > 1 {
			p.gap = min(max(2*p.gap, firstGap), longestGap)
		}
	}
	pause := firstPause
	for range p.pauses {
		pause *= 3
	}
	p.pauses++
	p.round++
	return min(pause, longestBackOff)
}

func absence(host string, status int, now time.Time, wait time.Duration) *Error {
	failure := fail(Busy, "%s is busy (%d) and asked to be left alone for %s; it will be tried again after that", host, status, wordDuration(wait))
	failure.RetryAt = now.Add(wait)
	return failure.withStatus(status)
}

// pausesHost reports whether the failure's answer has made the whole host wait.
func (e *Error) pausesHost() bool {
	return e.Status == http.StatusTooManyRequests || !e.RetryAt.IsZero()
}
