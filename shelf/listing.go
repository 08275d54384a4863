package shelf

import (
	"cmp"
	"context"

	"readersync/internal/config"
	"readersync/internal/identity"
	"readersync/opds"
)

// entry is a listed book.
type entry struct {
	opds.Book
	// id is a digest of its id, and no other entry of the listing has it.
	id string
	// title is its title as a number.
	title uint64
}

func (e entry) number() uint64 { return entryNumber(e.id) }

func (e entry) names() identity.Names {
	return identity.Names{Title: e.Title, Author: firstAuthor(e.Authors), Series: e.Series, Index: e.Index}
}

func (e entry) namesDigest() string {
	return digest(e.Title, firstAuthor(e.Authors), e.Series, e.Index)[:8]
}

func (e entry) link() string {
	if len(e.Acquisitions) == 0 {
		return ""
	}
	return e.Acquisitions[0].URL
}

// entrySet holds a listing's entries by the numbers of their ids.
type entrySet map[uint64]listedEntry

type listedEntry struct {
	// title is the low half of its title's number.
	title uint32
	// matched is set once it has a record.
	matched bool
}

// admit gives an entry an id that no earlier one has, or reports it as a
// repeat. Entries that share an id are told apart by their titles, and then by their links if byLink is set.
func (set entrySet) admit(e *entry, byLink bool) bool {
	if first, repeated := set[e.number()]; repeated && first.title != uint32(e.title) {
		e.id = digest(e.ID, identity.TitleKey(e.Title))
	}
	// An id that was made from the link has lost the link's token.
	if _, repeated := set[e.number()]; repeated && (byLink || e.ID == identity.Unsigned(e.link())) {
		e.id = digest(e.ID, identity.Address(e.link()))
	}
	_, repeated := set[e.number()]
	if !repeated {
		set[e.number()] = listedEntry{title: uint32(e.title)}
	}
	return !repeated
}

// list reads the source, and visits each entry that admit takes.
func (v *view) list(ctx context.Context, admit func(e *entry, byLink bool) bool, visit func(entry) error) (opds.Listing, error) {
	return v.source.List(ctx, func(book opds.Book) error {
		e := entry{Book: book, id: digest(book.ID), title: titleNumber(book.Title)}
		// A catalog may list a book twice with links that differ, but a feed's items have no ids of their own.
		if ctx.Err() != nil || !admit(&e, v.source.Pages == nil) {
			return ctx.Err()
		}
		return visit(e)
	})
}

func (r *run) visit(ctx context.Context, e entry) error {
	r.order.add(e)
	switch filter := r.filter(e.Book); {
	case r.source.Pick != nil && r.source.Pick(e.id, e.Title):
		return r.plan(ctx, e)
	case r.source.Pick != nil:
		return nil
	case filter != "":
		r.offered.noteFiltered(e, filter)
		return nil
	case e.Subscription != "":
		return r.visitIssue(ctx, e)
	case r.wanted < r.limit(e.Book):
		r.wanted++
		return r.planListed(ctx, e)
	}
	r.limitReached = true
	r.offered.noteFiltered(e, byLimit)
	if r.source.Mirror {
		return nil // A book beyond the limit has not left the source.
	}
	return opds.ErrEnough
}

func (r *run) planListed(ctx context.Context, e entry) error {
	offers, unavailable := opds.Choose(e.Entry, r.preferences)
	r.offered.noteWanted(e, unavailable)
	return r.planOffers(ctx, e, offers, unavailable)
}

// filter returns the attribute that leaves a book out, or "".
func (v *view) filter(book opds.Book) filter {
	switch date := dateOf(book.Entry); {
	case v.source.MaxAge > 0 && !date.IsZero() && v.options.Now().Sub(date) > v.source.MaxAge:
		return byAge
	case !v.source.Wants(book.Title, book.Authors, book.Categories):
		return byWords
	}
	return ""
}

func (v *view) limit(book opds.Book) int {
	if book.Shelf {
		return int(cmp.Or(v.source.Limit, config.All))
	}
	return int(cmp.Or(v.source.Limit, defaultLimit))
}
