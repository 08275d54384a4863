package web

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"
)

// A transfer may fall behind the slowest rate by graceStalls, and a document
// may take documentStalls in all. Both count in stall times.
const (
	slowestBytesPerStall = 15 << 10 // 512 bytes a second
	graceStalls          = 3
	documentStalls       = 60
)

// exchange is one request to one URL that has passed the guard.
type exchange struct {
	pass    *pass
	session *Session
	server  *server
	route   route
	url     *url.URL
	header  http.Header
	// form, if set, is posted.
	form url.Values
	once bool
}

// send makes the request. sign, if set, adds the login at the last moment, so
// that Digest counts go out in order.
func (x exchange) send(ctx context.Context, sign func(*http.Request)) (*http.Response, error) {
	if err := x.server.enter(ctx, x.pass); err != nil {
		return nil, err
	}
	w := newWire(ctx, x)
	request := (&http.Request{Method: http.MethodGet, URL: x.url, Header: x.header.Clone()}).WithContext(w.ctx)
	request.Header.Set("User-Agent", x.pass.UserAgent)
	if x.form != nil || x.once {
		// net/http repeats a request on a broken connection unless it has a body, even an empty one.
		content := x.form.Encode()
		request.Body, request.ContentLength = io.NopCloser(strings.NewReader(content)), int64(len(content))
	}
	if x.form != nil {
		request.Method = http.MethodPost
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	}
	if sign != nil {
		sign(request)
	}
	transport := x.pass.pool.get(x.route, func() *http.Transport { return x.pass.newTransport(x.url, x.route) })
	started := time.Now()
	answer, err := transport.RoundTrip(request)
	w.watchdog.Stop()
	if err != nil {
		defer w.release()
		if ended := w.ended(); ended != nil && KindOf(err) == 0 {
			err = ended
		} else {
			err = exchangeError(x.url.Host, transport.Proxy != nil, err)
		}
		x.trace(request, started, 0, err)
		return nil, err
	}
	x.trace(request, started, answer.StatusCode, nil)
	x.server.answered(x.url.Host, answer, x.pass.Now())
	w.body, w.chunked, answer.Body = answer.Body, len(answer.TransferEncoding) > 0, w
	return answer, nil
}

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
	watchdog *time.Timer
	release  func()

	stall time.Duration
	// credit is the waiting time that the bytes so far have earned.
	credit time.Duration
	// deadline, if set, bounds waited.
	deadline, waited time.Duration
	err              error
}

func newWire(caller context.Context, x exchange) *wire {
	ctx, cancel := context.WithCancelCause(caller)
	w := &wire{host: x.url.Host, server: x.server, caller: caller, ctx: ctx, stall: x.pass.Stall, credit: graceStalls * x.pass.Stall}
	w.watchdog = time.AfterFunc(w.stall, func() { cancel(errStalled) })
	w.release = sync.OnceFunc(func() {
		cancel(nil)
		x.server.leave()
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
	w.watchdog.Reset(w.stall)
	if w.chunked {
		// net/http fills all of p from a large chunk, so a slow transfer would look like a silent one.
		p = p[:min(len(p), slowestBytesPerStall)]
	}
	n, err := w.body.Read(p)
	w.watchdog.Stop()
	w.server.activity.Add(1)
	wait := time.Since(start)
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

// discard reads a short body to its end, so that its connection can be used again.
func discard(answer *http.Response) {
	const (
		shortBody = 64 << 10
		shortWait = 250 * time.Millisecond
	)
	if w, ok := answer.Body.(*wire); ok {
		defer time.AfterFunc(shortWait, w.release).Stop()
	}
	_, _ = io.CopyN(io.Discard, answer.Body, shortBody)
	_ = answer.Body.Close()
}
