package news

import (
	"cmp"
	"errors"
	"sort"

	"readersync/feeds"
	"readersync/internal/news/article"
	"readersync/internal/news/intake"
	"readersync/internal/news/stories"
	"readersync/shelf"
)

var (
	errEnoughRead = errors.New("the rest of the feed is not needed")
	errSpoolCut   = errors.New("the stored copy of a feed was cut short; check the drive for errors on a PC")
)

// addStories hands a feed's chosen stories to the batch.
func (d *Desk) addStories(f *Feed, batch *intake.Batch) error {
	g := f.gathered
	origin := func(i int, title string) intake.Origin {
		return intake.Origin{
			Feed: g.base.String(), Overdue: g.isOverdue(g.fresh[i], d.Now),
			Started: func() { f.Report(shelf.Event{Kind: shelf.Progress, Title: title}) },
		}
	}
	if g.article != nil {
		return f.addArticle(batch, origin(0, g.article.Title))
	}
	return g.replay(g.fresh, func(i int, item feeds.Item) error {
		added, err := batch.Add(d.story(f, item), origin(i, item.Title))
		g.items = append(g.items, added)
		return err
	})
}

// replay reads the spooled feed again, and visits the items of the wanted
// stories, which are in the feed's order, each with its place among them.
func (g *gatheredFeed) replay(wanted []stories.Story, visit func(int, feeds.Item) error) error {
	inFeed := sort.Search(len(wanted), func(i int) bool { return wanted[i].Index >= firstDropped })
	if inFeed > 0 {
		if err := g.reread(wanted[:inFeed], visit); err != nil {
			return err
		}
	}
	for i := inFeed; i < len(wanted); i++ {
		if err := visit(i, g.dropped[wanted[i].Index-firstDropped]); err != nil {
			return err
		}
	}
	return nil
}

func (g *gatheredFeed) reread(wanted []stories.Story, visit func(int, feeds.Item) error) error {
	body, err := g.spool.Open()
	if err != nil {
		return err
	}
	defer body.Close()
	index, visited := -1, 0
	_, err = feeds.Read(body, g.base, g.contentType, func(item feeds.Item) error {
		if index++; index != wanted[visited].Index {
			return nil
		}
		err := visit(visited, item)
		if visited++; err == nil && visited == len(wanted) {
			return errEnoughRead
		}
		return err
	})
	if errors.Is(err, errEnoughRead) {
		return nil
	}
	return cmp.Or(err, errSpoolCut)
}

// blankStory has the feed's settings.
func (f *Feed) blankStory() article.Story {
	return article.Story{
		Section: f.Source.Name, Get: f.Get, FullText: article.FullText(f.Source.FullText), Select: f.Source.Select, Drop: f.Source.Drop,
		Images: f.Source.Images, Redact: f.Redact,
	}
}

func (d *Desk) story(f *Feed, item feeds.Item) article.Story {
	story := f.blankStory()
	story.Title, story.Authors, story.Date = f.Clean(item.Title), f.cleanAll(item.Authors), itemDate(item)
	story.URL, story.Base, story.Comments, story.External = item.URL, item.Base, item.Comments, item.External
	story.Summary, story.Content, story.Language = item.Summary, item.Content, cmp.Or(item.Language, f.gathered.language)
	if story.Date.After(d.Now) && story.Date.Sub(d.Now) < wrongZone {
		story.Date = d.Now
	}
	if f.gathered.channels && item.Channel != "" {
		story.Section = f.Clean(item.Channel)
	}
	for _, picture := range item.Pictures {
		story.Pictures = append(story.Pictures, article.Picture(picture))
	}
	for _, enclosure := range item.Enclosures {
		story.Enclosures = append(story.Enclosures, article.Enclosure{URL: enclosure.URL, Type: enclosure.Type})
	}
	return story
}
