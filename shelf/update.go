package shelf

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"readersync/devices"
	"readersync/internal/identity"
	"readersync/internal/plain/advice"
	"readersync/internal/web"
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

// checkReplaceable returns a heldError if files must stay as they are. size is the newer file's, or 0.
func (r *run) checkReplaceable(ctx context.Context, size int64, files ...file) error {
	switch err := r.untouched(files...); {
	case isOwnersChoice(err):
		step := advice.Step{Kind: advice.FetchAgain, Text: "delete it when you are done, and the new one arrives"}
		return heldError{step.After(fmt.Errorf("%w, so your copy stays", err)), size}
	case err != nil, size == 0:
		return err
	}
	for _, f := range files {
		if err := devices.CheckReplacement(ctx, r.device, f.path(), size); err != nil && r.exists(f.path()) {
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

func (r *run) hold(j *job, why heldError) {
	r.tellOf(j.entry, StateHeld, why)
	next := r.listedRecord(j, j.record.Sources[r.source.ID].version)
	next.Held, next.Failure = &heldUpdate{Size: why.size, Reason: r.clean(why.Error())}, nil
	r.record(j, next)
}

// recordedVersion is the source's own, or else the one at which a source that
// is gone left the book, so that an edit since then is not missed.
func (r *run) recordedVersion(known record) (latest version) {
	if own, claimed := known.Sources[r.source.ID]; claimed {
		return own.version
	}
	if r.listedByOther(known) {
		return version{}
	}
	for _, c := range known.Sources {
		if c.Updated >= latest.Updated {
			latest = c.version
		}
	}
	return latest
}

// knownThroughOther tells whether another source has already brought this version.
func (r *run) knownThroughOther(known record, listed version) bool {
	for id, c := range known.Sources {
		if id != r.source.ID && c.version == listed {
			return true
		}
	}
	return false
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

func validatorsOf(offer opds.Offer, response *web.Response) validators {
	const maxLength = 200
	v := response.Validators
	if v == (web.Validators{}) || len(v.ETag)+len(v.LastModified) > maxLength {
		return validators{}
	}
	return validators{Link: digest(identity.Unsigned(offer.URL)), ETag: v.ETag, LastModified: v.LastModified}
}

// unless returns the validators with which to ask whether a job's file has changed at all.
func (r *run) unless(j *job, offer opds.Offer) web.Validators {
	if !j.isNew() {
		if j.bringBack {
			return web.Validators{}
		}
		return r.validatorsFor(j.record, offer)
	}
	// An entry that may be a held book often has that book's link. A date would not tell two files apart.
	for _, c := range j.candidates {
		if v := r.validatorsFor(c.record, offer); v.ETag != "" && c.Agree(j.names()) && !r.source.FileNamed && r.present(c.record) == len(c.Files) {
			j.likely = &c
			return v
		}
	}
	return web.Validators{}
}

func (r *run) validatorsFor(known record, offer opds.Offer) web.Validators {
	v := known.Validators
	resized := differs(known.Sources[r.source.ID].Length, offer.Length)
	switch {
	case v.Link != digest(identity.Unsigned(offer.URL)), resized, known.Held != nil, r.needsMending(known):
		return web.Validators{}
	case v.ETag != "":
		return web.Validators{ETag: v.ETag}
	}
	return web.Validators{LastModified: v.LastModified}
}
