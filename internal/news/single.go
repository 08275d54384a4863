package news

import (
	"cmp"
	"context"
	"io"
	"net/url"

	"readersync/internal/identity"
	"readersync/internal/news/article"
	"readersync/internal/news/edition"
	"readersync/shelf"
)

// AddArticle makes a book of one page's article.
func (d *Desk) AddArticle(ctx context.Context, f *Feed, address *url.URL, page article.Page) {
	story := edition.Story{
		Section: address.Hostname(), Title: f.Clean(cmp.Or(page.Title, address.Hostname())), URL: address.String(), Language: page.Language,
		Authors: f.cleanAll(page.Authors), Date: page.Date, Content: page.Content,
		Get: f.Get, FullText: article.Never, Images: f.Source.Images, Redact: f.Redact,
	}
	d.Shelf.AddArticle(ctx, shelf.Article{
		URL: identity.Address(story.URL), Title: story.Title, Authors: story.Authors, Report: f.Report,
		Write: func(out io.Writer, scratch *shelf.Scratch) ([]byte, error) {
			spec := d.editionSpec(story.Title, d.Now, scratch)
			spec.Single = true
			result, err := edition.Write(ctx, out, spec, func(yield func(edition.Story, error) bool) { yield(story, nil) })
			for _, warning := range result.Warnings {
				f.note(warning.Text)
			}
			return result.Cover, err
		},
	})
}
