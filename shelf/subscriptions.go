package shelf

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"readersync/internal/config"
	"readersync/internal/storage/safefile"
	"readersync/opds"
)

// subscription holds a periodical's newest issues, newest first. They are
// known only when all are listed, since a server may list the oldest first.
type subscription struct{ newest []entry }

func (r *run) keep() int { return int(cmp.Or(r.source.Keep, defaultKeep)) }

// issueGroup stays the same when the source moves.
func (r *run) issueGroup(name string) string {
	first := r.source.ID
	if len(r.known.Former) > 0 {
		first = r.known.Former[0]
	}
	return digest(first, safefile.Fold(name))
}

// issueRank is an issue's date, or else when it was first seen.
func issueRank(book opds.Book, now time.Time) int64 {
	return cmp.Or(dateOf(book.Entry), now).Unix()
}

func (r *run) visitIssue(ctx context.Context, book entry) error {
	if r.source.Keep == config.All {
		return r.planListed(ctx, book)
	}
	group := r.issueGroup(book.Subscription)
	if r.subscriptions[group] == nil {
		r.subscriptions[group] = &subscription{}
	}
	s := r.subscriptions[group]
	date := dateOf(book.Entry).Unix()
	at := slices.IndexFunc(s.newest, func(other entry) bool { return dateOf(other.Entry).Unix() < date })
	if at < 0 {
		at = len(s.newest)
	}
	s.newest = slices.Insert(s.newest, at, book)
	if keep := r.keep(); len(s.newest) > keep {
		r.offered.noteFiltered(s.newest[keep], byKeep)
		s.newest = s.newest[:keep]
	}
	return nil
}

func (r *run) planIssues(ctx context.Context) error {
	for _, group := range slices.Sorted(maps.Keys(r.subscriptions)) {
		for _, book := range r.subscriptions[group].newest {
			if err := r.planListed(ctx, book); err != nil {
				return err
			}
		}
	}
	return nil
}

// expireIssues makes way for the issues that are wanted now and have arrived.
func (r *run) expireIssues() error {
	if len(r.subscriptions) == 0 {
		return nil
	}
	issues, err := r.recordsWhere(bookPrefix, func(_ string, known record) bool { return r.subscriptions[known.Group] != nil })
	for _, group := range slices.Sorted(maps.Keys(r.subscriptions)) {
		wanted := r.subscriptions[group].newest
		var older []keyed
		arrived := 0
		for _, k := range issues {
			switch {
			case k.Group != group:
			case !r.matches.isTaken(k.key):
				older = append(older, k)
			case len(k.Files) > 0:
				arrived++
			}
		}
		if r.options.ReadOnly {
			arrived = len(wanted)
		}
		older = slices.DeleteFunc(r.beyond(older, r.keep()-arrived), func(k keyed) bool { return k.isOwners() || r.claimedByOther(k.record) })
		r.remove(older, r.source.Report, func(string, error) {})
	}
	return err
}
