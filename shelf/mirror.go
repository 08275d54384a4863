package shelf

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"readersync/internal/plain"
	"readersync/opds"
)

// fewBooks can leave a source without the owner's word, even if they are most of it.
const fewBooks = 5

// entrySet holds entry ids as the digests that begin their record keys.
type entrySet map[uint64]struct{}

func (e entrySet) add(id string) { e[number(id)] = struct{}{} }

func (e entrySet) hasRecord(key string) bool {
	_, found := e[entryNumber(key[len(bookPrefix):])]
	return found
}

// number is a text's digest as a number.
func number(text string) uint64 { return entryNumber(digest(text)) }

func entryNumber(hex string) uint64 {
	parsed, _ := strconv.ParseUint(hex[:min(16, len(hex))], 16, 64)
	return parsed
}

// mirror moves the books that left the source to the trash, if the listing
// proves that they left.
func (r *run) mirror(ctx context.Context, listing opds.Listing) error {
	held := 0
	left, err := r.recordsWhere(bookPrefix, func(key string, known record) bool {
		if _, claimed := known.Sources[r.source.ID]; !claimed || known.Kept || r.present(known) == 0 {
			return false
		}
		held++
		return !r.listed.hasRecord(key)
	})
	if err != nil || len(left) == 0 {
		return err
	}
	var shared, unwanted []keyed
	for _, k := range left {
		if r.claimedByOther(k.record) {
			shared = append(shared, k)
		} else {
			unwanted = append(unwanted, k)
		}
	}
	if doubt := r.doubt(ctx, listing, len(unwanted), held); doubt != "" {
		if ctx.Err() == nil && len(unwanted) > 0 {
			r.note(doubt)
		}
		return ctx.Err()
	}
	r.remove(unwanted, r.source.Report, func(title string, why error) {
		r.tell(Noted, title, fmt.Errorf("it left the source, but %w, so it stays; delete it when you are done", why))
	})
	return r.disclaim(shared)
}

// doubt returns the reason, if any, not to believe that the books have left.
func (r *run) doubt(ctx context.Context, listing opds.Listing, leaving, held int) string {
	const unsure = "nothing was removed, because the list %s; a later sync that reads it whole will confirm what has left"
	if !listing.Complete {
		return fmt.Sprintf(unsure, "could not be read whole")
	}
	if !r.source.ConfirmRemovals && r.source.ConfirmRemove != leaving {
		const confirm = `; to confirm, add confirmRemove="%d" to this source in the OPML file, or run sync --confirm-removals`
		switch {
		case len(r.listed) == 0:
			return fmt.Sprintf("nothing was removed, because the list is empty and all %s would go"+confirm, plain.Count(leaving, "book"), leaving)
		case leaving > fewBooks && leaving*2 > held:
			return fmt.Sprintf("nothing was removed, because more than half of its books (%d of %d) would go"+confirm, leaving, held, leaving)
		}
	}
	// A book that is deleted while the pages are read makes the next one slip
	// between two pages, and only a second reading shows that.
	again := entrySet{}
	second, err := r.source.List(ctx, func(book opds.Book) error {
		again.add(book.ID)
		return nil
	})
	if err != nil || !second.Complete || !maps.Equal(again, r.listed) {
		return fmt.Sprintf(unsure, "shifted while it was being read")
	}
	return ""
}

// disclaim leaves books to the other sources that list them.
func (r *run) disclaim(shared []keyed) (err error) {
	if r.options.ReadOnly {
		return nil
	}
	for batch := range slices.Chunk(shared, batchSize) {
		changes := make([]change, len(batch))
		for i, k := range batch {
			delete(k.Sources, r.source.ID)
			changes[i] = change{Key: k.key, Record: &k.record, done: func(outcome error) { err = outcome }}
		}
		if r.commit(changes); err != nil {
			break
		}
	}
	return err
}
