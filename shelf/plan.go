package shelf

import (
	"context"
	"fmt"
	"slices"
	"time"

	"readersync/internal/storage/store"
	"readersync/internal/web/secret"
	"readersync/opds"
)

// job is a book to download, or only a thumbnail if it has no offers.
type job struct {
	book   opds.Book
	key    string
	record record
	offers []opds.Offer
	// stem is the name for a new file; firstOfName says that no book listed
	// before it wants the same.
	stem        string
	firstOfName bool
}

// plan decides what one listed book needs. Its error is the storage's.
func (r *run) plan(ctx context.Context, book opds.Book) error {
	j, err := r.find(book)
	if err != nil {
		return err
	}
	offers, unavailable := opds.Choose(book.Entry, r.preferences)
	j.offers = offers
	switch {
	case len(j.record.Files) == 0 && unavailable != nil:
		r.tell(Skipped, book.Title, unavailable)
	case len(j.record.Files) == 0:
		return r.planNew(ctx, j)
	case r.source.ByHand && unavailable == nil && r.present(j.record) < len(j.record.Files):
		r.start(j, Added)
	default:
		r.planKnown(ctx, j)
	}
	return nil
}

// find returns the entry's record: this source's own, one that another source
// made for the same book, or a new one.
func (r *run) find(book opds.Book) (job, error) {
	prefix, link := bookPrefix+digest(book.ID)+".", ""
	if len(book.Acquisitions) > 0 {
		link = digest(secret.Identity(book.Acquisitions[0].URL))
	}
	j := job{book: book, key: prefix + r.source.ID, record: record{
		Title: book.Title, Author: firstAuthor(book.Authors), Server: r.server, Link: link,
		Kept: r.source.ByHand && !r.options.Configured(r.source.ID),
	}}
	err := r.db.View(func(tx store.Tx) error {
		return records.Scan(tx, prefix, func(key string, known record) bool {
			_, own := known.Sources[r.source.ID]
			// Ids such as "1" are unique only within one list, so more must agree.
			// A server that changed its address leaves records that no source claims.
			same := (known.Title == book.Title || known.Link == link) && (known.Server == r.server || !r.claimedByOther(known))
			if own || same && len(known.Files) > 0 {
				j.key, j.record = key, known
			}
			return !own
		})
	})
	if j.record.Sources == nil {
		j.record.Sources = map[string]version{}
	}
	if book.Subscription != "" && j.record.Group == "" {
		j.record.Group, j.record.Rank = r.issueGroup(book.Subscription), issueRank(book, r.options.Now())
	}
	return j, err
}

func (r *run) claimedByOther(known record) bool {
	for id := range known.Sources {
		if id != r.source.ID && r.options.Configured(id) {
			return true
		}
	}
	return false
}

func (r *run) planNew(ctx context.Context, j job) error {
	if r.failedBefore(ctx, j) {
		return nil
	}
	j.stem = r.bookStem(r.source, j.book)
	adopted, err := r.adoptBySize(j)
	if err == nil && !adopted {
		r.start(j, Added)
	}
	return err
}

func (r *run) planKnown(ctx context.Context, j job) {
	j.offers = inFormatsOf(j.record, j.offers)
	listed := versionOf(j.book.Entry, j.offers)
	recorded, claimed := j.record.Sources[r.source.ID]
	present := r.present(j.record) > 0
	switch {
	case claimed && present && len(j.offers) > 0 && r.changed(ctx, j, recorded):
		if !r.knownThroughOther(j.record, listed) {
			r.planUpdate(ctx, j)
			return
		}
		fallthrough
	case !claimed:
		j.record.Sources[r.source.ID] = listed
		r.record(j, nil)
	}
	if present && !r.options.ReadOnly && len(r.coverLinks(j.book.Entry)) > 0 && r.thumbs.wants(j.key) {
		j.offers = nil
		r.jobs <- j
	}
}

// knownThroughOther tells whether another source has already brought this version.
func (r *run) knownThroughOther(known record, listed version) bool {
	for id, v := range known.Sources {
		if id != r.source.ID && v == listed {
			return true
		}
	}
	return false
}

func (r *run) planUpdate(ctx context.Context, j job) {
	if r.failedBefore(ctx, j) {
		return
	}
	switch err := r.untouched(j.record.Files...); {
	case isOwnersChoice(err):
		r.tell(Skipped, j.book.Title, fmt.Errorf("it changed on the server, but %w, so your copy stays; to get the new one, delete yours and fetch it", err))
	case err != nil:
		r.tell(Failed, j.book.Title, err)
	default:
		r.start(j, Updated)
	}
}

// inFormatsOf keeps a book in its format for as long as that is offered.
func inFormatsOf(known record, offers []opds.Offer) []opds.Offer {
	same := slices.DeleteFunc(slices.Clone(offers), func(o opds.Offer) bool { return o.Format != known.Files[0].Format })
	if len(same) == 0 {
		return offers
	}
	return same
}

func (r *run) start(j job, kind EventKind) {
	if j.stem == "" {
		j.stem = r.bookStem(r.source, j.book)
	}
	if r.options.ReadOnly {
		r.source.Report(Event{Kind: kind, Title: j.book.Title})
		return
	}
	j.firstOfName = r.names.plan(j.stem)
	r.jobs <- j
}

// record stores the job's record as it is, moving no file.
func (r *run) record(j job, thumb *thumbnail) {
	if r.options.ReadOnly {
		return
	}
	r.batcher.queue <- batchItem{thumb: thumb, change: &change{Key: j.key, Record: &j.record, done: func(err error) {
		if err != nil {
			r.tell(Failed, j.book.Title, err)
		}
	}}}
}

// failedBefore reports a failure that another download would only repeat.
func (r *run) failedBefore(ctx context.Context, j job) bool {
	f := j.record.Failure
	if f == nil || r.source.ByHand || f.Choices != r.choices(j) {
		return false
	}
	wait := time.Unix(f.RetryAt, 0).Sub(r.options.Now())
	if wait <= 0 || wait > longestRetry || r.changed(ctx, j, f.Version) {
		return false
	}
	r.source.Report(Event{Kind: Skipped, Title: j.book.Title, Text: f.Text})
	return true
}

func (r *run) choices(j job) string { return digest(fmt.Sprint(r.preferences, len(j.offers))) }
