package web

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

// A transfer may fall behind the slowest rate by graceStalls, and a document
// may take documentStalls in all. Both count in stall times.
const (
	slowestBytesPerStall = 15 << 10 // 512 bytes a second
	graceStalls          = 3
	documentStalls       = 60
)

var errStalled = errors.New("stalled")

// wire is a body as it comes off the network. It holds one of the server's
// connections until it ends, and times only the waits for the server.
type wire struct {
	body     io.ReadCloser
	chunked  bool
	host     string
	server   *server
	caller   context.Context
	ctx      context.Context
	watchdog *watchdog
	release  func()

	stall time.Duration
	// flowing is set from the body's first byte. Until then, the request may be
	// in the server's queue behind our others.
	flowing atomic.Bool
	// credit is the waiting time that the bytes so far have earned.
	credit time.Duration
	// deadline, if set, bounds waited.
	deadline, waited time.Duration
	err              error
}

func newWire(caller context.Context, x exchange, t ticket) *wire {
	ctx, cancel := context.WithCancelCause(caller)
	w := &wire{host: x.url.Host, server: x.server, caller: caller, ctx: ctx, stall: x.pass.Stall, credit: graceStalls * x.pass.Stall}
	w.watchdog = &watchdog{expired: func() time.Duration {
		if quiet := time.Since(x.server.heardAt()); !w.flowing.Load() && quiet < w.stall {
			return w.stall - quiet
		}
		cancel(errStalled)
		return 0
	}}
	w.watchdog.start(w.stall)
	w.release = sync.OnceFunc(func() {
		cancel(nil)
		t.leave()
	})
	return w
}

// ended returns why the request was called off, if it was.
func (w *wire) ended() error {
	if err := w.caller.Err(); err != nil || !errors.Is(context.Cause(w.ctx), errStalled) {
		return err
	}
	return w.heldUp(fail(Interrupted, "%s stalled, past the limit of %s without a byte; %s", w.host, wordDuration(w.stall), tryLater))
}

func (w *wire) heldUp(failure *Error) error {
	w.server.heldUp(failure)
	return failure
}

func (w *wire) Read(p []byte) (int, error) {
	if w.err != nil {
		return 0, w.err
	}
	start := time.Now()
	w.watchdog.start(w.stall)
	if w.chunked {
		// net/http fills all of p from a large chunk, so a slow transfer would look like a silent one.
		p = p[:min(len(p), slowestBytesPerStall)]
	}
	n, err := w.body.Read(p)
	w.watchdog.stop()
	wait := time.Since(start)
	if !w.flowing.Swap(true) {
		wait = min(wait, w.stall)
	}
	if n > 0 {
		w.server.heard()
	}
	w.waited += wait
	w.credit = min(w.credit-wait+time.Duration(n)*(w.stall/slowestBytesPerStall), graceStalls*w.stall)
	switch {
	case errors.Is(err, io.EOF):
		w.err = io.EOF
	case err != nil:
		w.err = cmp.Or(w.ended(), error(cutShort(w.host)))
	case w.credit < 0, w.deadline > 0 && w.waited > w.deadline:
		w.err = w.heldUp(fail(Interrupted, "%s sends too slowly ever to finish; %s", w.host, tryLater))
	default:
		return n, nil
	}
	w.release()
	return n, w.err
}

func (w *wire) Close() error {
	defer w.release()
	return w.body.Close()
}

func cutShort(host string) *Error {
	return fail(Interrupted, "the transfer from %s was cut short; %s", host, tryLater).worthRetry()
}

// A body that is not the one asked for gets this many bytes, and this long.
const (
	maxDiscarded = 64 << 10
	shortWait    = 250 * time.Millisecond
)

// discard reads a short body to its end, so that its connection can be used again.
func discard(answer *http.Response) {
	if w, ok := answer.Body.(*wire); ok {
		defer time.AfterFunc(shortWait, w.release).Stop()
	}
	_, _ = io.CopyN(io.Discard, answer.Body, maxDiscarded)
	_ = answer.Body.Close()
}

// watchdog is a timer that can grant itself more time.
type watchdog struct {
	// expired returns how much longer to wait, or 0.
	expired func() time.Duration

	mu      sync.Mutex
	timer   *time.Timer
	running bool
}

func (d *watchdog) start(wait time.Duration) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.running = true; d.timer != nil {
		d.timer.Reset(wait)
		return
	}
	d.timer = time.AfterFunc(wait, func() {
		d.mu.Lock()
		defer d.mu.Unlock()
		if !d.running {
			return
		}
		if more := d.expired(); more > 0 {
			d.timer.Reset(more)
		}
	})
}

func (d *watchdog) stop() {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.running = false
	d.timer.Stop()
}
