package agent

import (
	"context"
	"errors"
	"net/url"

	"readersync/internal/config"
	"readersync/internal/limits"
	"readersync/internal/web"
	"readersync/opds"
	"readersync/shelf"
)

func (run *sourceRun) syncCatalog(ctx context.Context, doc *document) error {
	first := doc
	source := run.forShelf(func(ctx context.Context, visit func(opds.Book) error) (_ opds.Listing, err error) {
		root := first
		if first = nil; root == nil {
			if root, err = openDocument(ctx, run.pages, documentRequest(doc.URL.String()), true); err != nil {
				return opds.Listing{}, err
			}
		}
		return run.finder.Walk(ctx, run.pages, root.Response, visit)
	})
	source.Pages, source.LoginMatters = run.pages, run.loginCheck(doc.URL)
	listing, err := run.pass.shelf.Sync(ctx, source)
	if err != nil {
		return err
	}
	for _, problem := range listing.Problems {
		run.failPart(problem)
	}
	for _, note := range listing.Notes {
		run.note(note)
	}
	run.listedAll = listing.Complete
	if run.parent != "" || run.pass.pick != nil {
		return nil // Catalogs that name catalogs could go on for ever.
	}
	for _, link := range listing.News {
		sources, err := sourcesAt(ctx, run, link)
		if err != nil {
			run.listedAll = false
			run.onEvent(shelf.Event{Kind: shelf.Failed, Title: link.Title, Text: err.Error(), Cause: err})
		}
		run.listed = append(run.listed, sources...)
	}
	return nil
}

// loginCheck is for shelf.Source's LoginMatters. A server that refuses guests
// may log their requests as failed logins, so it gets one only for `mirror`.
func (run *sourceRun) loginCheck(catalog *url.URL) func(context.Context) (bool, error) {
	if !run.session.HasLogin() {
		return nil
	}
	return func(ctx context.Context) (bool, error) {
		if !run.source.Mirror && !run.session.WelcomesGuests() {
			return true, nil
		}
		return run.finder.LoginMatters(ctx, catalog)
	}
}

func (run *sourceRun) forShelf(list func(context.Context, func(opds.Book) error) (opds.Listing, error)) shelf.Source {
	p := run.pass
	source := shelf.Source{
		Source: run.source, Files: run.session, ByHand: p.byHand, ConfirmRemovals: p.confirmRemovals, Report: run.onEvent, Clean: p.clean,
		OthersWait: run.othersWait(),
		Later: func(rest func(context.Context) error) {
			p.later = append(p.later, func(ctx context.Context) {
				if err := rest(ctx); err != nil && ctx.Err() == nil && p.library.Present() == nil {
					run.failPart(err)
				}
			})
		},
		List: func(ctx context.Context, visit func(opds.Book) error) (opds.Listing, error) {
			return list(ctx, func(book opds.Book) error {
				// These become file names and records, and a server may echo its key in them.
				book.Title, book.Series, book.Subscription = run.clean(book.Title), run.clean(book.Series), run.clean(book.Subscription)
				book.Authors = run.cleanAll(book.Authors)
				if err := visit(book); err != nil || !p.pick.isDone() {
					return err
				}
				return opds.ErrEnough
			})
		},
	}
	if p.pick != nil {
		source.Pick = p.pick.wants
	}
	return source
}

// listOf lists books that come from no catalog, and so are not all that their
// source has.
func listOf(books ...opds.Book) func(context.Context, func(opds.Book) error) (opds.Listing, error) {
	return func(_ context.Context, visit func(opds.Book) error) (opds.Listing, error) {
		for _, book := range books {
			if err := visit(book); errors.Is(err, opds.ErrEnough) {
				break
			} else if err != nil {
				return opds.Listing{}, err
			}
		}
		return opds.Listing{}, nil
	}
}

// sourcesAt returns the feeds behind one of a catalog's subscriptions.
func sourcesAt(ctx context.Context, run *sourceRun, link opds.NewsLink) ([]config.Source, error) {
	if !link.List {
		source, err := config.Listed(run.source, run.clean(link.Title), link.URL)
		if err != nil {
			return nil, err
		}
		return []config.Source{source}, nil
	}
	response, err := run.pages.Get(ctx, web.Request{URL: link.URL, Limit: limits.List})
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	return config.ListedIn(run.source, response.Body, response.URL)
}

// enlistListed adds the feeds that catalogs name, unless the owner lists them too.
func (p *pass) enlistListed(parents []*sourceRun) {
	addresses, ids := map[string]bool{}, map[string]bool{}
	note := func(source config.Source) { addresses[source.Key().List], ids[source.ID] = true, true }
	for _, source := range p.config.Sources {
		note(source)
	}
	for _, parent := range parents {
		note(parent.source)
	}
	for _, parent := range parents {
		for i := range parent.listed {
			source := &parent.listed[i]
			if addresses[source.Key().List] {
				continue
			}
			if ids[source.ID] {
				source.ID = source.ExactID()
			}
			if note(*source); !p.calendar.past(*source).Gone && (!p.dueOnly || p.calendar.due(*source)) {
				p.enlist(*source).parent = parent.source.ID
			}
		}
	}
}
