package shelf

import (
	"readersync/internal/plain/advice"
	"readersync/internal/storage/store"
	"readersync/opds"
)

var errOtherList = advice.New(advice.CheckAddress, "the address leads to another list than before, so books may be missing", "check the address and the login")

// noteOtherList tells the owner when a source's address stands for other books
// than it did, as when a shelf is gone and the newest books take its place.
// With `mirror` that is said until the removals are confirmed, and otherwise once.
func (r *run) noteOtherList(listing opds.Listing) error {
	if len(listing.Problems) > 0 || r.source.Pick != nil || r.order.sum == r.known.Listed || opds.SameList(r.known.Mark, listing.Mark) {
		return nil
	}
	r.tell(Noted, "", errOtherList)
	if r.source.Mirror || listing.Complete {
		return nil
	}
	r.known.Mark = listing.Mark
	return r.saveKnown()
}

func (r *run) saveKnown() error {
	if r.options.ReadOnly {
		return nil
	}
	return r.db.Update(func(tx store.Tx) error { return sources.Put(tx, r.source.ID, r.known) })
}
