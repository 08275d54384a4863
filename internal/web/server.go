package web

import (
	"context"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"
)

const (
	connectionsPerHost = 4
	// patience is how many requests in a row may fail before a server is
	// treated as failing. It is two rounds of parallel requests.
	patience = 2 * connectionsPerHost
)

// server is what a pass knows of one host and port.
type server struct {
	slots chan struct{}
	// attention is held while the server works on a request: until it answers,
	// and for a file until its end. A request takes all of it once single is set.
	attention *semaphore.Weighted
	single    atomic.Bool
	// clashes counts the files that failed while other requests were out.
	clashes atomic.Int32
	// activity counts reads, to tell busy connections from forgotten ones.
	activity atomic.Uint32

	mu   sync.Mutex
	pace pace
	// lastHeard is when a byte last came, on any connection.
	lastHeard time.Time
	failures  int
	stalls    int
	// closed is the answer to every further request in this pass.
	closed *Error
}

func newServer() *server {
	return &server{slots: make(chan struct{}, connectionsPerHost), attention: semaphore.NewWeighted(connectionsPerHost)}
}

// ticket is one request's leave to go out.
type ticket struct {
	server *server
	// round is the server's pace.round when the request went out.
	round int
	// served gives back the server's attention. It may be called again.
	served func()
}

func (t ticket) leave() {
	t.served()
	<-t.server.slots
}

// enter waits for a free connection, and for as long as the server wants to be left alone.
func (s *server) enter(ctx context.Context, x exchange) (ticket, error) {
	idle := 10 * max(x.pass.Stall, defaultStall)
	if err := s.takeSlot(ctx, idle); err != nil {
		return ticket{}, err
	}
	t := ticket{server: s, served: func() {}}
	err := s.takeAttention(ctx, idle, &t)
	if err == nil {
		t.round, err = s.rest(ctx, x)
	}
	if err != nil {
		t.leave()
	}
	return t, err
}

func (s *server) takeSlot(ctx context.Context, idle time.Duration) error {
	return s.await(ctx, idle, func(ctx context.Context) error {
		select {
		case s.slots <- struct{}{}:
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}

func (s *server) takeAttention(ctx context.Context, idle time.Duration, t *ticket) error {
	share := int64(1)
	if s.single.Load() {
		share = connectionsPerHost
	}
	err := s.await(ctx, idle, func(ctx context.Context) error { return s.attention.Acquire(ctx, share) })
	if err == nil {
		t.served = sync.OnceFunc(func() { s.attention.Release(share) })
	}
	return err
}

// await fails, rather than hang the pass, if what it waits for is held by
// callers that have stopped reading, perhaps to wait for this very request.
func (s *server) await(ctx context.Context, idle time.Duration, take func(context.Context) error) error {
	for {
		before := s.activity.Load()
		limited, cancel := context.WithTimeout(ctx, idle)
		err := take(limited)
		cancel()
		switch {
		case err == nil:
			s.activity.Add(1)
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case s.activity.Load() == before:
			return fail(Interrupted, "the limit of %d connections to one server stayed in use; %s", connectionsPerHost, tryLater)
		}
	}
}

// rest waits out the server's pause, and returns the round that follows it.
func (s *server) rest(ctx context.Context, x exchange) (round int, err error) {
	p := x.pass
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.closed == nil {
		until := s.pace.notBefore
		wait := min(until.Sub(p.Now()), longestBackOff)
		if wait <= 0 {
			return s.pace.start(p.Now()), nil
		}
		if x.impatient && s.pace.pauses > fewPauses {
			return 0, statusError(x.url.Host, http.StatusTooManyRequests)
		}
		s.mu.Unlock()
		err = p.Sleep(ctx, wait)
		s.mu.Lock()
		if err != nil {
			return 0, err
		}
		if s.pace.notBefore.Equal(until) {
			s.pace.notBefore = time.Time{}
		}
	}
	return 0, s.closed
}

// heard notes that bytes came.
func (s *server) heard() {
	s.activity.Add(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lastHeard = time.Now()
}

func (s *server) heardAt() time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.lastHeard
}

// answered notes an answer, and backs off if it says that the server is busy.
func (t ticket) answered(host string, answer *http.Response, now time.Time) {
	s := t.server
	s.heard()
	s.mu.Lock()
	defer s.mu.Unlock()
	if closed := s.pace.note(host, answer, t.round, now); closed != nil {
		s.closed = closed
	}
	if s.pace.refusals > 1 {
		s.single.Store(true)
	}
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

func (s *server) worthRetrying(failure *Error, attempt int) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if failure.Status == http.StatusTooManyRequests {
		// That is seldom this request's fault. If it is, another must have the host's last chance.
		return s.closed == nil && attempt < 2*maxAttempts && min(attempt, s.pace.pauses) < mostPauses
	}
	if failure.Status == http.StatusServiceUnavailable && s.pace.spells > 0 && s.pace.unavailable <= patience {
		return s.closed == nil && attempt < 2*maxAttempts // It has been seen to limit its rate.
	}
	// A server that has answered before may only have been lost by weak Wi-Fi.
	lost := !s.lastHeard.IsZero() && failure.unconnected
	return s.closed == nil && attempt < maxAttempts && s.failures < patience && (failure.retryNow || lost)
}

// giveUp notes a request's last failure, and spares later ones the same wait.
func (s *server) giveUp(failure *Error) {
	if failure.pausesHost() {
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
