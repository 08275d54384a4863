package agent

import (
	"context"
	"slices"

	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/web"
	"readersync/opds"
	"readersync/shelf"
)

func (p *pass) syncCatalog(ctx context.Context, run *sourceRun, doc *document) error {
	first := doc.Response
	source := p.shelfSource(run, func(ctx context.Context, visit func(opds.Book) error) (_ opds.Listing, err error) {
		root := first
		if first = nil; root == nil {
			if root, err = run.pages.Get(ctx, documentRequest(doc.URL.String())); err != nil {
				return opds.Listing{}, err
			}
		}
		return opds.Walk(ctx, run.pages, root, opds.Selection{Path: run.source.Path, Query: run.source.Query}, visit)
	})
	source.Pages = run.pages
	listing, err := p.shelf.Sync(ctx, source)
	if err != nil {
		return err
	}
	for _, problem := range listing.Problems {
		run.failPart(problem)
	}
	run.listedAll = listing.Complete
	if run.parent != "" {
		return nil // Catalogs that name catalogs could go on for ever.
	}
	for _, link := range listing.News {
		sources, err := sourcesAt(ctx, run, link)
		if err != nil {
			run.listedAll = false
			run.onEvent(shelf.Event{Kind: shelf.Failed, Title: link.Title, Text: err.Error()})
		}
		run.listed = append(run.listed, sources...)
	}
	return nil
}

func (p *pass) shelfSource(run *sourceRun, list func(context.Context, func(opds.Book) error) (opds.Listing, error)) shelf.Source {
	return shelf.Source{
		Source: run.source, Files: run.session, ByHand: p.byHand, ConfirmRemovals: p.confirmRemovals, Report: run.onEvent,
		List: func(ctx context.Context, visit func(opds.Book) error) (opds.Listing, error) {
			return list(ctx, func(book opds.Book) error {
				// These become file names and records, and a server may echo its key in them.
				book.Title, book.Series, book.Subscription = p.clean(book.Title), p.clean(book.Series), p.clean(book.Subscription)
				book.Authors = p.cleanAll(book.Authors)
				return visit(book)
			})
		},
	}
}

// listOf lists books that come from no catalog.
func listOf(books ...opds.Book) func(context.Context, func(opds.Book) error) (opds.Listing, error) {
	return func(_ context.Context, visit func(opds.Book) error) (opds.Listing, error) {
		for _, book := range books {
			if err := visit(book); err != nil {
				return opds.Listing{}, err
			}
		}
		return opds.Listing{Complete: true}, nil
	}
}

// sourcesAt returns the feeds behind one of a catalog's subscriptions.
func sourcesAt(ctx context.Context, run *sourceRun, link opds.NewsLink) ([]config.Source, error) {
	if !link.List {
		source, err := config.Listed(run.source, run.pass.clean(link.Title), link.URL)
		if err != nil {
			return nil, err
		}
		return []config.Source{source}, nil
	}
	response, err := run.pages.Get(ctx, web.Request{URL: link.URL, Limit: opml.MaxSize})
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return config.ListedIn(run.source, response.Body, response.URL)
}

func (p *pass) enlistListed(parent *sourceRun) {
	for _, source := range parent.listed {
		same := func(other config.Source) bool { return other.ID == source.ID }
		known := slices.ContainsFunc(p.config.Sources, same) || slices.ContainsFunc(p.runs, func(run *sourceRun) bool { return same(run.source) })
		if !known && !p.past(source).Gone && (!p.dueOnly || p.due(source)) {
			p.enlist(source).parent = parent.source.ID
		}
	}
}
