package opds

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"readersync/internal/identity"
	"readersync/internal/web"
)

// Selection narrows a catalog to one of its lists.
type Selection struct {
	// Path holds the titles of the folders or facets to follow, joined by "/".
	Path string
	// Query is what to search for.
	Query string
	// Author, Title and Contributor search those fields, where a catalog can.
	Author, Title, Contributor string
}

func (s Selection) searches() bool { return s.Query+s.Author+s.Title+s.Contributor != "" }

// Book is a publication that a walk found.
type Book struct {
	Entry
	// Shelf marks a book from the shelf relation, or from a list that the
	// server calls a shelf or a reading list.
	Shelf bool
	// Subscription names the periodical that it is an issue of, or is "".
	Subscription string
}

// ErrEnough, from a walk's visit function, leaves the book's list: the shelf,
// the catalog's list, or one subscription. The other lists go on.
var ErrEnough = errors.New("enough books")

// NewsLink is a news feed that a catalog's subscriptions name.
type NewsLink struct {
	Title, URL string
	// List marks an OPML list of feeds.
	List bool
}

// Listing is what a walk found besides books.
type Listing struct {
	Title string
	News  []NewsLink
	// Problems are the pages, branches and entries that failed, and the loops
	// and limits that were met.
	Problems []error
	// Notes say why books may be missing though nothing failed.
	Notes []string
	// Window marks a list of only the newest or the last read books. One that
	// is missing from it may merely have aged out, and still be on the server.
	Window bool
	// Mark stands for the lists that were read, for SameList. It holds no secret.
	Mark string
	// Complete means that nothing failed, was cut short, shifted or was left,
	// so that a book which was not visited is not in the catalog.
	Complete bool
}

const (
	maxProblems = 20
	// maxOutages is how many pages in a row may get no answer before a walk gives up.
	maxOutages = 3
)

type walker struct {
	fetcher
	listing Listing
	visit   func(Book) error
	// fatal is the error from visit that ended the walk.
	fatal error

	books, queued hashSet
	// finished holds the subscriptions that have had enough.
	finished hashSet
	listed   bool // Some list was read, be it empty.
	outages  int
}

// errStop unwinds a walk that cannot go on.
var errStop = errors.New("the walk has stopped")

// Walk visits each book that a catalog's address stands for, once, in listed
// order. first is the response from that address, which Walk closes.
//
//  1. With a selection, the list is the feed that it leads to.
//  2. Else a root or a navigation feed that links a shelf or subscriptions gives those.
//  3. Else an acquisition feed or an entry is itself the list.
//  4. Else a root gives its newest books.
//  5. Any other navigation feed gives everything beneath it.
//
// The error is visit's or ctx's, or means that nothing could be listed.
func Walk(ctx context.Context, get web.Getter, first *web.Response, sel Selection, visit func(Book) error) (Listing, error) {
	w := walker{
		fetcher: fetcher{get: get, pages: 1},
		listing: Listing{Complete: true},
		visit:   visit,
		books:   hashSet{}, queued: hashSet{}, finished: hashSet{},
	}
	if first.Guest {
		w.note(noteGuest)
	}
	var err error
	if sel.searches() || trimPath(sel.Path) != "" {
		err = w.walkSelection(ctx, first, sel)
	} else {
		err = w.walkSource(ctx, first)
	}
	switch problems := w.listing.Problems; {
	case w.fatal != nil:
		err = w.fatal
	case ctx.Err() != nil:
		err = ctx.Err()
	case err != nil && !errors.Is(err, errStop) && !errors.Is(err, ErrEnough):
	case len(problems) > 0 && !w.listed && len(w.books) == 0 && len(w.listing.News) == 0:
		err, w.listing.Problems = problems[0], problems[1:]
	default:
		return w.listing, nil
	}
	w.listing.Complete = false
	return w.listing, err
}

func (w *walker) walkSelection(ctx context.Context, first *web.Response, sel Selection) error {
	found, err := w.locate(ctx, first, sel)
	if err != nil {
		return err
	}
	w.listing.Title = found.catalog
	w.queued.add(identity.Page(first.URL.String()))
	return w.walkList(ctx, found.link, found.scope(), 0)
}

// offer passes a book to the caller unless it has been seen.
func (w *walker) offer(b Book) error {
	if b.Subscription != "" && w.finished.has(b.Subscription) || !w.books.add(b.ID+" "+identity.Address(b.firstLink())) {
		return nil
	}
	err := w.visit(b)
	switch {
	case errors.Is(err, ErrEnough):
		w.listing.Complete = false
		return ErrEnough
	case err != nil:
		w.fatal = err
		return errStop
	}
	return nil
}

const noteGuest = "the list was read without the login, so books may be missing; " +
	"change the address if the server has moved, or remove user and password if it needs none"

// note records why books may be missing, though nothing failed.
func (w *walker) note(text string) {
	w.listing.Complete = false
	if len(w.listing.Notes) < maxProblems && !slices.Contains(w.listing.Notes, text) {
		w.listing.Notes = append(w.listing.Notes, text)
	}
}

func (w *walker) report(list string, err error) {
	w.listing.Complete = false
	if list != "" {
		err = fmt.Errorf("in %q, %w", list, err)
	}
	for _, known := range w.listing.Problems {
		if known.Error() == err.Error() {
			return
		}
	}
	if len(w.listing.Problems) < maxProblems {
		w.listing.Problems = append(w.listing.Problems, err)
	}
}

// failed records why a list ended early. It returns an error if more than that list must end.
func (w *walker) failed(ctx context.Context, list string, err error) error {
	switch {
	case errors.Is(err, ErrEnough), errors.Is(err, errStop):
		return err
	case ctx.Err() != nil:
		return errStop
	case errors.Is(err, errManyPages):
		w.report("", err)
		return errStop
	case web.IsPassing(err):
		w.outages++
	}
	if w.report(list, err); w.outages >= maxOutages {
		return errStop
	}
	return nil
}
