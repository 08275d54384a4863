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
type subscription struct{ newest []opds.Book }

func (r *run) keep() int { return int(cmp.Or(r.source.Keep, defaultKeep)) }

func (r *run) issueGroup(name string) string { return digest(r.source.ID, safefile.Fold(name)) }

// issueRank is an issue's date, or else when it was first seen.
func issueRank(book opds.Book, now time.Time) int64 {
	return cmp.Or(dateOf(book.Entry), now).Unix()
}

func (r *run) visitIssue(ctx context.Context, book opds.Book) error {
	if r.source.Keep == config.All {
		return r.plan(ctx, book)
	}
	group := r.issueGroup(book.Subscription)
	if r.subscriptions[group] == nil {
		r.subscriptions[group] = &subscription{}
	}
	s := r.subscriptions[group]
	date := dateOf(book.Entry).Unix()
	at := slices.IndexFunc(s.newest, func(other opds.Book) bool { return dateOf(other.Entry).Unix() < date })
	if at < 0 {
		at = len(s.newest)
	}
	s.newest = slices.Insert(s.newest, at, book)
	s.newest = s.newest[:min(len(s.newest), r.keep())]
	return nil
}

func (r *run) planIssues(ctx context.Context) error {
	for _, group := range slices.Sorted(maps.Keys(r.subscriptions)) {
		for _, book := range r.subscriptions[group].newest {
			if err := r.plan(ctx, book); err != nil {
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
		wanted := entrySet{}
		for _, book := range r.subscriptions[group].newest {
			wanted.add(book.ID)
		}
		var older []keyed
		arrived := 0
		for _, k := range issues {
			switch {
			case k.Group != group:
			case !wanted.hasRecord(k.key):
				older = append(older, k)
			case len(k.Files) > 0:
				arrived++
			}
		}
		if r.options.ReadOnly {
			arrived = len(wanted)
		}
		older = slices.DeleteFunc(r.beyond(older, r.keep()-arrived), func(k keyed) bool { return r.claimedByOther(k.record) })
		r.remove(older, r.source.Report, func(string, error) {})
	}
	return err
}
