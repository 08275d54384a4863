package shelf

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"readersync/internal/config"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/web"
	"readersync/opds"
)

const (
	// There are more downloaders than connections to a host, so that the
	// connections stay busy while books are checked and flushed.
	downloaders = 7
	// plannedAhead is how far the listing may run ahead of the downloads.
	plannedAhead = 128
	defaultLimit = 100
	defaultKeep  = 7
)

// Source is a list of books to bring to the shelf.
type Source struct {
	config.Source
	// List visits the books. It may be called again, and is before anything is removed.
	List func(ctx context.Context, visit func(opds.Book) error) (opds.Listing, error)
	// Pages gets catalog documents, and Files books and covers.
	Pages, Files web.Getter
	// LoginMatters, if set, finds out whether the source's login shows more than a guest sees.
	LoginMatters func(context.Context) (bool, error)
	// ByHand brings back what the owner deleted, and retries what failed for good.
	ByHand bool
	// Pick, if set, chooses the books in place of the filters and limits. The id is Offered's.
	Pick func(id, title string) bool
	// FileNamed is set when the titles are only those of files.
	FileNamed bool
	// Reissues is set when an entry may come again as a new issue, under the same id and names.
	Reissues bool
	// ConfirmRemovals lifts the limit on how much of a source `mirror` may remove.
	ConfirmRemovals bool
	// Later, if set, is handed the large books and the removals that follow
	// them, to be run once all else is done. OthersWait says that there is more.
	Later      func(rest func(context.Context) error)
	OthersWait bool
	// Clean, if set, takes the secrets out of a message that is to be stored.
	Clean  func(string) string
	Report func(Event)
}

// run is one source's part of a pass.
type run struct {
	*view
	matches  *matches
	versions versionTrust

	jobs    chan *job
	batcher batcher
	// started and finished count downloads, announced the files that have been
	// reported, and dropped the answers that proved large.
	started, finished, announced, dropped atomic.Int32
	// These wait for the rounds of their names.
	doubtful, large, replacing backlog
	currentRound               atomic.Int32

	// plannedNames gives the entry that first wanted each name, as numbers.
	plannedNames  map[uint64]uint64
	order         listingOrder
	wanted        int
	limitReached  bool
	subscriptions map[string]*subscription
}

// Sync downloads what the source lists and the shelf lacks, and then removes
// what `mirror` and `keep` no longer want. The error means that nothing could
// be listed, or that the pass must end; all else goes to Report.
func (s *Shelf) Sync(ctx context.Context, source Source) (listing opds.Listing, err error) {
	v, err := s.viewOf(source)
	if err != nil {
		return listing, err
	}
	v.offered = v.startOffered()
	r := &run{view: v, matches: newMatches(v), versions: versionTrust{view: v}, plannedNames: map[uint64]uint64{}, subscriptions: map[string]*subscription{}}
	err = r.bringIn(ctx, func() (err error) {
		if listing, err = r.list(ctx, r.matches.admit, func(e entry) error { return r.visit(ctx, e) }); err == nil {
			err = r.planIssues(ctx)
		}
		r.offered.endListing(err == nil)
		r.matches.endListing()
		r.currentRound.Store(int32(doubtfulRound))
		return err
	})
	if err == nil {
		err = r.bringInBacklog(ctx, doubtfulRound, &r.doubtful)
	}
	if err != nil {
		return listing, err
	}
	if r.limitReached {
		r.tell(Noted, "", advice.New(advice.RaiseLimit, fmt.Sprintf("only the first %s listed are synced", plain.Count(r.wanted, "book")),
			`set limit="all", or a higher number, for more`))
	}
	if source.Later != nil && r.large.count() > 0 {
		source.Later(func(ctx context.Context) error { return r.finish(ctx, listing) })
		return listing, nil
	}
	return listing, r.finish(ctx, listing)
}

func (r *run) finish(ctx context.Context, listing opds.Listing) error {
	defer r.offered.saveOutcomes()
	err := r.bringInBacklog(ctx, largeRound, &r.large)
	if err == nil {
		err = r.bringInBacklog(ctx, replacingRound, &r.replacing)
	}
	if err == nil {
		err = cmp.Or(r.matches.recordTwins(), r.matches.retireIDs())
	}
	if err == nil && r.source.Pick == nil && (listing.Complete || r.limitReached && len(listing.Problems) == 0) {
		err = r.expireIssues()
	}
	if err == nil {
		err = r.noteOtherList(listing)
	}
	if err == nil && (r.source.Mirror || !r.source.ByHand) {
		err = (&absence{run: r, listing: listing}).dealWith(ctx)
	}
	return err
}

// bringIn returns once the jobs that plan starts are done and committed.
func (r *run) bringIn(ctx context.Context, plan func() error) error {
	r.jobs, r.batcher = make(chan *job, plannedAhead), r.startBatcher()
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
	err := plan()
	close(r.jobs)
	workers.Wait()
	r.batcher.stop()
	r.names.forget()
	return cmp.Or(ctx.Err(), r.library.Present(), err)
}
