package shelf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/store"
	"readersync/opds"
)

// fewBooks can leave a source without the owner's word, even if they are most of it.
const fewBooks = 5

// absence sorts the books that a source had and does not list. Its lists hold keys.
type absence struct {
	// unmarked were listed until now, unwanted are for `mirror` to remove, and
	// released are to stay as no longer this source's.
	unmarked, unwanted, released []string
	// staying counts the books that are here and are not leaving, but not those that are spared.
	staying int
	// deleted counts the unmarked that are not here.
	deleted int
}

// dealWithAbsent notes which books have left the source, so that one that was
// deleted comes again if it returns. With `mirror` it moves them to the trash.
// Both need a listing that proves that they left.
func (r *run) dealWithAbsent(ctx context.Context, listing opds.Listing) error {
	if !r.source.Mirror && (!listing.Complete || r.order.sum == r.known.Listed && !r.known.Moved) {
		return nil
	}
	absent, err := r.findAbsent(listing)
	if err != nil {
		return err
	}
	if guest, err := r.seenAsGuest(ctx, listing, absent); guest || err != nil {
		return err
	}
	if doubt := r.doubt(ctx, listing, absent); doubt != nil {
		if ctx.Err() == nil && len(absent.unwanted) > 0 {
			r.tell(Noted, "", doubt)
		}
		return ctx.Err()
	}
	// A server's mistake does not pick out the books that the owner has deleted.
	here := len(absent.unmarked) - absent.deleted
	believed := len(absent.unwanted) > 0 || r.source.ConfirmRemovals || r.implausible(listing, here, absent.staying) == ""
	// Unless they are most of the list, as for an owner who deletes what they have read.
	left := believed && (r.source.ConfirmRemovals || absent.deleted <= max(fewBooks, r.order.count))
	err = r.amend(absent.unmarked, func(_ string, known *record) {
		c := known.Sources[r.source.ID]
		c.Absent, c.Left = true, left
		known.Sources[r.source.ID] = c
	})
	if err == nil {
		err = r.removeKeys(absent.unwanted)
	}
	if err == nil && (believed || r.order.count > 0 && r.known.Moved) {
		err = r.amend(absent.released, func(_ string, known *record) { delete(known.Sources, r.source.ID) })
	}
	if err != nil {
		return err
	}
	return r.rememberListing(listing)
}

func (r *run) findAbsent(listing opds.Listing) (a absence, err error) {
	// A source that shows none of its books at its new address is another list under the old name.
	otherList := r.known.Moved && !r.matches.foundOwn && r.order.count > 0 && !r.source.ConfirmRemovals
	openTitles := r.matches.openTitles()
	leftWindow := r.order.leftWindow(r.known.Window)
	_, err = r.recordsWhere(bookPrefix, func(key string, known record) bool {
		c, claimed := known.Sources[r.source.ID]
		if !claimed || len(known.Files) == 0 {
			return false
		}
		id := entryNumber(c.entryID(key))
		e, idListed := r.matches.entries[id]
		// An entry that has no record, as it was left out or failed, may be this book.
		listed := r.matches.isTaken(key) || idListed && !e.matched || openTitles.count(titleNumber(known.Title)) > 0
		agedOut := listing.Window && !c.Left && !leftWindow[id]
		switch {
		case !listed && otherList:
			a.released = append(a.released, key)
		case !listed && !agedOut:
			r.sortAbsent(&a, keyed{key: key, record: known})
		case r.removable(known):
			a.staying++
		}
		return false
	})
	return a, err
}

func (r *run) removable(known record) bool {
	return !known.Kept && !known.isOwners() && r.present(known) > 0
}

