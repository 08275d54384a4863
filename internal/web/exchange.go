package web

import (
	"context"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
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
	// once, file, head and impatient are the Request's.
	once, file, head, impatient bool
}

// send makes the request. sign, if set, adds the login at the last moment, so
// that Digest counts go out in order.
func (x exchange) send(ctx context.Context, sign func(*http.Request)) (*http.Response, error) {
	ticket, err := x.server.enter(ctx, x)
	if err != nil {
		return nil, err
	}
	w := newWire(ctx, x, ticket)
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
	if x.head {
		request.Method = http.MethodHead
	}
	if sign != nil {
		sign(request)
	}
	jar := x.pass.jar(x.session, x.url)
	jar.addTo(request)
	transport := x.pass.pool.get(x.route, func() *http.Transport { return x.pass.newTransport(x.url, x.route) })
	started := time.Now()
	answer, err := transport.RoundTrip(request)
	w.watchdog.stop()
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
	if time.Since(started) > x.pass.Stall/2 && x.server.heardAt().After(started) {
		// It waited behind our other requests, and a proxy may not wait as long as we do.
		x.server.single.Store(true)
	}
	if x.file && answer.StatusCode == http.StatusInternalServerError && len(x.server.slots) > 1 && x.server.clashes.Add(1) > 1 {
		// A server that prepares one file at a time may fail the others instead of queueing them.
		x.server.single.Store(true)
	}
	ticket.answered(x.url.Host, answer, x.pass.Now())
	if !x.file {
		ticket.served()
	}
	jar.keep(x.url, answer, x.pass.Now())
	w.body, w.chunked, answer.Body = answer.Body, len(answer.TransferEncoding) > 0, w
	return answer, nil
}
