package shelf

import (
	"cmp"
	"slices"
	"sync"
)

// lookups is what an open shelf has found out about its surroundings. The
// library is searched only once a book is new, so most passes never do.
type lookups struct {
	// listed holds the ids of the sources that are surely in the OPML file, or is nil.
	listed map[string]bool
	// unsaved is what a shelf that reads only would know of the sources, by their stored ids.
	unsaved map[string]knownSource

	searching sync.Once
	strays    strays
	calibre   calibreBooks
}

// numberIndex finds positions in a list by a number that several may share,
// in a fraction of a map's memory.
type numberIndex []indexed

type indexed struct {
	number uint64
	at     int32
}

func (x *numberIndex) add(number uint64, at int) {
	if number != 0 {
		*x = append(*x, indexed{number, int32(at)})
	}
}

// sort must follow the last add.
func (x numberIndex) sort() {
	slices.SortFunc(x, func(a, b indexed) int { return cmp.Or(cmp.Compare(a.number, b.number), cmp.Compare(a.at, b.at)) })
}

func (x numberIndex) find(number uint64) []indexed {
	from, _ := slices.BinarySearchFunc(x, number, func(i indexed, n uint64) int { return cmp.Compare(i.number, n) })
	count, _ := slices.BinarySearchFunc(x[from:], number, func(i indexed, n uint64) int {
		if i.number == n {
			return -1
		}
		return 1
	})
	return x[from : from+count]
}
