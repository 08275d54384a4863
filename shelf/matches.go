package shelf

import (
	"maps"
	"slices"
	"sort"
	"sync"
)

// matches knows which entry of the listing stands for which record. Keys, ids
// and titles are held as numbers: there may be tens of thousands.
type matches struct {
	*view
	mu sync.Mutex
	// taken gives each record's entry.
	taken   map[uint64]uint64
	entries entrySet
	// openAtEnd is what openTitles gave when the listing ended.
	openAtEnd titleSet
	// foundOwn is set once an entry has proved to be a book that the source had before.
	foundOwn bool
	// twins are further entries for records that are taken: names by id, by key.
	twins map[string]map[string]string
	// disputed are the keys of records whose id and names did not suffice.
	disputed []string
	index    recordIndex
}

func newMatches(v *view) *matches {
	return &matches{view: v, taken: map[uint64]uint64{}, entries: entrySet{}}
}

// recordIndex leads from titles and sums to the records' keys. It is built when it is first needed.
type recordIndex struct {
	building sync.Once
	keys     []string
	signs    numberIndex
	err      error
}

func (m *matches) admit(e *entry, byLink bool) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.entries.admit(e, byLink)
}

// take makes the entry stand for a record. If another does already, it returns false.
func (m *matches) take(e entry, key string, own bool) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if by, taken := m.taken[number(key)]; taken && by != e.number() {
		return false
	}
	m.entries[e.number()] = listedEntry{title: uint32(e.title), matched: true}
	m.taken[number(key)], m.foundOwn = e.number(), m.foundOwn || own
	return true
}

// titleSet holds the low halves of titles' numbers in order, once for each entry.
type titleSet []uint32

func (set titleSet) count(title uint64) int {
	from, _ := slices.BinarySearch(set, uint32(title))
	return sort.Search(len(set)-from, func(i int) bool { return set[from+i] != uint32(title) })
}

// openTitles are those of the entries that have no record.
func (m *matches) openTitles() (open titleSet) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, e := range m.entries {
		if !e.matched {
			open = append(open, e.title)
		}
	}
	sort.Slice(open, func(i, j int) bool { return open[i] < open[j] })
	return open
}

func (m *matches) endListing() { m.openAtEnd = m.openTitles() }

// hasOpenNamesake tells, of an entry that waited for the listing's end, whether another with its title did too.
func (m *matches) hasOpenNamesake(e entry) bool { return m.openAtEnd.count(e.title) > 1 }

func (m *matches) isTaken(key string) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	_, taken := m.taken[number(key)]
	return taken
}

func (m *matches) takenByOther(e entry, key string) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	by, taken := m.taken[number(key)]
	return taken && by != e.number()
}

// awaitsItsEntry tells whether a record is still listed under its id and title,
// by an entry that has not been dealt with. Only a namesake may take its place.
func (m *matches) awaitsItsEntry(k keyed, other entry) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	id := k.Sources[m.source.ID].entryID(k.key)
	own, listed := m.entries[entryNumber(id)]
	return listed && !own.matched && id != other.id && own.title != uint32(other.title) && own.title == uint32(titleNumber(k.Title))
}

func (m *matches) addTwin(e entry, c candidate) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.entries[e.number()] = listedEntry{title: uint32(e.title), matched: true}
	if c.Sources[m.source.ID].Twins[e.id] == e.namesDigest() {
		return
	}
	if m.twins == nil {
		m.twins = map[string]map[string]string{}
	}
	if m.twins[c.key] == nil {
		m.twins[c.key] = map[string]string{}
	}
	m.twins[c.key][e.id] = e.namesDigest()
}

func (m *matches) noteDisputed(key string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.disputed = append(m.disputed, key)
}

// retireIDs takes the id from each record that lost it to a namesake, or the two could not be told apart.
func (m *matches) retireIDs() error {
	return m.amend(slices.DeleteFunc(m.disputed, m.isTaken), func(key string, known *record) {
		if c, claimed := known.Sources[m.source.ID]; claimed && m.entries[entryNumber(c.entryID(key))].matched {
			c.Entry = digest("retired", key)
			known.Sources[m.source.ID] = c
		}
	})
}

// recordTwins waits for the downloads, whose jobs may rewrite the same records.
func (m *matches) recordTwins() error {
	return m.amend(slices.Collect(maps.Keys(m.twins)), func(key string, known *record) {
		if c, claimed := known.Sources[m.source.ID]; claimed {
			maps.Copy(m.twins[key], c.Twins)
			c.Twins = m.twins[key]
			known.Sources[m.source.ID] = c
		}
	})
}
