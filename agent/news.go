package agent

import (
	"cmp"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"readersync/feeds"
	"readersync/internal/news/spool"
	"readersync/internal/news/stories"
	"readersync/internal/storage/safefile"
	"readersync/opds"
)

const (
	defaultNewsLimit = 25
	// maxStories is how many of a feed's items, the newest, are considered at all.
	maxStories = 5000
)

// gatheredFeed is what a first reading of a feed leaves in memory. The stories
// themselves wait in the spool, to be read again as the edition is written.
type gatheredFeed struct {
	spool       *spool.Spool
	base        *url.URL
	contentType string
	title       string
	language    string
	// channels is set when the feed has several, which then name the sections.
	channels bool

	fresh []stories.Story
	// marks are those of every story that the feed has now; nil if they are all recorded.
	marks      stories.Marks
	enclosures []opds.Book
}

func (run *sourceRun) newsLimit() int { return int(cmp.Or(run.source.Limit, defaultNewsLimit)) }

// gather reads a feed and finds its new stories.
func (p *pass) gather(run *sourceRun, doc *document) error {
	scratch := p.shelf.NewScratch(run.hear)
	defer scratch.Release()
	g := &gatheredFeed{base: doc.URL, contentType: doc.ContentType}
	g.spool = spool.New(p.library, func() (*safefile.Temp, error) { return scratch.NewTemp(-1) })
	all, err := p.readFeed(run, g, doc)
	if err == nil {
		err = p.findFresh(run, g, all)
	}
	if err == nil && len(g.fresh) > 0 && !p.readOnly {
		err = g.spool.Park()
	} else {
		g.spool.Discard()
	}
	if err == nil {
		run.news = g
	}
	return err
}

func (p *pass) readFeed(run *sourceRun, g *gatheredFeed, doc *document) ([]stories.Story, error) {
	var body io.Reader = doc.Body
	if !p.readOnly {
		body = io.TeeReader(body, g.spool)
	}
	// A reader whose clock was reset would take every story for one of the future.
	now := p.started
	if served, err := http.ParseTime(doc.Header.Get("Date")); err == nil && served.After(now) {
		now = served
	}
	var all []stories.Story
	index, channel := -1, ""
	feed, err := feeds.Read(body, g.base, g.contentType, func(item feeds.Item) error {
		index++
		g.channels = g.channels || index > 0 && item.Channel != channel
		channel = item.Channel
		if !run.takes(item, now) {
			return nil
		}
		all = append(all, stories.New(index, stories.Fields{
			GUID: item.GUID, Link: item.URL, Title: item.Title, Body: cmp.Or(item.Content, item.Summary), Date: itemDate(item),
		}))
		if len(all) == 2*maxStories {
			all = newest(all, maxStories)
		}
		g.addEnclosures(item, run.newsLimit())
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, warning := range feed.Warnings {
		run.note(warning)
	}
	run.hints, g.title, g.language = feed.Hints, feed.Title, feed.Language
	return stories.Distinct(newest(all, maxStories)), nil
}

func (run *sourceRun) takes(item feeds.Item, now time.Time) bool {
	date := itemDate(item)
	tooOld := run.source.MaxAge > 0 && !date.IsZero() && now.Sub(date) > run.source.MaxAge
	return !tooOld && !item.Release.After(now) && run.source.Wants(item.Title, item.Authors, item.Categories)
}

func itemDate(item feeds.Item) time.Time { return cmp.Or(item.Published, item.Updated) }

// newest keeps the latest stories, in the document's order. Without dates, the first are the latest.
func newest(all []stories.Story, limit int) []stories.Story {
	if len(all) <= limit {
		return all
	}
	slices.SortStableFunc(all, func(a, b stories.Story) int { return b.Date.Compare(a.Date) })
	all = all[:limit]
	slices.SortFunc(all, func(a, b stories.Story) int { return cmp.Compare(a.Index, b.Index) })
	return all
}

func (p *pass) findFresh(run *sourceRun, g *gatheredFeed, all []stories.Story) error {
	if run.namedByDocument && g.title != "" {
		run.rename(p.clean(g.title))
	}
	told, recorded, err := p.shelf.Told(run.source.ID)
	if err == nil && !recorded {
		told, err = p.recoverTold(run)
	}
	g.fresh = stories.Fresh(all, told)
	if marks := stories.MarksOf(all); !recorded || !marks.Within(told) {
		g.marks = marks
	}
	return err
}
