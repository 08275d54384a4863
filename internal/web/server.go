package web

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

const (
	connectionsPerHost = 4
	// longestPause is the longest Retry-After that is waited out within a pass.
	longestPause = 10 * time.Second
	// longestAbsence keeps one mistaken Retry-After from silencing a source for good.
	longestAbsence = 24 * time.Hour
	// patience is how many requests in a row may fail before a server is
	// treated as failing. It is two rounds of parallel requests.
	patience = 2 * connectionsPerHost
)

// server is what a pass knows of one host and port.
type server struct {
	slots chan struct{}
	// activity counts reads, to tell busy connections from forgotten ones.
	activity atomic.Uint32

	mu         sync.Mutex
	pauseUntil time.Time
	reached    bool
	failures   int
	stalls     int
	// closed is the answer to every further request in this pass.
	closed *Error
}

func newServer() *server { return &server{slots: make(chan struct{}, connectionsPerHost)} }

// enter waits for a free connection, and for the end of any pause that the server asked for.
func (s *server) enter(ctx context.Context, p *pass) error {
	if err := s.takeSlot(ctx, 10*max(p.Stall, defaultStall)); err != nil {
		return err
	}
	s.mu.Lock()
	closed, until := s.closed, s.pauseUntil
	s.mu.Unlock()
	var err error
	if closed != nil {
		err = closed
	} else if wait := until.Sub(p.Now()); wait > 0 {
		err = p.Sleep(ctx, min(wait, longestPause))
		s.mu.Lock()
		if err == nil && s.pauseUntil.Equal(until) {
			s.pauseUntil = time.Time{}
		}
		s.mu.Unlock()
	}
	if err != nil {
		s.leave()
	}
	return err
}

// takeSlot fails, rather than hang the pass, if every connection is held by a
// caller that has stopped reading, perhaps to wait for this very request.
func (s *server) takeSlot(ctx context.Context, idle time.Duration) error {
	for {
		before := s.activity.Load()
		select {
		case s.slots <- struct{}{}:
			s.activity.Add(1)
			return nil
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(idle):
			if s.activity.Load() == before {
				return fail(Interrupted, "the limit of %d connections to one server stayed in use; %s", connectionsPerHost, tryLater)
			}
		}
	}
}

func (s *server) leave() { <-s.slots }

// answered notes an answer, and any pause that it asks for.
func (s *server) answered(host string, answer *http.Response, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.reached = true
	wait, asked := retryAfter(answer, now)
	switch until := now.Add(wait); {
	case !asked:
	case wait > longestPause:
		s.closed = absence(host, answer.StatusCode, now, wait)
	case until.After(s.pauseUntil):
		s.pauseUntil = until
	}
}

func absence(host string, status int, now time.Time, wait time.Duration) *Error {
	failure := fail(Busy, "%s is busy (%d) and asked to be left alone for %s; it will be tried again after that", host, status, wordDuration(wait))
	failure.RetryAt = now.Add(wait)
	return failure.withStatus(status)
}

// delivered notes that a body arrived whole.
func (s *server) delivered() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.failures, s.stalls = 0, 0
}

// heldUp notes a request that cost a long wait and gave nothing.
func (s *server) heldUp(failure *Error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.stalls++; s.stalls >= patience && s.closed == nil {
		s.closed = failure
	}
}

func (s *server) worthRetrying(failure *Error) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	// A server that has answered before may only have been lost by weak Wi-Fi.
	lost := s.reached && failure.unconnected
	return s.closed == nil && s.failures < patience && (failure.retryNow || lost)
}

// giveUp notes a request's last failure, and spares later ones the same wait.
func (s *server) giveUp(failure *Error) {
	if failure.Status == http.StatusTooManyRequests || !failure.RetryAt.IsZero() {
		s.heldUp(failure)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if failure.retryNow {
		s.failures++
	}
	if failure.unconnected && s.closed == nil {
		s.closed = failure
	}
}
