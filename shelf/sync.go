package shelf

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"sync"

	"readersync/internal/config"
	"readersync/internal/plain"
	"readersync/internal/web"
	"readersync/opds"
)

const (
	// There are more downloaders than connections to a host, so that the
	// connections stay busy while books are checked and flushed.
	downloaders  = 7
	defaultLimit = 100
	defaultKeep  = 7
)

// Source is a list of books to bring to the shelf.
type Source struct {
	config.Source
	// List visits the books. It is called a second time before anything is removed.
	List func(ctx context.Context, visit func(opds.Book) error) (opds.Listing, error)
	// Pages gets catalog documents, and Files books and covers.
	Pages, Files web.Getter
	// ByHand brings back what the owner deleted, and retries what failed for good.
	ByHand bool
	// ConfirmRemovals lifts the limit on how much of a source `mirror` may remove.
	ConfirmRemovals bool
	Report          func(Event)
}

// run is one source's part of a pass.
type run struct {
	*Shelf
	source      Source
	server      string
	preferences opds.Preferences
	versions    versionTrust
	jobs        chan job
	batcher     batcher

	listed        entrySet
	wanted        int
	limitReached  bool
	subscriptions map[string]*subscription
}

// Sync downloads what the source lists and the shelf lacks, and then removes
// what `mirror` and `keep` no longer want. The error means that nothing could
// be listed, or that the pass must end; all else goes to Report.
func (s *Shelf) Sync(ctx context.Context, source Source) (opds.Listing, error) {
	r := &run{Shelf: s, source: source, listed: entrySet{}, subscriptions: map[string]*subscription{}}
	if address, err := url.Parse(source.Access.URL); err == nil {
		r.server = digest(address.Host)
	}
	r.preferences = opds.Preferences{Formats: source.Formats, Borrow: source.Borrow, Samples: source.Samples}
	if len(source.Formats) == 0 {
		r.preferences.Formats = s.device.Info().Formats
	}
	listing, err := r.bringIn(ctx)
	if err = cmp.Or(ctx.Err(), s.library.Present(), err); err != nil {
		return listing, err
	}
	if r.limitReached {
		r.note(fmt.Sprintf(`only the first %s listed are synced; set limit="all", or a higher number, for more`, plain.Count(r.wanted, "book")))
	}
	if listing.Complete || r.limitReached && len(listing.Problems) == 0 {
		err = r.expireIssues()
	}
	if source.Mirror && err == nil {
		err = r.mirror(ctx, listing)
	}
	return listing, err
}

func (r *run) bringIn(ctx context.Context) (opds.Listing, error) {
	r.jobs, r.batcher = make(chan job, downloaders), r.startBatcher()
	var workers sync.WaitGroup
	for range downloaders {
		workers.Go(func() {
			for j := range r.jobs {
				if ctx.Err() == nil && r.library.Present() == nil {
					r.work(ctx, j)
				}
			}
		})
	}
	listing, err := r.source.List(ctx, func(book opds.Book) error { return r.visit(ctx, book) })
	if err == nil {
		err = r.planIssues(ctx)
	}
	close(r.jobs)
	workers.Wait()
	r.batcher.stop()
	r.names.forget()
	return listing, err
}

func (r *run) visit(ctx context.Context, book opds.Book) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	if r.source.Mirror {
		r.listed.add(book.ID)
	}
	switch {
	case !r.passesFilters(book):
		return nil
	case book.Subscription != "":
		return r.visitIssue(ctx, book)
	case r.wanted < r.limit(book):
		r.wanted++
		return r.plan(ctx, book)
	}
	r.limitReached = true
	if r.source.Mirror {
		return nil // A book beyond the limit has not left the source.
	}
	return opds.ErrEnough
}

func (r *run) passesFilters(book opds.Book) bool {
	date := dateOf(book.Entry)
	tooOld := r.source.MaxAge > 0 && !date.IsZero() && r.options.Now().Sub(date) > r.source.MaxAge
	return !tooOld && r.source.Wants(book.Title, book.Authors, book.Categories)
}

func (r *run) limit(book opds.Book) int {
	if book.Shelf {
		return int(cmp.Or(r.source.Limit, config.All))
	}
	return int(cmp.Or(r.source.Limit, defaultLimit))
}

func (r *run) note(text string) { r.source.Report(Event{Kind: Noted, Text: text}) }

func (r *run) tell(kind EventKind, title string, cause error) {
	r.source.Report(Event{Kind: kind, Title: title, Text: cause.Error(), Cause: cause})
}
