package web_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

// failFirst answers with bad a number of times, and then with "ok".
func failFirst(times int32, bad http.HandlerFunc) http.HandlerFunc {
	var count atomic.Int32
	return func(w http.ResponseWriter, r *http.Request) {
		if count.Add(1) <= times {
			bad(w, r)
			return
		}
		fmt.Fprint(w, "ok")
	}
}

func TestStatuses(t *testing.T) {
	for status, c := range map[int]struct {
		kind     web.Kind
		requests int
	}{
		400: {web.Server, 1}, 401: {web.Login, 1}, 403: {web.Forbidden, 1}, 404: {web.NotFound, 1}, 410: {web.Gone, 1},
		429: {web.Busy, 3}, 500: {web.Server, 3}, 501: {web.Server, 1}, 502: {web.Server, 3}, 503: {web.Busy, 3}, 511: {web.Offline, 1},
	} {
		s, server := oneSite(t, webtest.Status(status))
		equal(t, "status", get(t, s, site).wantError(t, c.kind, fmt.Sprint(status)).Status, status)
		equal(t, fmt.Sprint("requests for ", status), len(server.Requests("/")), c.requests)
	}
}

func TestPassingFailuresAreRetried(t *testing.T) {
	now := time.Date(1999, 1, 1, 0, 0, 0, 0, time.UTC)
	for name, c := range map[string]struct {
		bad   http.HandlerFunc
		slept string
	}{
		"502":            {webtest.Status(502), "[250ms 750ms]"},
		"hung up":        {webtest.Raw(""), "[250ms 750ms]"},
		"asked for 3 s":  {webtest.Status(429, "Retry-After", "3"), "[3s 3s]"},
		"asked for date": {webtest.Status(503, "Date", "Wed, 01 May 2024 00:00:00 GMT", "Retry-After", "Wed, 01 May 2024 00:00:02 GMT"), "[2s 2s]"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.options.Now = func() time.Time { return now }
			w.serve(siteIP+":80", failFirst(2, c.bad))
			get(t, w.session(web.Access{URL: site}), site).want(t, "ok")
			equal(t, "pauses", fmt.Sprint(w.Slept()), c.slept)
		})
	}
}

func TestLongRetryAfterLeavesTheHostAloneForThePass(t *testing.T) {
	for asked, want := range map[string]time.Duration{"3600": time.Hour, "99999999999999999999": 24 * time.Hour} {
		w, now := newWorld(t), time.Now()
		w.options.Now = func() time.Time { return now }
		server := w.serve(siteIP+":80", failFirst(1, webtest.Status(429, "Retry-After", asked)))
		w.serve(otherIP+":80", webtest.Text("ok"))
		for range 3 {
			equal(t, "retry at", get(t, w.session(web.Access{URL: site}), site).wantError(t, web.Busy, "left alone").RetryAt, now.Add(want))
		}
		equal(t, "requests", len(server.Requests("/")), 1)
		s := w.session(web.Access{URL: site})
		get(t, s, otherSite).want(t, "ok")
		w.client.Close()
		get(t, s, site).want(t, "ok")
	}
}

func TestFailingServerIsNotRetriedForEveryItem(t *testing.T) {
	for status, want := range map[int]int{500: 8*3 + 42, 429: 3} {
		s, server := oneSite(t, webtest.Status(status))
		for range 50 {
			equal(t, "failed", get(t, s, site).err != nil, true)
		}
		equal(t, fmt.Sprint("requests for ", status), len(server.Requests("/")), want)
	}
}

func TestRequestWithASideEffectIsSentOnce(t *testing.T) {
	for _, bad := range []http.HandlerFunc{webtest.Status(502), webtest.Raw("")} {
		s, server := oneSite(t, func(w http.ResponseWriter, r *http.Request) {
			if r.URL.Path == "/borrow" {
				bad(w, r)
			}
		})
		get(t, s, site).want(t, "") // leaves a connection to be used again
		equal(t, "failed", do(t, s, web.Request{URL: site + "/borrow", Once: true}).err != nil, true)
		borrows := server.Requests("/borrow")
		equal(t, "requests", len(borrows), 1)
		equal(t, "has a body", borrows[0].ContentLength != 0, false)
	}
}

func TestDeadHostIsWaitedForOnce(t *testing.T) {
	for name, c := range map[string]struct {
		err   error
		kind  web.Kind
		dials int32
	}{
		"refused":  {syscall.ECONNREFUSED, web.Unreachable, 3},
		"no route": {&net.OpError{Err: syscall.ENETUNREACH}, web.Offline, 1},
		"silent":   {nil, web.Unreachable, 1},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t)
			var dials atomic.Int32
			w.options.Stall = shortStall
			w.options.Dial = func(ctx context.Context, _, _ string) (net.Conn, error) {
				if dials.Add(1); c.err == nil {
					<-ctx.Done()
					return nil, ctx.Err()
				}
				return nil, c.err
			}
			for range 20 {
				get(t, w.session(web.Access{URL: site}), site).wantError(t, c.kind, "books.test")
			}
			equal(t, "dials", dials.Load(), c.dials)
		})
	}
}

func TestNameFailures(t *testing.T) {
	get(t, newWorld(t).session(web.Access{URL: site}), "http://typo.test").wantError(t, web.Unreachable, "no server named typo.test")

	get(t, newWorld(t).session(web.Access{URL: site}), "http://nas.local").wantError(t, web.Unreachable, "use its IP address")

	w, lookups := newWorld(t), 0
	w.options.Resolve = func(context.Context, string) ([]netip.Addr, error) {
		lookups++
		return nil, &net.DNSError{IsTimeout: true}
	}
	for i := range 50 {
		get(t, w.session(web.Access{URL: site}), fmt.Sprintf("http://host%d.test", i)).wantError(t, web.Offline, "Wi-Fi")
	}
	equal(t, "lookups waited for", lookups, 6)
}

func TestSecondAddressIsTried(t *testing.T) {
	w := newWorld(t)
	w.Name("books.test", "2001:db8::1", otherIP, siteIP)
	w.serve("[2001:db8::1]:80", webtest.Text("ok"))
	get(t, w.session(web.Access{URL: site}), site).want(t, "ok")
}

func TestLackOfIPv6IsNotOffline(t *testing.T) {
	w := newWorld(t)
	w.Name("books.test", siteIP, "2001:db8::1")
	triedIPv6 := make(chan struct{})
	w.options.Dial = func(_ context.Context, _, address string) (net.Conn, error) {
		if address[0] == '[' {
			defer close(triedIPv6)
			return nil, syscall.ENETUNREACH
		}
		<-triedIPv6
		return nil, syscall.EHOSTUNREACH
	}
	get(t, w.session(web.Access{URL: site}), site).wantError(t, web.Unreachable)
}

func TestFourConnectionsPerHostAcrossSessions(t *testing.T) {
	w := newWorld(t)
	var arrived atomic.Int32
	fourAtOnce := make(chan struct{})
	server := w.serve(siteIP+":80", func(rw http.ResponseWriter, _ *http.Request) {
		if arrived.Add(1) == 4 {
			close(fourAtOnce)
		}
		<-fourAtOnce
		fmt.Fprint(rw, "ok")
	})
	w.options.UserAgent = "readersync/1"
	for _, got := range getMany(t, 60, w.session(web.Access{URL: site}), w.session(web.Access{URL: otherSite})) {
		got.want(t, "ok")
	}
	equal(t, "connections", len(w.Dialed()), 4)
	equal(t, "User-Agent", server.Requests("/")[0].UserAgent(), "readersync/1")
}
