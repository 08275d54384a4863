package news

import (
	"cmp"
	"io"
	"net/http"
	"net/url"
	"sort"
	"time"

	"readersync/feeds"
	"readersync/internal/news/article"
	"readersync/internal/news/intake"
	"readersync/internal/news/spool"
	"readersync/internal/news/stories"
	"readersync/internal/web"
	"readersync/opds"
)

const (
	defaultNewsLimit = 25
	// maxStories is how many of a feed's items, the newest, are considered at all.
	maxStories = 5000
	// feedInMemory is the size up to which a feed with nothing new never touches the disk.
	feedInMemory = 256 << 10
	// wrongZone is more than a date can be ahead by naming the wrong time zone.
	wrongZone = 24 * time.Hour
)

// gatheredFeed is what a first reading of a feed leaves in memory. The stories
// themselves wait in the spool, to be read again once they are chosen.
type gatheredFeed struct {
	spool       *spool.Spool
	base        *url.URL
	contentType string
	title       string
	language    string
	// channels is set when the feed has several, which then name the sections.
	channels bool

	fresh []stories.Story
	// marks are those of the feed's stories that are done with; nil if they are all recorded and none is fresh.
	marks      stories.Marks
	enclosures []opds.Book
	// waitingSince has, by index, when a story was first held back for its page.
	waitingSince map[int]time.Time
	// dropped are the waiting stories that the feed no longer has.
	dropped []feeds.Item
	// article is set for a source that is one article, whose body the spool then holds.
	article *article.Article

	// items are the fresh stories in a batch, and held are those taken out of fresh to wait.
	items []*intake.Item
	held  []stories.Story
}

func (f *Feed) newsLimit() int { return int(cmp.Or(f.Source.Limit, defaultNewsLimit)) }

// Gather reads a feed and finds its new stories.
func (d *Desk) Gather(f *Feed, doc *web.Response) error {
	g := &gatheredFeed{base: doc.URL, contentType: doc.ContentType, spool: spool.New(d.Library, d.Shelf.NewScratch(f.Report), feedInMemory)}
	all, err := d.readFeed(f, g, doc)
	if err == nil {
		err = d.findFresh(f, g, all)
	}
	return d.keep(f, g, err)
}

// keep leaves what was gathered for Publish, unless err is set.
func (d *Desk) keep(f *Feed, g *gatheredFeed, err error) error {
	if err == nil && len(g.fresh) > 0 && !d.ReadOnly {
		err = g.spool.Park()
	}
	if err != nil || len(g.fresh) == 0 || d.ReadOnly {
		g.spool.Discard()
	}
	if err == nil {
		f.gathered = g
	}
	return err
}

func (d *Desk) readFeed(f *Feed, g *gatheredFeed, doc *web.Response) ([]stories.Story, error) {
	var body io.Reader = doc.Body
	if !d.ReadOnly {
		body = io.TeeReader(body, g.spool)
	}
	// A reader whose clock was reset would take every story for one of the future.
	now := d.Now
	if served, err := http.ParseTime(doc.Header.Get("Date")); err == nil && served.After(now) {
		now = served
	}
	var all []stories.Story
	index, channel := -1, ""
	feed, err := feeds.Read(body, g.base, g.contentType, func(item feeds.Item) error {
		index++
		g.channels = g.channels || index > 0 && item.Channel != channel
		channel = item.Channel
		if !f.takes(item, now) {
			return nil
		}
		all = append(all, storyOf(index, item))
		if len(all) == 2*maxStories {
			all = newest(all, maxStories)
		}
		g.addEnclosures(item, f.newsLimit())
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, warning := range feed.Warnings {
		f.note(warning, nil)
	}
	f.Hints, g.title, g.language = feed.Hints, feed.Title, feed.Language
	return stories.Distinct(newest(all, maxStories)), nil
}

func storyOf(index int, item feeds.Item) stories.Story {
	fields := stories.Fields{GUID: item.GUID, Link: item.URL, Title: item.Title, Body: cmp.Or(item.Content, item.Summary), Date: itemDate(item)}
	if len(item.Enclosures) > 0 {
		fields.File = item.Enclosures[0].URL
	}
	return stories.New(index, fields)
}

func (f *Feed) takes(item feeds.Item, now time.Time) bool {
	date := itemDate(item)
	tooOld := f.Source.MaxAge > 0 && !date.IsZero() && now.Sub(date) > f.Source.MaxAge
	return !tooOld && !isEmbargoed(item, now) && f.Source.Wants(item.Title, item.Authors, item.Categories)
}

// isEmbargoed takes an RSS date less than a day ahead for a wrongly labelled
// zone: a busy feed's stories would leave it before their time came. Only an
// Info Bite List, whose items have a channel, states a release on purpose.
func isEmbargoed(item feeds.Item, now time.Time) bool {
	if item.Channel == "" && item.Release.Equal(item.Published) {
		now = now.Add(wrongZone)
	}
	return item.Release.After(now)
}

func itemDate(item feeds.Item) time.Time { return cmp.Or(item.Published, item.Updated) }

// newest keeps the latest stories, in the document's order. Without dates, the first are the latest.
func newest(all []stories.Story, limit int) []stories.Story {
	if len(all) <= limit {
		return all
	}
	sort.SliceStable(all, func(i, j int) bool { return all[i].Date.After(all[j].Date) })
	all = all[:limit]
	sort.Slice(all, func(i, j int) bool { return all[i].Index < all[j].Index })
	return all
}

func (d *Desk) findFresh(f *Feed, g *gatheredFeed, all []stories.Story) error {
	if f.NamedByDocument && g.title != "" {
		f.Source.Name = f.Clean(g.title)
		f.Source.Edition = f.Source.Name
		f.Renamed(f.Source.Name)
	}
	told, recorded, err := d.delivered(f, all)
	if g.fresh, g.marks = stories.Sift(d.addWaiting(f, g, all), told); recorded && len(g.fresh) == 0 && g.marks.Within(told) {
		g.marks = nil
	}
	return err
}
