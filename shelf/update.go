package shelf

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"readersync/devices"
	"readersync/internal/plain/advice"
	"readersync/opds"
)

// stopgapTries is how many passes ask again for a better format than the one that arrived.
const stopgapTries = 3

// heldError is why a book that changed on the server is not replaced.
type heldError struct {
	reason error
	size   int64
}

func (e heldError) Error() string { return "it changed on the server, but " + e.reason.Error() }
func (e heldError) Unwrap() error { return e.reason }

// planKnown decides what an entry needs that has its record.
func (r *run) planKnown(ctx context.Context, j *job) {
	all := j.offers
	j.offers = inFormatsOf(j.record, all)
	recorded, claimed := j.record.Sources[r.source.ID]
	recorded.version = r.recordedVersion(j.record)
	present := r.present(j.record) > 0
	updatable := present && len(j.offers) > 0 && !j.record.isOwners()
	switch {
	case j.bringBack && len(j.offers) > 0:
		r.startUnlessHopeless(ctx, j, Added)
		return
	case updatable && r.needsMending(j.record):
		r.startUnlessHopeless(ctx, j, Updated)
		return
	case updatable && r.planImprovement(j, all):
		return
	case updatable && (j.record.Held != nil || r.versions.changed(ctx, j.entry, j.offers, recorded.version)):
		if listed := versionOf(j.Entry, j.offers); j.record.Held == nil && r.knownThroughOther(j.record, listed) {
			r.record(j, r.listedRecord(j, listed))
			break
		}
		r.planUpdate(ctx, j)
		return
	case !claimed:
		r.record(j, r.listedRecord(j, versionOf(j.Entry, j.offers)))
	case !j.bringBack && (recorded.Absent || recorded.entryID(j.key) != j.id || !present && j.record.Held != nil):
		next := r.listedRecord(j, recorded.version)
		if !present {
			next.Held = nil // The owner moved it.
		}
		r.record(j, next)
	}
	if present && !j.record.isOwners() && !r.options.ReadOnly && len(r.coverLinks(j.Entry)) > 0 && r.thumbs.wants(j.key) {
		j.offers = nil
		r.jobs <- j
	}
}

// inFormatsOf keeps a book in its format for as long as that is offered.
func inFormatsOf(known record, offers []opds.Offer) []opds.Offer {
	same := slices.DeleteFunc(slices.Clone(offers), func(o opds.Offer) bool { return o.Format != known.Files[0].servedFormat() })
	if len(same) == 0 {
		return offers
	}
	return same
}

// checkReplaceable returns a heldError if files must stay as they are. size is the newer file's, or 0.
func (s *Shelf) checkReplaceable(ctx context.Context, size int64, files ...file) error {
	switch err := s.untouched(files...); {
	case isOwnersChoice(err):
		step := advice.Step{Kind: advice.FetchAgain, Text: "delete it when you are done, and the new one arrives"}
		return heldError{step.After(fmt.Errorf("%w, so your copy stays", err)), size}
	case err != nil, size == 0:
		return err
	}
	for _, f := range files {
		if err := devices.CheckReplacement(ctx, s.device, f.path(), size); err != nil && s.exists(f.path()) {
			return heldError{err, size}
		}
	}
	return nil
}

// planUpdate asks for the file even if it could not be replaced, since only
// the file shows whether it changed. Once that is known, a held update costs no request.
func (r *run) planUpdate(ctx context.Context, j *job) {
	if r.failedBefore(ctx, j) {
		return
	}
	var err error
	if j.record.Held != nil {
		err = r.checkReplaceable(ctx, j.record.Held.Size, j.record.Files...)
	} else if r.options.ReadOnly {
		err = r.checkReplaceable(ctx, 0, j.record.Files...)
	}
	switch {
	case errors.As(err, new(heldError)):
		r.tellOf(j.entry, StateHeld, err)
	case err != nil:
		r.tellOf(j.entry, StateFailed, err)
	default:
		r.start(j, Updated)
	}
}

func (r *run) hold(j *job, why heldError, newer []servedBook) {
	r.tellOf(j.entry, StateHeld, why)
	next := r.listedRecord(j, j.record.Sources[r.source.ID].version)
	next.Held, next.Failure = &heldUpdate{Size: why.size, Reason: r.clean(why.Error()), Sum: textSum(newer)}, nil
	r.record(j, next)
}

// planImprovement asks again for the formats that failed when the book came in a worse one.
func (r *run) planImprovement(j *job, offers []opds.Offer) bool {
	if j.record.Stopgap == 0 || r.options.ReadOnly {
		return false
	}
	held := slices.IndexFunc(offers, func(o opds.Offer) bool { return o.Format == j.record.Files[0].servedFormat() })
	if held <= 0 || r.untouched(j.record.Files...) != nil {
		return false
	}
	j.offers, j.improving = offers[:held], true
	r.start(j, Updated)
	return true
}
