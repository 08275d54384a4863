package stories

// Repeats finds the new stories of a paper's feeds that another of them has
// printed. It reads each record once, however many feeds there are.
type Repeats struct {
	bySign map[uint64][]place
	found  map[place]bool
}

type place struct {
	feed  string
	index int
}

// NewRepeats takes each feed's new stories.
func NewRepeats(fresh map[string][]Story) *Repeats {
	r := &Repeats{bySign: map[uint64][]place{}, found: map[place]bool{}}
	for feed, stories := range fresh {
		for _, s := range stories {
			for _, sign := range s.sharedSigns() {
				r.bySign[sign] = append(r.bySign[sign], place{feed, s.Index})
			}
		}
	}
	return r
}

// Compare takes in marks of one feed.
func (r *Repeats) Compare(feed string, marks Marks) {
	for mark := range marks.all() {
		for _, p := range r.bySign[mark] {
			if p.feed != feed {
				r.found[p] = true
			}
		}
	}
}

// Has reports whether a feed's story was among another feed's marks.
func (r *Repeats) Has(feed string, s Story) bool { return r.found[place{feed, s.Index}] }
