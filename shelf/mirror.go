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
	"readersync/opds"
)

// fewBooks can leave a source without the owner's word, even if they are most of it.
const fewBooks = 5

// absence sorts the books that a source had and does not list. Its lists hold keys.
type absence struct {
	*run
	listing opds.Listing
	// unmarked were listed until now, unwanted are for `mirror` to remove, and
	// released are to stay as no longer this source's.
	unmarked, unwanted, released []string
	// staying counts the books that are here and are not leaving, but not those that are spared.
	staying int
	// deleted counts the unmarked that are not here.
	deleted int
}

// dealWith notes which books have left the source, so that one that was
// deleted comes again if it returns. With `mirror` it moves them to the trash.
// Both need a listing that proves that they left.
func (a *absence) dealWith(ctx context.Context) error {
	if !a.source.Mirror && (!a.listing.Complete || a.order.sum == a.known.Listed && !a.known.Moved) {
		return nil
	}
	err := a.find()
	if err != nil {
		return err
	}
	if guest, err := a.isGuestsView(ctx); guest || err != nil {
		return err
	}
	if doubt := a.doubt(ctx); doubt != nil {
		if ctx.Err() == nil && len(a.unwanted) > 0 {
			a.tell(Noted, "", doubt)
		}
		return ctx.Err()
	}
	// A server's mistake does not pick out the books that the owner has deleted.
	here := len(a.unmarked) - a.deleted
	believed := len(a.unwanted) > 0 || a.source.ConfirmRemovals || a.implausible(here) == ""
	// Unless they are most of the list, as for an owner who deletes what they have read.
	left := believed && (a.source.ConfirmRemovals || a.deleted <= max(fewBooks, a.order.count))
	err = a.amend(a.unmarked, func(_ string, known *record) {
		c := known.Sources[a.source.ID]
		c.Absent, c.Left = true, left
		known.Sources[a.source.ID] = c
	})
	if err == nil {
		err = a.removeUnwanted()
	}
	if err == nil && (believed || a.order.count > 0 && a.known.Moved) {
		err = a.amend(a.released, func(_ string, known *record) { delete(known.Sources, a.source.ID) })
	}
	if err != nil {
		return err
	}
	return a.rememberListing()
}

func (a *absence) find() (err error) {
	// A source that shows none of its books at its new address is another list under the old name.
	otherList := a.known.Moved && !a.matches.foundOwn && a.order.count > 0 && !a.source.ConfirmRemovals
	openTitles := a.matches.openTitles()
	leftWindow := a.order.leftWindow(a.known.Window)
	_, err = a.recordsWhere(bookPrefix, func(key string, known record) bool {
		c, claimed := known.Sources[a.source.ID]
		if !claimed || len(known.Files) == 0 {
			return false
		}
		id := entryNumber(c.entryID(key))
		e, idListed := a.matches.entries[id]
		// An entry that has no record, as it was left out or failed, may be this book.
		listed := a.matches.isTaken(key) || idListed && !e.matched || openTitles.count(titleNumber(known.Title)) > 0
		agedOut := a.listing.Window && !c.Left && !leftWindow[id]
		switch {
		case !listed && otherList:
			a.released = append(a.released, key)
		case !listed && !agedOut:
			a.sort(keyed{key: key, record: known})
		case a.removable(known):
			a.staying++
		}
		return false
	})
	return err
}

func (a *absence) removable(known record) bool {
	return !known.Kept && !known.isOwners() && a.present(known) > 0
}

func (a *absence) sort(k keyed) {
	if !k.Sources[a.source.ID].Absent {
		if a.unmarked = append(a.unmarked, k.key); a.present(k.record) == 0 {
			a.deleted++
		}
	}
	if !a.source.Mirror || !a.removable(k.record) {
		return
	}
	if a.claimedByOther(k.record) {
		a.staying, a.released = a.staying+1, append(a.released, k.key)
	} else if why := a.untouched(k.Files...); isOwnersChoice(why) {
		a.tellSpared(k, why)
	} else {
		a.unwanted = append(a.unwanted, k.key)
	}
}

func (a *absence) tellSpared(k keyed, why error) {
	why = fmt.Errorf("it left the source, but %w, so it stays; delete it when you are done", why)
	a.tell(Noted, k.Title, why)
	a.offered.noteSpared(k, why)
}

func (a *absence) removeUnwanted() error {
	for batch := range slices.Chunk(a.unwanted, batchSize) {
		unwanted := make([]keyed, len(batch))
		for i, key := range batch {
			known, _, err := records.Load(a.db, key)
			if err != nil {
				return err
			}
			unwanted[i] = keyed{key: key, record: known}
		}
		a.remove(unwanted, a.source.Report, func(title string, why error) { a.tellSpared(keyed{record: record{Title: title}}, why) })
	}
	return nil
}

// doubt returns the reason, if any, not to believe that the books have left.
func (a *absence) doubt(ctx context.Context) error {
	const unsure = "nothing was removed, because the list %s; a later sync that reads it whole will confirm what has left"
	leaving := len(a.unwanted)
	switch {
	case !a.listing.Complete:
		return fmt.Errorf(unsure, "could not be read whole")
	case len(a.unmarked)+leaving+len(a.released) == 0:
		return nil
	}
	if why := a.implausible(leaving); why != "" && leaving > 0 && !a.source.ConfirmRemovals && a.source.ConfirmRemove != leaving {
		return confirmStep(leaving).After(errors.New("nothing was removed, because " + why))
	}
	if a.deleted+leaving+len(a.released) == 0 {
		return nil // A wrong mark on a book that is here is taken back by the next pass.
	}
	// A book that is deleted while the pages are read makes the next one slip
	// between two pages, and only a second reading shows that.
	var again listingOrder
	second, err := a.list(ctx, entrySet{}.admit, func(e entry) error {
		again.add(e)
		return nil
	})
	if err != nil || !second.Complete || again.sum != a.order.sum {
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
func (a *absence) implausible(leaving int) string {
	switch {
	case a.order.count == 0 && leaving > 0:
		return fmt.Sprintf("the list is empty and all %s would go", plain.Count(leaving, "book"))
	case !opds.SameList(a.known.Mark, a.listing.Mark):
		return fmt.Sprintf("the address leads to another list than before, and %s would go", plain.Count(leaving, "book"))
	case leaving > fewBooks && leaving > a.staying:
		return fmt.Sprintf("more than half of its books (%d of %d) would go", leaving, leaving+a.staying)
	}
	return ""
}

func (a *absence) rememberListing() error {
	next := a.known
	next.Listed, next.Mark, next.Window = a.order.sum, cmp.Or(a.listing.Mark, next.Mark), nil
	next.Moved = next.Moved && a.order.count == 0
	if a.listing.Window {
		next.Window = a.order.window()
	}
	if reflect.DeepEqual(next, a.known) {
		return nil
	}
	a.known = next
	return a.saveKnown()
}
