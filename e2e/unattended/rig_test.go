package unattended

import (
	"fmt"
	"net/http"
	"sync/atomic"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/emulator"
	"readersync/internal/testkit/site"
)

// The owner lives an hour east of the reader's own clock, and has the paper at half past six.
const zone = "UTC+01:00"

func onDay(day, hour, minute int) time.Time {
	return time.Date(2027, 3, day, hour, minute, 0, 0, time.FixedZone(zone, 3600))
}

// reader is an emulated reader with a maker's stand-ins, and the owner's server.
type reader struct {
	*emulator.Reader
	t       *testing.T
	server  *site.Site
	stories []string
	// storage and private are the library's folder and the service's.
	storage, private string
}

func boot(t *testing.T, programs emulator.Files, storage, private string) *reader {
	t.Parallel()
	r := &reader{t: t, server: site.New(t), storage: storage, private: private}
	r.Reader = emulator.Boot(t, emulator.Options{Servers: []string{r.server.URL}, Root: programs})
	return r
}

func (r *reader) configure(defaults, outlines string) {
	paper := `<outline text="Morning" rs:at="06:30" rs:fulltext="never">` + r.server.Outline("Town", "/feed", "") + `</outline>`
	r.Put(r.storage+"/readersync.opml", []byte(emulator.Reachable(testkit.OPMLWith(`timezone="`+zone+`" `+defaults, paper+outlines))))
}

func (r *reader) breakNews(at time.Time) {
	r.stories = append(r.stories, site.Story(fmt.Sprint(len(r.stories)), at))
	r.server.Put("/feed", site.RSS(r.stories...))
}

func (r *reader) setClock(at time.Time) { r.Must(fmt.Sprintf("date -s @%d", at.Unix())) }

func (r *reader) startService() {
	r.Must(`setsid sh -c 'echo $$ >/run/maker/service; exec readersync run' </dev/null >/dev/null 2>&1 &`)
}

// await fails with all that would explain why.
func (r *reader) await(condition string) {
	r.t.Helper()
	if r.Run("for try in $(seq 1200); do { "+condition+"; } && exit; sleep 0.25; done; exit 1").Code != 0 {
		r.fail("never came true: " + condition)
	}
}

func (r *reader) want(condition string) {
	r.t.Helper()
	if r.Run(condition).Code != 0 {
		r.fail("is not true: " + condition)
	}
}

func (r *reader) fail(what string) {
	r.t.Helper()
	r.t.Fatalf("%s\n%s", what, r.Run("date; ps | grep -v \"]$\"; cd /run/maker; tail -n 40 calls harm "+r.private+"/service.log "+r.storage+"/*.log; find "+r.storage+" -name 'Morning*'").Stdout)
}

func (r *reader) forgetCalls() { r.Must(": >/run/maker/calls") }

func called(text string) string { return "grep -qF " + emulator.Quote(text) + " /run/maker/calls" }

func (r *reader) logged(text string) string {
	return "grep -qs " + emulator.Quote(text) + " " + r.private + "/service.log"
}

// The brackets keep grep from finding itself.
const (
	passIsOver  = "! ps -o args | grep -q '[r]eadersync sync'"
	nothingRuns = "! ps -o args | grep -Eq '[r]eadersync|[l]ipc-|[q]ndb'"
	killed      = "[ ! -e /run/maker/kill-at ]"
	noHarm      = "[ ! -e /run/maker/harm ]"
)

// killAt starts a service that a stand-in kills when it gets the call, and waits until all of it is gone.
func (r *reader) killAt(call string, provoke func()) {
	r.t.Helper()
	r.forgetCalls()
	r.Put("/run/maker/kill-at", []byte(call+"\n"))
	r.startService()
	provoke()
	r.await(killed + " && " + nothingRuns)
}

func (r *reader) stopService() {
	r.Must("readersync service stop")
	r.await(nothingRuns)
}

// holdNews keeps the pass waiting for its feed, until release or the next story.
func (r *reader) holdNews() (requested func() bool, release func()) {
	var asked atomic.Bool
	released, feed := make(chan struct{}), site.RSS(r.stories...)
	r.server.Handle("/feed", func(w http.ResponseWriter, request *http.Request) {
		asked.Store(true)
		select {
		case <-released:
			_, _ = w.Write(feed)
		case <-request.Context().Done():
		case <-r.t.Context().Done():
		}
	})
	return asked.Load, func() { close(released) }
}
