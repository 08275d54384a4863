package agent

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"readersync/internal/news/article"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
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
	frontPage := web.LastSegment(doc.URL.String()) == "" && doc.URL.RawQuery == ""
	if err != nil || !page.IsArticle || frontPage && len(links) > 0 {
		return follow(ctx, run, links, errors.New("the page has no article, and links to no catalog or feed; check the address"))
	}
	p.desk.AddArticle(ctx, p.feedOf(run), doc.URL, page)
	return nil, nil
}
