package agent

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"time"

	"readersync/internal/config"
	"readersync/internal/config/schedule"
	"readersync/internal/news"
	"readersync/internal/web"
)

const (
	catalogInterval = time.Hour
	newsInterval    = 12 * time.Hour
	// Servers ban an address that keeps sending a wrong password.
	loginBackOff = time.Hour
	// A server's word is taken for this long at most: some call a feed fresh for years.
	longestFreshness = 24 * time.Hour
	longestRetry     = 7 * 24 * time.Hour
	// shortestPause keeps an overdue source from making the service spin.
	shortestPause = time.Minute

	goneText = "the server says that it is gone for good (HTTP 410), so it is no longer asked for; remove it, or give it its new address"
)

// calendar knows from the history when each source is due.
type calendar struct {
	history
	// now is when the pass began.
	now  time.Time
	zone func() *time.Location
}

// settingsDigest is too short to give a password away.
func settingsDigest(source config.Source) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%v %v", source.Access, source.Settings))
	return fmt.Sprintf("%x", sum[:3])
}

// past returns a source's last result, unless its settings have changed since.
func (c *calendar) past(source config.Source) result {
	if last := c.Sources[source.ID]; last.Settings == settingsDigest(source) {
		return last
	}
	return result{}
}

func (c *calendar) plan(source config.Source, kind string) schedule.Plan {
	every := newsInterval
	if kind == catalogKind || kind == "" && source.CatalogHint {
		every = catalogInterval
	}
	return source.Schedule(every, c.zone())
}

// record takes in the results of runs. Being offline counts against no source.
func (c *calendar) record(sources []config.Source, runs []*sourceRun, offline bool) {
	cameOut := map[string]bool{}
	for _, run := range runs {
		if run.Stories > 0 {
			cameOut[news.PaperKey(run.source)] = true
		}
	}
	for _, run := range runs {
		last := c.past(run.source)
		last.SourceReport, last.Parent, last.Settings = run.report(), run.parent, settingsDigest(run.source)
		last.Unreadable = run.failure != nil
		if !offline {
			c.reschedule(run, &last, cameOut[news.PaperKey(run.source)])
		}
		c.Sources[run.source.ID] = last
		c.LastPass = c.now.UTC()
	}
	timetable := c.timetable(sources)
	for _, run := range runs {
		last := c.Sources[run.source.ID]
		last.Next = cmp.Or(timetable[run.source.ID], c.next(run.source)).UTC()
		c.Sources[run.source.ID] = last
	}
}

// reschedule leaves a feed that failed, or whose site did, to wait for the next
// edition if its paper came out, rather than make a paper of one section.
func (c *calendar) reschedule(run *sourceRun, last *result, paperCameOut bool) {
	now := c.now.UTC()
	last.Attempted, last.Retry, last.NotBefore = now, time.Time{}, time.Time{}
	last.Kind, last.Gone = cmp.Or(run.kind, last.Kind), false
	if run.failure == nil && !run.feed.Unpublished && run.feed.Held == 0 {
		last.Fetched, last.Hints = now, run.feed.Hints
		last.NotBefore = earlier(run.freshUntil, now.Add(longestFreshness))
	}
	if run.Failed == 0 && !run.feed.Unpublished {
		last.Failures = 0
		return
	}
	last.Failures++
	wait := schedule.BackOff(last.Failures)
	if run.source.Unsorted && run.failure != nil && !web.IsPassing(run.failure) {
		wait = min(wait*time.Duration(last.Failures), longestRetry) // A reading list has many dead links.
	}
	var refusal *web.Error
	if errors.As(run.failure, &refusal) {
		last.NotBefore = earlier(refusal.RetryAt, now.Add(longestRetry))
		// A catalog's 410 may be for one page of it, but then it was of a known kind in this pass.
		last.Gone = refusal.Kind == web.Gone && run.kind == ""
		if refusal.Kind == web.Login {
			last.NotBefore = now.Add(loginBackOff)
		}
	}
	switch scheduled := c.plan(run.source, last.Kind).After(now); {
	case run.feed.Held > 0 && !run.feed.Offline && paperCameOut:
	case run.failure == nil:
		last.Retry = earlier(now.Add(wait), scheduled)
	case last.Kind == catalogKind || !paperCameOut:
		last.Retry = now.Add(wait)
	}
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

func (c *calendar) forgetUnlisted(sources []config.Source, runs []*sourceRun) {
	current, relisted := map[string]bool{}, map[string]bool{}
	for _, source := range sources {
		current[source.ID] = true
	}
	for _, run := range runs {
		relisted[run.source.ID] = run.listedAll
		for _, source := range run.listed {
			current[source.ID] = true
		}
	}
	maps.DeleteFunc(c.Sources, func(id string, last result) bool {
		return !current[id] && (!current[last.Parent] || relisted[last.Parent])
	})
}
