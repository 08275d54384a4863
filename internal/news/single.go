package news

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/url"
	"strings"

	"readersync/feeds"
	"readersync/internal/identity"
	"readersync/internal/news/article"
	"readersync/internal/news/intake"
	"readersync/internal/news/spool"
	"readersync/internal/news/stories"
	"readersync/internal/web"
	"readersync/shelf"
)

// ReadArticle makes an article of a web page, and of any pages that it goes on
// to. It closes the page.
func (d *Desk) ReadArticle(ctx context.Context, f *Feed, page *web.Response) (article.Article, error) {
	editor, story := article.Editor{ScreenWidth: d.Device.Screen.Width}, f.blankStory()
	story.URL = f.Source.Access.URL
	// A wiki has a page about each file, named as that is.
	if name := web.LastSegment(story.URL); isBook(feeds.Enclosure{URL: story.URL}) && !strings.Contains(name, ":") {
		_ = page.Body.Close()
		return article.Article{}, errors.New("the address names a book, but gave a web page; check whether the Wi-Fi or the site wants you to sign in")
	}
	a, err := editor.FromDocument(ctx, story, page)
	a.Title, a.Authors = f.Clean(a.Title), f.cleanAll(a.Authors)
	return a, err
}

// ShelveArticle makes a book of the article that was read at address.
func (d *Desk) ShelveArticle(ctx context.Context, f *Feed, address *url.URL, a article.Article) {
	d.Shelf.AddArticle(ctx, shelf.Article{
		URL: identity.Address(address.String()), Title: a.Title, Authors: a.Authors, Report: f.Report,
		Write: func(out io.Writer, scratch *shelf.Scratch) ([]byte, error) {
			batch := d.newBatch(ctx, f.Report)
			defer batch.Close()
			item, err := batch.AddArticle(a, f.blankStory(), intake.Origin{Overdue: true})
			if err == nil {
				err = batch.Fetch()
			}
			if err != nil {
				return nil, err
			}
			spec := d.editionSpec(a.Title, scratch)
			spec.Single = true
			return write(ctx, out, spec, []*Feed{{Report: f.Report, gathered: &gatheredFeed{items: []*intake.Item{item}}}})
		},
	})
}

// GatherArticle is Gather for a source that is one article, which was read at address.
func (d *Desk) GatherArticle(f *Feed, address *url.URL, a article.Article) error {
	g := &gatheredFeed{base: address, spool: spool.New(d.Library, d.Shelf.NewScratch(f.Report), feedInMemory), article: &a}
	err := json.NewEncoder(g.spool).Encode(a.Body)
	a.Body = nil
	if err == nil {
		err = d.findFresh(f, g, stories.Distinct([]stories.Story{stories.New(0, stories.Fields{GUID: f.Source.ID, Link: address.String(), Title: a.Title})}))
	}
	return d.keep(f, g, err)
}

// addArticle hands a gathered article to the batch.
func (f *Feed) addArticle(batch *intake.Batch, origin intake.Origin) error {
	body, err := f.gathered.spool.Open()
	if err != nil {
		return err
	}
	defer body.Close()
	a := *f.gathered.article
	if err := json.NewDecoder(body).Decode(&a.Body); err != nil {
		return err
	}
	item, err := batch.AddArticle(a, f.blankStory(), origin)
	f.gathered.items = []*intake.Item{item}
	return err
}