func (r *run) sortAbsent(a *absence, k keyed) {
	if !k.Sources[r.source.ID].Absent {
		if a.unmarked = append(a.unmarked, k.key); r.present(k.record) == 0 {
			a.deleted++
		}
	}
	if !r.source.Mirror || !r.removable(k.record) {
		return
	}
	if r.claimedByOther(k.record) {
		a.staying, a.released = a.staying+1, append(a.released, k.key)
	} else if why := r.untouched(k.Files...); isOwnersChoice(why) {
		r.tellSpared(k, why)
	} else {
		a.unwanted = append(a.unwanted, k.key)
	}
}

func (r *run) tellSpared(k keyed, why error) {
	why = fmt.Errorf("it left the source, but %w, so it stays; delete it when you are done", why)
	r.tell(Noted, k.Title, why)
	r.offered.noteSpared(k, why)
}

func (r *run) removeKeys(keys []string) error {
	for batch := range slices.Chunk(keys, batchSize) {
		unwanted := make([]keyed, len(batch))
		for i, key := range batch {
			known, _, err := records.Load(r.db, key)
			if err != nil {
				return err
			}
			unwanted[i] = keyed{key: key, record: known}
		}
		r.remove(unwanted, r.source.Report, func(title string, why error) { r.tellSpared(keyed{record: record{Title: title}}, why) })
	}
	return nil
}

// doubt returns the reason, if any, not to believe that the books have left.
func (r *run) doubt(ctx context.Context, listing opds.Listing, a absence) error {
	const unsure = "nothing was removed, because the list %s; a later sync that reads it whole will confirm what has left"
	leaving := len(a.unwanted)
	switch {
	case !listing.Complete:
		return fmt.Errorf(unsure, "could not be read whole")
	case len(a.unmarked)+leaving+len(a.released) == 0:
		return nil
	}
	if why := r.implausible(listing, leaving, a.staying); why != "" && leaving > 0 && !r.source.ConfirmRemovals && r.source.ConfirmRemove != leaving {
		return confirmStep(leaving).After(errors.New("nothing was removed, because " + why))
	}
	if a.deleted+leaving+len(a.released) == 0 {
		return nil // A wrong mark on a book that is here is taken back by the next pass.
	}
	// A book that is deleted while the pages are read makes the next one slip
	// between two pages, and only a second reading shows that.
	var again listingOrder
	second, err := r.list(ctx, entrySet{}.admit, func(e entry) error {
		again.add(e)
		return nil
	})
	if err != nil || !second.Complete || again.sum != r.order.sum {
		return fmt.Errorf(unsure, "shifted while it was being read")
	}
	return nil
}

// confirmStep says how the owner confirms that so many books are to go.
func confirmStep(leaving int) advice.Step {
	return advice.Step{
		Kind: advice.ConfirmRemoval, Value: strconv.Itoa(leaving),
		Text: fmt.Sprintf(`to confirm, add confirmRemove="%d" to this source in the OPML file, or run sync --confirm-removals`, leaving),
	}
}

// implausible says why the absence of so many books is more likely the server's mistake, or is "".
func (r *run) implausible(listing opds.Listing, leaving, staying int) string {
	switch {
	case r.order.count == 0 && leaving > 0:
		return fmt.Sprintf("the list is empty and all %s would go", plain.Count(leaving, "book"))
	case !opds.SameList(r.known.Mark, listing.Mark):
		return fmt.Sprintf("the address leads to another list than before, and %s would go", plain.Count(leaving, "book"))
	case leaving > fewBooks && leaving > staying:
		return fmt.Sprintf("more than half of its books (%d of %d) would go", leaving, leaving+staying)
	}
	return ""
}

func (r *run) rememberListing(listing opds.Listing) error {
	next := r.known
	next.Listed, next.Mark, next.Window = r.order.sum, cmp.Or(listing.Mark, next.Mark), nil
	next.Moved = next.Moved && r.order.count == 0
	if listing.Window {
		next.Window = r.order.window()
	}
	if r.options.ReadOnly || reflect.DeepEqual(next, r.known) {
		return nil
	}
	return r.db.Update(func(tx store.Tx) error { return sources.Put(tx, r.source.ID, next) })
}
