package shelf

import (
	"cmp"
	"sort"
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
	sort.Slice(x, func(i, j int) bool {
		return cmp.Or(cmp.Compare(x[i].number, x[j].number), cmp.Compare(x[i].at, x[j].at)) < 0
	})
}

func (x numberIndex) find(number uint64) []indexed {
	from := sort.Search(len(x), func(i int) bool { return x[i].number >= number })
	return x[from:sort.Search(len(x), func(i int) bool { return x[i].number > number })]
}
