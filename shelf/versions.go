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
	*view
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
func (t *versionTrust) changed(ctx context.Context, e entry, offers []opds.Offer, recorded version) bool {
	if t.mayHaveChanged(e, offers, recorded) && !t.probed && t.source.Pages != nil {
		t.probed = true
		t.probe(ctx, e, offers)
	}
	return t.mayHaveChanged(e, offers, recorded)
}

// mayHaveChanged goes by what is known of the server so far.
func (t *versionTrust) mayHaveChanged(e entry, offers []opds.Offer, recorded version) bool {
	differ := differing(recorded, versionOf(e.Entry, offers))
	if differ != 0 && !t.loaded {
		known, _, _ := habits.Load(t.db, t.source.ID)
		if t.options.Now().Sub(time.Unix(known.Seen, 0)).Abs() < habitLife {
			t.unstable = known.Unstable
		}
		t.loaded = true
	}
	return differ&^t.unstable != 0
}

func (t *versionTrust) probe(ctx context.Context, e entry, listed []opds.Offer) {
	if t.options.Sleep(ctx, clockTick) != nil {
		return
	}
	again, err := opds.Reread(ctx, t.source.Pages, e.Book)
	if err != nil {
		// With no second reading, the other fields have to do for this pass.
		t.unstable |= updatedField
		return
	}
	offers, _ := opds.Choose(again, t.preferences)
	offers = slices.DeleteFunc(offers, func(o opds.Offer) bool { return o.Format != listed[0].Format })
	moved := differing(versionOf(e.Entry, listed), versionOf(again, offers))
	if moved == 0 {
		return
	}
	t.unstable |= moved
	if !t.options.ReadOnly {
		// If this is lost, the next pass probes again.
		_ = t.db.Update(func(tx store.Tx) error {
			return habits.Put(tx, t.source.ID, habit{Unstable: t.unstable, Seen: t.options.Now().Unix()})
		})
	}
}

// recordedVersion is the source's own, or else the one at which a source that
// is gone left the book, so that an edit since then is not missed.
func (v *view) recordedVersion(known record) (latest version) {
	if own, claimed := known.Sources[v.source.ID]; claimed {
		return own.version
	}
	if v.listedByOther(known) {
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
func (v *view) knownThroughOther(known record, listed version) bool {
	for id, c := range known.Sources {
		if id != v.source.ID && c.version == listed {
			return true
		}
	}
	return false
}
