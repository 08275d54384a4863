package agent

import (
	"cmp"
	"time"

	"readersync/internal/config"
	"readersync/internal/news"
)

// next is when a source is due by itself, or zero for never.
func (p *pass) next(source config.Source) time.Time {
	last := p.past(source)
	switch {
	case last.Gone:
		return time.Time{}
	case p.isNew(last):
		return p.started
	}
	return last.allowed(cmp.Or(last.Retry, p.plan(source, last.Kind).After(last.Attempted)))
}

// isNew is also true after the clock was set back.
func (p *pass) isNew(last result) bool {
	return last.Attempted.IsZero() || last.Attempted.After(p.started)
}

// allowed returns the first moment from wanted on at which the server lets itself be asked.
func (r result) allowed(wanted time.Time) time.Time {
	if r.NotBefore.After(wanted) {
		wanted = r.NotBefore
	}
	return r.Hints.Next(r.Fetched, wanted)
}

func (p *pass) hasCome(moment time.Time) bool { return !moment.IsZero() && !moment.After(p.started) }

func (p *pass) due(source config.Source) bool { return p.hasCome(p.next(source)) }

// timetable returns when each source is next synced, by id. A paper is due as a
// whole: when one of its feeds is, all go whose servers allow it.
func (p *pass) timetable(sources []config.Source) map[string]time.Time {
	times, papers := map[string]time.Time{}, map[string][]config.Source{}
	for _, source := range sources {
		times[source.ID] = p.next(source)
		if kind := p.history.Sources[source.ID].Kind; !times[source.ID].IsZero() && (kind == feedKind || kind == "" && !source.CatalogHint) {
			key := news.PaperKey(source)
			papers[key] = append(papers[key], source)
		}
	}
	for _, feeds := range papers {
		p.alignFeeds(feeds, times)
	}
	return times
}

// alignFeeds moves the times of one paper's feeds to those of its editions.
func (p *pass) alignFeeds(feeds []config.Source, times map[string]time.Time) {
	var lastPass, soonest time.Time
	pasts := make([]result, len(feeds))
	for i, feed := range feeds {
		if pasts[i] = p.past(feed); !p.isNew(pasts[i]) && pasts[i].Attempted.After(lastPass) {
			lastPass = pasts[i].Attempted
		}
	}
	for i, feed := range feeds {
		// One that its server's hints kept out of an edition waits for the next,
		// unless they would keep it out of that one too.
		last := pasts[i]
		if plan := p.plan(feed, feedKind); !p.isNew(last) && !plan.After(last.Attempted).After(lastPass) && times[feed.ID].After(lastPass) {
			if edition := plan.After(lastPass); last.allowed(edition).Equal(edition) {
				times[feed.ID] = edition
			}
		}
		soonest = earlier(cmp.Or(soonest, times[feed.ID]), times[feed.ID])
	}
	if soonest.Before(p.started) {
		soonest = p.started
	}
	for i, feed := range feeds {
		if pasts[i].allowed(soonest).Equal(soonest) {
			times[feed.ID] = earlier(times[feed.ID], soonest)
		}
	}
}

func (p *pass) nextDue() *time.Time {
	var soonest time.Time
	for _, next := range p.timetable(p.config.Sources) {
		if !next.IsZero() {
			soonest = earlier(cmp.Or(soonest, next), next)
		}
	}
	switch {
	case soonest.IsZero():
		return nil
	case !soonest.After(p.started):
		soonest = p.started.Add(shortestPause)
	}
	return new(soonest.UTC())
}
