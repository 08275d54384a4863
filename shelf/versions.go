package shelf

import (
	"context"
	"slices"
	"time"

	"readersync/internal/storage/store"
	"readersync/opds"
)

// fields is a set of a version's fields.
type fields uint8

const (
	updatedField fields = 1 << iota
	lengthField
	modifiedField
)

const (
	// clockTick outlasts the step of a clock that counts whole seconds.
	clockTick = 1100 * time.Millisecond
	// habitLife bounds the harm of an edit that fell between two readings.
	habitLife = 7 * 24 * time.Hour
)

// versionTrust knows which of a catalog's version fields mean nothing.
type versionTrust struct {
	loaded, probed bool
	unstable       fields
}

func versionOf(entry opds.Entry, offers []opds.Offer) version {
	var v version
	if !entry.Updated.IsZero() {
		v.Updated = entry.Updated.UnixMilli()
	}
	if len(offers) > 0 {
		v.Length, v.Modified = max(offers[0].Length, 0), offers[0].Modified
	}
	return v
}

// differing leaves out a field that either side lacks.
func differing(a, b version) (differ fields) {
	if differs(a.Updated, b.Updated) {
		differ |= updatedField
	}
	if differs(a.Length, b.Length) {
		differ |= lengthField
	}
	if differs(a.Modified, b.Modified) {
		differ |= modifiedField
	}
	return differ
}

func differs[T comparable](a, b T) bool {
	var absent T
	return a != b && a != absent && b != absent
}

// changed tells whether the book differs from the recorded version. Several
// servers give the time of the request as `updated`, in any zone, and no clock
// can tell that from an edit made a moment ago. So the first difference in a
// pass is tested: the page is read again, and a field that has moved again is
// not believed.
func (r *run) changed(ctx context.Context, j *job, recorded version) bool {
	if r.mayHaveChanged(j, recorded) && !r.versions.probed && r.source.Pages != nil {
		r.versions.probed = true
		r.probe(ctx, j)
	}
	return r.mayHaveChanged(j, recorded)
}

// mayHaveChanged goes by what is known of the server so far.
func (r *run) mayHaveChanged(j *job, recorded version) bool {
	differ := differing(recorded, versionOf(j.Entry, j.offers))
	if differ != 0 && !r.versions.loaded {
		known, _, _ := habits.Load(r.db, r.source.ID)
		if r.options.Now().Sub(time.Unix(known.Seen, 0)).Abs() < habitLife {
			r.versions.unstable = known.Unstable
		}
		r.versions.loaded = true
	}
	return differ&^r.versions.unstable != 0
}

func (r *run) probe(ctx context.Context, j *job) {
	if r.options.Sleep(ctx, clockTick) != nil {
		return
	}
	again, err := opds.Reread(ctx, r.source.Pages, j.Book)
	if err != nil {
		// With no second reading, the other fields have to do for this pass.
		r.versions.unstable |= updatedField
		return
	}
	offers, _ := opds.Choose(again, r.preferences)
	offers = slices.DeleteFunc(offers, func(o opds.Offer) bool { return o.Format != j.offers[0].Format })
	moved := differing(versionOf(j.Entry, j.offers), versionOf(again, offers))
	if moved == 0 {
		return
	}
	r.versions.unstable |= moved
	if !r.options.ReadOnly {
		// If this is lost, the next pass probes again.
		_ = r.db.Update(func(tx store.Tx) error {
			return habits.Put(tx, r.source.ID, habit{Unstable: r.versions.unstable, Seen: r.options.Now().Unix()})
		})
	}
}
