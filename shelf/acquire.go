package shelf

import (
	"context"
	"errors"
	"time"

	"readersync/internal/ebook/container"
	"readersync/internal/web"
	"readersync/opds"
)

const (
	firstRetry   = 24 * time.Hour
	longestRetry = 32 * firstRetry
)

// work takes one job from the network to the batch that will commit it.
func (r *run) work(ctx context.Context, j job) {
	if len(j.offers) == 0 {
		r.addCover(ctx, j)
		return
	}
	scratch := r.NewScratch(r.source.Report)
	defer scratch.Release()
	books, err := r.acquire(ctx, j, scratch)
	if err == nil {
		err = r.stage(ctx, j, books, scratch)
	}
	switch {
	case err == nil, ctx.Err() != nil:
	case errors.As(err, new(*opds.Skip)):
		r.tell(Skipped, j.book.Title, err)
	default:
		r.tell(Failed, j.book.Title, err)
		r.rememberFailure(j, err)
	}
}

// addCover gets the thumbnail of a book that is here already.
func (r *run) addCover(ctx context.Context, j job) {
	thumb := r.fetchThumbnail(ctx, r.source.Files, j.key, j.book.Entry)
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
func (r *run) acquire(ctx context.Context, j job, scratch *Scratch) ([]container.Book, error) {
	var failed error
	for _, offer := range j.offers {
		books, err := r.acquireOffer(ctx, j, offer, scratch)
		if err == nil || ctx.Err() != nil || !worthAnotherLink(err) {
			return books, err
		}
		if failed == nil || isHopeless(err) && !isHopeless(failed) {
			failed = err
		}
	}
	return nil, failed
}

func (r *run) acquireOffer(ctx context.Context, j job, offer opds.Offer, scratch *Scratch) ([]container.Book, error) {
	d, err := r.download(ctx, j, offer, scratch)
	if err != nil {
		return nil, err
	}
	r.unpacking.Lock()
	books, err := container.Books(ctx, d.temp, container.Options{
		Formats: r.preferences.Formats, Hint: d.format, NewTemp: scratch.NewTemp,
		LeftOut: func(member string, reason error) { r.tell(Failed, j.book.Title+": "+member, reason) },
	})
	r.unpacking.Unlock()
	if err != nil || books[0].File != d.temp {
		d.temp.Discard()
	}
	if d.joined && (errors.Is(err, container.ErrBroken) || errors.Is(err, container.ErrHopeless)) {
		// The two halves may be of different files, so only a whole one is judged.
		return r.acquireOffer(ctx, j, offer, scratch)
	}
	return books, err
}

// worthAnotherLink is false when the next link would fare no better, or when a
// worse format would take the place of a download that can be resumed.
func worthAnotherLink(err error) bool {
	kind := web.KindOf(err)
	return kind != web.Interrupted && kind != web.Busy && kind != web.Offline && !errors.As(err, new(storageError))
}

// isPassing tells a failure of the moment from one of the thing asked for.
func isPassing(err error) bool {
	switch web.KindOf(err) {
	case web.Offline, web.Unreachable, web.Interrupted, web.Busy, web.Server:
		return true
	}
	return false
}

func isHopeless(err error) bool {
	return errors.Is(err, container.ErrHopeless) || errors.Is(err, container.ErrBroken) || errors.Is(err, errTooLarge)
}

func (r *run) rememberFailure(j job, cause error) {
	if !isHopeless(cause) {
		return
	}
	count := 1
	if j.record.Failure != nil {
		count += j.record.Failure.Count
	}
	wait := min(firstRetry<<min(count-1, 10), longestRetry)
	if count == 1 && errors.Is(cause, container.ErrBroken) {
		wait = 0 // Once may be the network's doing.
	}
	if _, claimed := j.record.Sources[r.source.ID]; !claimed {
		j.record.Sources[r.source.ID] = version{}
	}
	j.record.Failure = &failure{
		Text: cause.Error(), Count: count, RetryAt: r.options.Now().Add(wait).Unix(),
		Version: versionOf(j.book.Entry, j.offers), Choices: r.choices(j),
	}
	r.record(j, nil)
}
