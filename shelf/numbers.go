package shelf

import (
	"cmp"
	"sort"
	"strconv"

	"readersync/internal/identity"
)

// number stands for a text in sets that may hold tens of thousands.
func number(text string) uint64 { return entryNumber(digest(text)) }

// entryNumber is the number of a text whose digest is at hand.
func entryNumber(hex string) uint64 {
	parsed, _ := strconv.ParseUint(hex[:min(16, len(hex))], 16, 64)
	return parsed
}

func titleNumber(title string) uint64 { return number(identity.TitleKey(title)) }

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
