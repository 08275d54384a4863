package web_test

import (
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web"
	"readersync/internal/web/webtest"
)

// The addresses exist only in webtest.Network.
const (
	site      = "http://books.test"
	siteIP    = "203.0.113.1"
	otherSite = "http://other.test"
	otherIP   = "203.0.113.2"
	homeIP    = "192.168.7.7"
)

// world is a client on an imitated network. Set options before the first session.
type world struct {
	*webtest.Network
	t       *testing.T
	options web.Options
	client  *web.Client
}

func newWorld(t *testing.T) *world {
	w := &world{Network: &webtest.Network{}, t: t}
	w.options = w.Options()
	w.Name("books.test", siteIP)
	w.Name("other.test", otherIP)
	w.Name("nas.test", homeIP)
	return w
}

func (w *world) serve(address string, handler http.HandlerFunc, certificate ...tls.Certificate) *webtest.Server {
	server := webtest.Serve(w.t, handler, certificate...)
	w.Place(address, server.Server)
	return server
}

func (w *world) session(access web.Access) *web.Session {
	w.t.Helper()
	if w.client == nil {
		w.client = web.New(w.options)
		w.t.Cleanup(w.client.Close)
	}
	session, err := w.client.Session(access)
	testkit.Must(w.t, err)
	return session
}

// oneSite serves handler at site, and returns a session for it with no login.
func oneSite(t *testing.T, handler http.HandlerFunc) (*web.Session, *webtest.Server) {
	w := newWorld(t)
	return w.session(web.Access{URL: site}), w.serve(siteIP+":80", handler)
}

type result struct {
	*web.Response
	text string
	err  error
}

func do(t *testing.T, s web.Getter, r web.Request) result {
	response, err := s.Get(t.Context(), r)
	if err != nil {
		return result{err: err}
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	return result{response, string(data), err}
}

func get(t *testing.T, s web.Getter, url string) result { return do(t, s, web.Request{URL: url}) }

// getMany fetches count URLs under site, all at once, from each session in turn.
func getMany(t *testing.T, count int, sessions ...*web.Session) []result {
	results := make([]result, count)
	var all sync.WaitGroup
	for i := range count {
		all.Go(func() { results[i] = get(t, sessions[i%len(sessions)], fmt.Sprintf("%s/book/%d?a=b c", site, i)) })
	}
	all.Wait()
	return results
}

func (r result) want(t *testing.T, text string) result {
	t.Helper()
	if r.err != nil || r.text != text {
		t.Fatalf("got %.80q, %v; want %.80q", r.text, r.err, text)
	}
	return r
}

func (r result) wantError(t *testing.T, kind web.Kind, phrases ...string) web.Error {
	t.Helper()
	failure, ok := errors.AsType[*web.Error](r.err)
	if !ok || failure.Kind != kind {
		t.Fatalf("got %.80q, %v (kind %d); want kind %d", r.text, r.err, web.KindOf(r.err), kind)
	}
	for _, phrase := range append(phrases, "; ") {
		if !strings.Contains(failure.Error(), phrase) {
			t.Errorf("%q lacks %q", failure, phrase)
		}
	}
	return *failure
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// redirector redirects to its "to" parameter, and otherwise answers "ok".
func redirector(w http.ResponseWriter, r *http.Request) {
	if to := r.URL.Query().Get("to"); to != "" {
		webtest.Status(http.StatusFound, "Location", to)(w, r)
		return
	}
	fmt.Fprint(w, "ok")
}
