package web_test

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

// pipes is a listener whose connections need no network, so that a test's clock may be imitated.
type pipes chan net.Conn

func (p pipes) Accept() (net.Conn, error) {
	if conn, open := <-p; open {
		return conn, nil
	}
	return nil, net.ErrClosed
}

func (p pipes) Close() error   { close(p); return nil }
func (p pipes) Addr() net.Addr { return &net.TCPAddr{} }

// fetchFiles asks for files as the shelf does, seven at a time and on an imitated clock, and counts the failures.
func fetchFiles(t *testing.T, count int, handler http.HandlerFunc) int {
	return fetchAll(t, count, web.Request{File: true}, handler)
}

func fetchAll(t *testing.T, count int, request web.Request, handler http.HandlerFunc) int {
	var failed atomic.Int32
	synctest.Test(t, func(t *testing.T) {
		listener, server := make(pipes), &http.Server{Handler: handler}
		go func() { _ = server.Serve(listener) }()
		options := new(webtest.Network).Options()
		options.Sleep = nil
		options.Resolve = func(context.Context, string) ([]netip.Addr, error) {
			return []netip.Addr{netip.MustParseAddr(siteIP)}, nil
		}
		options.Dial = func(context.Context, string, string) (net.Conn, error) {
			ours, theirs := net.Pipe()
			listener <- theirs
			return ours, nil
		}
		client := web.New(options)
		s, err := client.Session(web.Access{URL: site})
		testkit.Must(t, err)
		var next atomic.Int32
		var workers sync.WaitGroup
		for range 7 {
			workers.Go(func() {
				for n := next.Add(1); int(n) <= count; n = next.Add(1) {
					numbered := request
					if numbered.URL = fmt.Sprint(site, "/", n); do(t, s, numbered).err != nil {
						failed.Add(1)
					}
				}
			})
		}
		workers.Wait()
		client.Close()
		testkit.Must(t, server.Close())
		time.Sleep(time.Hour) // Lets the handlers end.
	})
	return int(failed.Load())
}

func TestRateLimitIsWaitedOut(t *testing.T) {
	for name, c := range map[string]struct {
		files, allowed      int
		window              time.Duration
		retryAfter          []string
		mostRefused, status int
	}{
		"20 in half a minute":        {45, 20, 30 * time.Second, nil, 16, 429},
		"2 a second":                 {200, 2, time.Second, nil, 12, 429},
		"5 in 2 s, told to ask":      {100, 5, 2 * time.Second, []string{"Retry-After", "0"}, 12, 429},
		"5 in 3 s, as nginx refuses": {20, 5, 3 * time.Second, nil, 30, 503},
	} {
		var mu sync.Mutex
		var served []time.Time
		refused := 0
		failed := fetchFiles(t, c.files, func(w http.ResponseWriter, r *http.Request) {
			mu.Lock()
			defer mu.Unlock()
			if n := len(served); n >= c.allowed && time.Since(served[n-c.allowed]) < c.window {
				refused++
				webtest.Status(c.status, c.retryAfter...)(w, r)
				return
			}
			served = append(served, time.Now())
		})
		if failed > 0 || refused > c.mostRefused {
			t.Errorf("%s: %d files failed, and %d requests were refused", name, failed, refused)
		}
	}
}

func TestQuotaThatDoesNotReturnLeavesTheRestForLater(t *testing.T) {
	var asked atomic.Int32
	failed := fetchFiles(t, 100, func(w http.ResponseWriter, _ *http.Request) {
		if asked.Add(1) > 10 {
			w.WriteHeader(http.StatusTooManyRequests)
		}
	})
	if failed != 90 || asked.Load() > 10+12 {
		t.Errorf("%d files failed after %d requests", failed, asked.Load())
	}
}

func TestImpatientRequestsSitOutOnlyShortPauses(t *testing.T) {
	var first, last atomic.Int64
	failed := fetchAll(t, 10, web.Request{Impatient: true}, func(w http.ResponseWriter, _ *http.Request) {
		if last.Store(time.Now().Unix()); !first.CompareAndSwap(0, last.Load()) {
			w.WriteHeader(http.StatusTooManyRequests)
		}
	})
	if imitated := last.Load() - first.Load(); failed != 9 || imitated > 10 {
		t.Errorf("%d failed, and the last was sent after %d seconds", failed, imitated)
	}
}

func TestOneRefusedFileDoesNotStopTheOthers(t *testing.T) {
	equal(t, "failed", fetchFiles(t, 30, func(w http.ResponseWriter, r *http.Request) {
		if time.Sleep(time.Second); r.URL.Path == "/2" {
			w.WriteHeader(http.StatusTooManyRequests)
		}
	}), 1)
}

func TestServerThatPreparesOneFileAtATime(t *testing.T) {
	for _, manner := range []string{"queues", "answers first", "503", "500"} {
		busy := sync.OnceValue(func() chan struct{} { return make(chan struct{}, 1) })
		failed := fetchFiles(t, 12, func(w http.ResponseWriter, _ *http.Request) {
			if manner == "answers first" {
				webtest.Send(w, nil)
			}
			select {
			case busy() <- struct{}{}:
			default:
				if status, err := strconv.Atoi(manner); err == nil {
					w.WriteHeader(status)
					return
				}
				busy() <- struct{}{}
			}
			time.Sleep(25 * time.Second)
			<-busy()
			fmt.Fprint(w, "book")
		})
		equal(t, "failed with "+manner, failed, 0)
	}
}

func TestSilentFileStillStallsAmongOthers(t *testing.T) {
	equal(t, "failed", fetchFiles(t, 30, func(_ http.ResponseWriter, r *http.Request) {
		if time.Sleep(time.Second); r.URL.Path == "/2" {
			<-r.Context().Done()
		}
	}), 1)
}

func TestPassingFailures(t *testing.T) {
	for status, want := range map[int]bool{400: false, 401: false, 403: false, 404: false, 410: false, 501: true, 408: true, 429: true, 500: true, 503: true, 511: true} {
		s, _ := oneSite(t, webtest.Status(status))
		equal(t, fmt.Sprint(status), web.IsPassing(get(t, s, site).err), want)
	}
	s, _ := oneSite(t, webtest.Raw("HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\ncut"))
	equal(t, "cut", web.IsPassing(get(t, s, site).err), true)
	equal(t, "refused connection", web.IsPassing(get(t, s, otherSite).err), true)
	equal(t, "too large", web.IsPassing(do(t, s, web.Request{URL: site, Limit: 1}).err), false)
	equal(t, "no failure", web.IsPassing(nil), false)
}
