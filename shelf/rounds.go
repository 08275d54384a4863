package shelf

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"readersync/opds"
)

const (
	// largeBook is the size from which a book waits for the smaller ones.
	largeBook = 4 << 20
	// maxPutOff bounds the requests that are wasted on finding out that a book is large.
	maxPutOff = 16
	// maxBacklog entries wait in memory. Any more are found by listing the source again.
	maxBacklog = 256
	// atOnce downloads have a connection each, so none of them waits for another.
	atOnce = 4
)

// round is a stage of a source's downloads. An entry that cannot be dealt with yet waits for a later one.
type round int32

const (
	// listingRound brings the books that are plainly new, while the source is read.
	listingRound round = iota
	// doubtfulRound is for the entries that changed or may be books that are held: that depends on what else is listed.
	doubtfulRound
	// largeRound comes after every source's small books.
	largeRound
	// replacingRound is for the files that would replace a book that a namesake might prove to be.
	replacingRound
)

func (r *run) round() round { return round(r.currentRound.Load()) }

// errPutOff ends a job that waits for a later round.
var errPutOff = errors.New("it waits for other books")

// backlog holds entries that are to be planned again.
type backlog struct {
	mu      sync.Mutex
	entries []waiting
	others  map[uint64]struct{}
}

type waiting struct {
	entry
	size int64
}

func (b *backlog) add(e entry, size int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.entries) < maxBacklog {
		b.entries = append(b.entries, waiting{e, size})
		return
	}
	if b.others == nil {
		b.others = map[uint64]struct{}{}
	}
	b.others[e.number()] = struct{}{}
}

func (b *backlog) count() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return len(b.entries) + len(b.others)
}

// next removes the smallest of the entries in memory.
func (b *backlog) next() (e entry, found bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.entries) == 0 {
		return e, false
	}
	smallest := slices.MinFunc(b.entries, func(x, y waiting) int { return cmp.Compare(x.size, y.size) })
	b.entries = slices.DeleteFunc(b.entries, func(w waiting) bool { return w.id == smallest.id })
	return smallest.entry, true
}

// takeOther removes an entry that did not fit in memory, and reports whether it was one.
func (b *backlog) takeOther(e entry) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	_, found := b.others[e.number()]
	delete(b.others, e.number())
	return found
}

func (r *run) bringInBacklog(ctx context.Context, now round, b *backlog) error {
	if b.count() == 0 {
		return nil
	}
	r.currentRound.Store(int32(now))
	r.matches.index = recordIndex{} // It lacks the books that have just arrived.
	return r.bringIn(ctx, func() error {
		for e, found := b.next(); found; e, found = b.next() {
			if err := cmp.Or(ctx.Err(), r.plan(ctx, e)); err != nil {
				return err
			}
		}
		if b.count() == 0 {
			return nil
		}
		again, err := r.list(ctx, entrySet{}.admit, func(e entry) error {
			switch {
			case b.takeOther(e):
				return r.plan(ctx, e)
			case b.count() == 0:
				return opds.ErrEnough
			}
			return nil
		})
		if err == nil && b.count() > 0 && len(again.Problems) > 0 {
			r.tell(Failed, "", again.Problems[0])
		}
		return err
	})
}

func (r *run) mayWaitAsLarge(size int64) bool {
	return size >= largeBook && r.round() < largeRound && !r.source.FileNamed && !r.options.ReadOnly
}
