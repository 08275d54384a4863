package shelf

import (
	"context"
	"errors"
	"fmt"
	"time"

	"readersync/internal/ebook/container"
)

const (
	firstRetry   = 24 * time.Hour
	longestRetry = 32 * firstRetry
)

func isHopeless(err error) bool {
	return errors.Is(err, container.ErrHopeless) || errors.Is(err, container.ErrBroken) || errors.Is(err, errTooLarge)
}

func (r *run) rememberFailure(j *job, cause error) {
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
	before := j.record.Sources[r.source.ID]
	next := r.listedRecord(j, before.version)
	after := next.Sources[r.source.ID]
	after.Absent, after.Left = before.Absent, before.Left // The book is still owed.
	next.Sources[r.source.ID] = after
	next.Failure = &failure{
		Text: r.clean(cause.Error()), Count: count, RetryAt: r.options.Now().Add(wait).Unix(),
		Version: versionOf(j.Entry, j.offers), Choices: r.choices(j),
	}
	r.record(j, next)
}

// failedBefore reports a failure that another download would only repeat.
func (r *run) failedBefore(ctx context.Context, j *job) bool {
	f := j.record.Failure
	if f == nil || r.source.ByHand || f.Choices != r.choices(j) || j.isNew() && !j.names().Agree(j.record.names()) {
		return false
	}
	wait := time.Unix(f.RetryAt, 0).Sub(r.options.Now())
	if wait <= 0 || wait > longestRetry || r.versions.changed(ctx, j.entry, j.offers, f.Version) {
		return false
	}
	r.tellOf(j.entry, StateSkipped, errors.New(f.Text))
	return true
}

func (r *run) choices(j *job) string {
	return digest(fmt.Sprint(r.preferences, len(j.offers), r.source.Convert))
}

func (r *run) startUnlessHopeless(ctx context.Context, j *job, kind EventKind) {
	if !r.failedBefore(ctx, j) {
		r.start(j, kind)
	}
}
