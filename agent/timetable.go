package agent

import (
	"cmp"
	"slices"
	"sort"
	"time"

	"readersync/internal/config"
	"readersync/internal/news"
)

// next is when a source is due by itself, or zero for never.
func (c *calendar) next(source config.Source) time.Time {
	last := c.past(source)
	switch {
	case last.Gone:
		return time.Time{}
	case c.isNew(last):
		return c.now
	}
	return last.allowed(cmp.Or(last.Retry, c.plan(source, last.Kind).After(last.Attempted)))
}

// isNew is also true after the clock was set back.
func (c *calendar) isNew(last result) bool {
	return last.Attempted.IsZero() || last.Attempted.After(c.now)
}

// allowed returns the first moment from wanted on at which the server lets itself be asked.
func (r result) allowed(wanted time.Time) time.Time {
	if r.NotBefore.After(wanted) {
		wanted = r.NotBefore
	}
	return r.Hints.Next(r.Fetched, wanted)
}

func (c *calendar) hasCome(moment time.Time) bool { return !moment.IsZero() && !moment.After(c.now) }

func (c *calendar) due(source config.Source) bool { return c.hasCome(c.next(source)) }

// timetable returns when each source is next synced, by id. A paper is due as a
// whole: when one of its feeds is, all go whose servers allow it.
func (c *calendar) timetable(sources []config.Source) map[string]time.Time {
	times, papers := map[string]time.Time{}, map[string][]config.Source{}
	for _, source := range sources {
		times[source.ID] = c.next(source)
		if kind := c.Sources[source.ID].Kind; !times[source.ID].IsZero() && (kind == feedKind || kind == "" && !source.CatalogHint) {
			key := news.PaperKey(source)
			papers[key] = append(papers[key], source)
		}
	}
	for _, feeds := range papers {
		c.alignFeeds(feeds, times)
	}
	return times
}

// alignFeeds moves the times of one paper's feeds to those of its editions.
func (c *calendar) alignFeeds(feeds []config.Source, times map[string]time.Time) {
	var lastPass, soonest time.Time
	pasts := make([]result, len(feeds))
	for i, feed := range feeds {
		if pasts[i] = c.past(feed); !c.isNew(pasts[i]) && pasts[i].Attempted.After(lastPass) {
			lastPass = pasts[i].Attempted
		}
	}
	for i, feed := range feeds {
		// One that its server's hints kept out of an edition waits for the next,
		// unless they would keep it out of that one too.
		last := pasts[i]
		if plan := c.plan(feed, feedKind); !c.isNew(last) && !plan.After(last.Attempted).After(lastPass) && times[feed.ID].After(lastPass) {
			if edition := plan.After(lastPass); last.allowed(edition).Equal(edition) {
				times[feed.ID] = edition
			}
		}
		soonest = earlier(cmp.Or(soonest, times[feed.ID]), times[feed.ID])
	}
	if soonest.Before(c.now) {
		soonest = c.now
	}
	for i, feed := range feeds {
		if pasts[i].allowed(soonest).Equal(soonest) {
			times[feed.ID] = earlier(times[feed.ID], soonest)
		}
	}
}

func (c *calendar) nextDue(sources []config.Source) *time.Time {
	var soonest time.Time
	for _, next := range c.timetable(sources) {
		if !next.IsZero() {
			soonest = earlier(cmp.Or(soonest, next), next)
		}
	}
	switch {
	case soonest.IsZero():
		return nil
	case !soonest.After(c.now):
		soonest = c.now.Add(shortestPause)
	}
	return new(soonest.UTC())
}

// wakeTimes are the next times of the papers that have times of day, after
// any that is overdue.
func (c *calendar) wakeTimes(sources []config.Source) (times []time.Time) {
	timetable := c.timetable(sources)
	for _, source := range sources {
		last, next := c.past(source), timetable[source.ID]
		if len(source.At) == 0 || next.IsZero() || last.Kind == catalogKind || last.Kind == "" && source.CatalogHint {
			continue
		}
		// A feed that was read, but whose paper could not be finished, is as good as due.
		if c.hasCome(next) || !last.Unreadable && last.Fetched.Before(last.Attempted) {
			times = append(times, c.now.UTC())
		}
		// The server may have asked to be left alone until after some of them.
		at, plan := next.Add(-time.Second), c.plan(source, last.Kind)
		if at.Before(c.now) {
			at = c.now
		}
		// The service may have to pass over a day's worth, and no pass may come for a week.
		for range 2*len(source.At) + 7 {
			at = plan.After(at)
			times = append(times, at.UTC())
		}
	}
	sort.Slice(times, func(i, j int) bool { return times[i].Before(times[j]) })
	return slices.CompactFunc(times, time.Time.Equal)
}
