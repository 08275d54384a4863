package agent

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net/url"
	"slices"

	"readersync/internal/news/article"
	"readersync/internal/news/edition"
	"readersync/internal/scan/sniff"
	"readersync/internal/web/secret"
	"readersync/shelf"
)

// fetchPage makes a book of an article. Nearly every article also links to its
// site's feed, so that is followed only from a front page or a list.
func (p *pass) fetchPage(ctx context.Context, run *sourceRun, doc *document) (*document, error) {
	data, err := io.ReadAll(io.LimitReader(doc.Body, article.MaxPageSize+1))
	_ = doc.Body.Close()
	if err != nil {
		return nil, err
	}
	if len(data) > article.MaxPageSize {
		return nil, errors.New("the page is over the limit of 5 MB; try the site's feed instead")
	}
	links := sniff.Links(bytes.NewReader(data), doc.ContentType, doc.Header, doc.URL)
	if slices.ContainsFunc(links, func(link sniff.Link) bool { return link.Kind == sniff.Catalog }) {
		run.source.CatalogHint = true
		return follow(ctx, run, links, nil)
	}
	page, err := article.FromPage(bytes.NewReader(data), doc.ContentType, doc.URL)
	frontPage := lastSegment(doc.URL.String()) == "" && doc.URL.RawQuery == ""
	if err != nil || !page.IsArticle || frontPage && len(links) > 0 {
		return follow(ctx, run, links, errors.New("the page has no article, and links to no catalog or feed; check the address"))
	}
	p.fetchArticle(ctx, run, doc.URL, page)
	return nil, nil
}

func (p *pass) fetchArticle(ctx context.Context, run *sourceRun, address *url.URL, page article.Page) {
	story := edition.Story{
		Section: address.Hostname(), Title: p.clean(cmp.Or(page.Title, address.Hostname())), URL: address.String(), Language: page.Language,
		Authors: p.cleanAll(page.Authors), Date: page.Date, Content: page.Content,
		Get: run.session, FullText: article.Never, Images: run.source.Images, Redact: p.secrets.Text,
	}
	p.shelf.AddArticle(ctx, shelf.Article{
		URL: secret.Identity(story.URL), Title: story.Title, Authors: story.Authors, Report: run.hear,
		Write: func(out io.Writer, scratch *shelf.Scratch) ([]byte, error) {
			spec := p.editionSpec(story.Title, p.started.In(p.zone()), scratch)
			spec.Single = true
			result, err := edition.Write(ctx, out, spec, func(yield func(edition.Story, error) bool) { yield(story, nil) })
			for _, warning := range result.Warnings {
				run.note(warning.Text)
			}
			return result.Cover, err
		},
	})
}
