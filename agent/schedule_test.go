package agent

import (
	"context"
	"net/http"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
	"readersync/internal/web"
)

// rig is a library, a site and a clock that the test moves.
type rig struct {
	testkit.Library
	*site.Site
	now time.Time
}

// monday is at noon, UTC.
func monday() time.Time { return time.Date(2024, 6, 3, 12, 0, 0, 0, time.UTC) }

func newRig(t *testing.T) *rig {
	return &rig{Library: testkit.Library{Dir: t.TempDir()}, Site: site.New(t), now: monday()}
}

func (r *rig) agent() *Agent {
	now := func() time.Time { return r.now }
	return New(Options{Library: r.Dir, Now: now, Sleep: noSleep, HTTP: web.New(web.Options{Now: now, Sleep: noSleep})})
}

func (r *rig) sync(t testkit.Failer, request SyncRequest) Report {
	t.Helper()
	report, err := r.agent().Sync(context.Background(), request)
	testkit.Must(t, err)
	return report
}

// dueAfter runs a due pass now, and checks when the next is due, and not before.
func (r *rig) dueAfter(t *testing.T, want time.Duration) {
	t.Helper()
	report := r.sync(t, SyncRequest{Due: true})
	if r.Count("/") == 0 || report.Next == nil || report.Next.Sub(r.now) != want {
		t.Fatalf("at %v the next run is %v, want %v later: %+v", r.now, report.Next, want, report)
	}
	r.now = r.now.Add(want - time.Second)
	if r.sync(t, SyncRequest{Due: true}); r.Count("/") != 0 {
		t.Fatal("the source was asked before it was due")
	}
	r.now = r.now.Add(time.Second)
}

func withHeader(name, value string, next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set(name, value)
		next(w, r)
	}
}

func TestWhenASourceIsDue(t *testing.T) {
	feed := func(inner ...string) http.HandlerFunc { return site.File(site.RSS(inner...)) }
	const h, m = time.Hour, time.Minute
	for name, c := range map[string]struct {
		attributes string
		handler    http.HandlerFunc
		pauses     []time.Duration
	}{
		"news":              {"", feed(), []time.Duration{12 * h, 12 * h}},
		"a catalog":         {"", site.File(site.CatalogPage("Shelf", site.Book{ID: "1", Type: "audio/mpeg"}.Entry())), []time.Duration{h}},
		"every":             {`every="90m"`, feed(), []time.Duration{90 * m}},
		"at, in the zone":   {`at="06:30,22:00"`, feed(), []time.Duration{h, 8*h + 30*m, 15*h + 30*m}},
		"ttl":               {`every="1h"`, feed("<ttl>180</ttl>"), []time.Duration{3 * h, 3 * h}},
		"skipHours":         {`every="1h"`, feed("<skipHours><hour>13</hour><hour>14</hour></skipHours>"), []time.Duration{3 * h, h}},
		"skipDays":          {`every="12h"`, feed("<skipDays><day>Tuesday</day></skipDays>"), []time.Duration{36 * h}},
		"Cache-Control":     {`every="1h"`, withHeader("Cache-Control", "max-age=7200", feed()), []time.Duration{2 * h}},
		"fresh for a year":  {`every="1h"`, withHeader("Cache-Control", "max-age=31536000", feed()), []time.Duration{24 * h}},
		"Retry-After":       {`every="1h"`, withHeader("Retry-After", "10800", site.Status(http.StatusTooManyRequests)), []time.Duration{3 * h}},
		"failures back off": {"", site.Status(http.StatusInternalServerError), []time.Duration{5 * m, 10 * m, 20 * m}},
		"a wrong password":  {`user="a" password="b"`, withHeader("WWW-Authenticate", `Basic realm="x"`, site.Status(http.StatusUnauthorized)), []time.Duration{h}},
		"an IBL interval": {`every="1h"`, site.File([]byte(`<ibl version="1.0"><interval>120</interval><channel><title>Bites</title></channel></ibl>`)),
			[]time.Duration{2 * h}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.Handle("/source", c.handler)
			opml := testkit.OPML(r.Outline("Source", "/source", c.attributes))
			r.Write(t, "readersync.opml", []byte(strings.Replace(opml, "</head>", `<rs:defaults timezone="Asia/Tokyo"/></head>`, 1)))
			for _, pause := range c.pauses {
				r.dueAfter(t, pause)
			}
		})
	}
}

func TestEditedSourceAndAClockSetBackAreDueAtOnce(t *testing.T) {
	r := newRig(t)
	r.Put("/feed", site.RSS())
	r.Configure(t, r.Outline("Feed", "/feed", ""))
	r.dueAfter(t, 12*time.Hour)
	r.now = monday().Add(time.Minute)
	r.Configure(t, r.Outline("Feed", "/feed", `limit="3"`))
	r.dueAfter(t, 12*time.Hour)
	r.now = monday().AddDate(-20, 0, 0)
	r.dueAfter(t, 12*time.Hour)
}

func TestTrashIsKeptForThirtyDays(t *testing.T) {
	r := newRig(t)
	books := site.Books(2)
	r.Catalog("/shelf", books...)
	r.Configure(t, r.Outline("Home", "/shelf", `mirror="true"`))
	r.sync(t, SyncRequest{})
	r.Catalog("/shelf", books[0])
	for _, step := range []struct{ day, trashed int }{{0, 1}, {30, 1}, {31, 0}} {
		r.now = monday().AddDate(0, 0, step.day)
		r.sync(t, SyncRequest{})
		if trash, err := r.agent().Trash(t.Context()); err != nil || len(trash) != step.trashed {
			t.Fatalf("day %d: %v, %v", step.day, trash, err)
		}
	}
}

func TestTrashOutlivesAClockThatWasWrong(t *testing.T) {
	r := newRig(t)
	r.now = time.Unix(0, 0)
	r.Catalog("/shelf", site.Books(2)...)
	r.Configure(t, r.Outline("Home", "/shelf", `mirror="true"`))
	r.sync(t, SyncRequest{})
	r.Catalog("/shelf", site.Books(1)...)
	r.sync(t, SyncRequest{})
	r.now = monday()
	r.sync(t, SyncRequest{})
	if trash, err := r.agent().Trash(t.Context()); err != nil || len(trash) != 1 {
		t.Fatalf("%v, %v", trash, err)
	}
}

func TestHopelessDownloadIsRetriedEverLessOften(t *testing.T) {
	r := newRig(t)
	r.Catalog("/shelf", site.Book{ID: "1", Title: "Empty", Type: "application/zip", Data: testkit.Zip(testkit.Member{Name: "x.exe"})})
	r.Configure(t, r.Outline("Home", "/shelf", ""))
	for day, want := range []int{1, 1, 0, 1, 0, 0, 0, 1} {
		r.now = monday().AddDate(0, 0, day)
		report := r.sync(t, SyncRequest{})
		if got := r.Count("/files/"); got != want || len(report.Sources[0].Problems) != 1 {
			t.Fatalf("day %d: %d downloads, want %d, and one problem: %+v", day, got, want, report)
		}
	}
}
