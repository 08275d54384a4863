package shelf

import (
	"context"
	"errors"

	"readersync/internal/ebook/container"
	"readersync/internal/identity"
	"readersync/internal/web"
	"readersync/opds"
)

// transfer gets one job's file from its server.
type transfer struct {
	*run
	job     *job
	scratch *Scratch
}

// delivery is what a server sent for an entry. It has no books if the file has not changed.
type delivery struct {
	books      []servedBook
	validators validators
	// stopgap is set when a better format failed in a way that may not last.
	stopgap bool
}

type servedBook struct {
	container.Book
	content identity.Content
}

// work takes one job from the network to the batch that will commit it.
func (r *run) work(ctx context.Context, j *job) {
	if len(j.offers) == 0 {
		r.addCover(ctx, j)
		return
	}
	t := &transfer{run: r, job: j, scratch: r.NewScratch(r.source.Report)}
	defer t.scratch.Release()
	got, err := t.acquire(ctx)
	if err == nil {
		err = (&staging{transfer: t, change: &change{}}).stage(ctx, got)
	}
	if errors.Is(err, errPutOff) {
		r.started.Add(-1)
		return
	}
	r.finished.Add(1)
	switch held, isHeld := errors.AsType[heldError](err); {
	case err == nil, ctx.Err() != nil:
	case j.improving && web.IsPassing(err):
	case j.improving:
		j.record.Stopgap--
		r.record(j, j.record)
	case isHeld:
		r.hold(j, held, got.books)
	case errors.As(err, new(*opds.Skip)):
		r.tellOf(j.entry, StateSkipped, err)
	case errors.Is(err, container.ErrHopeless):
		// It fails this pass, and is skipped from then on.
		r.offered.noteOutcome(j.entry, StateSkipped, err)
		r.tell(Failed, j.Title, err)
		r.rememberFailure(j, err)
	default:
		r.tellOf(j.entry, StateFailed, err)
		r.rememberFailure(j, err)
	}
}

// addCover gets the thumbnail of a book that is here already.
func (r *run) addCover(ctx context.Context, j *job) {
	thumb := r.fetchThumbnail(ctx, r.source.Files, j.key, j.Entry)
	r.batcher.queue <- batchItem{thumb: thumb}
	if thumb == nil || thumb.data == nil || !r.device.Info().Covers {
		return
	}
	for _, f := range j.record.Files {
		if r.exists(f.path()) {
			// Without this the reader makes a cover of its own.
			_ = r.device.Added(r.library, f.document(j.record.Title, thumb.data))
		}
	}
}

// acquire tries the offers in turn, and returns the failure that says most.
func (t *transfer) acquire(ctx context.Context) (delivery, error) {
	var failed error
	mayWork := false
	for _, offer := range t.job.offers {
		got, err := t.acquireOffer(ctx, offer)
		if err == nil || ctx.Err() != nil || !worthAnotherLink(err) {
			got.stopgap = mayWork && len(got.books) > 0 && got.books[0].Format != t.job.offers[0].Format
			return got, err
		}
		mayWork = mayWork || mayWorkLater(err)
		if failed == nil || isHopeless(err) && !isHopeless(failed) {
			failed = err
		}
	}
	return delivery{}, failed
}

func (t *transfer) acquireOffer(ctx context.Context, offer opds.Offer) (delivery, error) {
	d, err := t.download(ctx, offer)
	if err != nil || d.unchanged {
		return delivery{}, err
	}
	t.unpacking.Lock()
	books, err := container.Books(ctx, d.temp, container.Options{
		Formats: t.preferences.Formats, Hint: d.format, NewTemp: t.scratch.NewTemp,
		LeftOut: func(member string, reason error) { t.tell(Failed, t.job.Title+": "+member, reason) },
	})
	t.unpacking.Unlock()
	if err != nil || books[0].File != d.temp {
		d.temp.Discard()
	}
	if d.joined && (errors.Is(err, container.ErrBroken) || errors.Is(err, container.ErrHopeless)) {
		// The two halves may be of different files, so only a whole one is judged.
		return t.acquireOffer(ctx, offer)
	}
	got := delivery{validators: d.validators}
	for _, book := range books {
		got.books = append(got.books, servedBook{Book: book})
	}
	return got, err
}

// worthAnotherLink is false when the next link would fare no better, or when a
// worse format would take the place of one that may work in a moment.
func worthAnotherLink(err error) bool {
	return !web.IsPassing(err) && !errors.As(err, new(storageError)) && !errors.Is(err, errPutOff)
}

// mayWorkLater is true of failures that look lasting, but that a server under
// maintenance or a bad network also causes.
func mayWorkLater(err error) bool {
	kind := web.KindOf(err)
	return errors.Is(err, container.ErrWebPage) || errors.Is(err, container.ErrBroken) || kind == web.Login || kind == web.Forbidden
}
