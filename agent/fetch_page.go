package agent

import (
	"bytes"
	"context"
	"errors"
	"io"

	"readersync/internal/discover"
	"readersync/internal/limits"
	"readersync/internal/plain/advice"
	"readersync/internal/web"
)

var errEmptyPage = advice.New(advice.CheckAddress, "the page has no article, and leads to no catalog or feed", "check the address")

// fetchPage makes a book of an article. Nearly every article also links to its
// site's feed, so that is followed only from a front page or a list.
func (run *sourceRun) fetchPage(ctx context.Context, doc *document) (*document, error) {
	data, err := io.ReadAll(io.LimitReader(doc.Body, limits.Page+1))
	_ = doc.Body.Close()
	if err != nil {
		return nil, err
	}
	if len(data) > limits.Page {
		return nil, errors.New("the page is over " + limits.Text(limits.Page) + "; try the site's feed instead")
	}
	doc.Body = io.NopCloser(bytes.NewReader(data))
	seen := discover.ReadPage(doc.found())
	if seen.NamesCatalog() {
		return run.follow(ctx, seen, discover.Search{Catalog: true, Attended: run.typed})
	}
	doc.Body = io.NopCloser(bytes.NewReader(data))
	page, err := run.pass.desk.ReadArticle(ctx, run.asFeed(), doc.Response)
	if web.IsPassing(err) {
		return nil, err
	}
	isArticle := err == nil && page.IsProse()
	isFrontPage := web.LastSegment(doc.URL.String()) == "" && doc.URL.RawQuery == ""
	if !isArticle && run.source.Unsorted && !seen.IsServers() && looksLikeStory(doc.URL) {
		return nil, errNoArticle
	}
	if !isArticle || isFrontPage || seen.IsServers() {
		search := discover.Search{Catalog: run.source.CatalogHint, OnlyCatalog: isArticle && !isFrontPage, Attended: run.typed}
		source, err := run.follow(ctx, seen, search)
		switch {
		case !isArticle && errors.Is(err, discover.ErrNoSource):
			return nil, errEmptyPage
		case err == nil, !isArticle, len(seen.Links) > 0 && isFrontPage, web.IsPassing(err), web.KindOf(err) == web.Login:
			return source, err
		}
	}
	switch {
	case !run.source.Unsorted:
		run.pass.desk.ShelveArticle(ctx, run.asFeed(), doc.URL, page)
		return nil, nil
	case web.IsPassing(page.Visit.Failure):
		return nil, page.Visit.Failure // A later page was lost, and the next pass may get them all.
	}
	return nil, run.keepForLater(doc.URL, page)
}
