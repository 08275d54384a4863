package stories

import (
	"encoding/binary"
	"iter"
	"slices"
)

const (
	markSize      = 8
	marksPerStory = 11 // at most
	// pastMarks bounds the memory of stories that have left the feed: about 500 of them.
	pastMarks = 500 * marksPerStory
)

// Marks is a list of 8-byte marks, most recent first.
type Marks []byte

// MarksOf returns the marks that the stories leave once printed.
func MarksOf(all []Story) Marks { return marksOf(all, printed) }

// PassedOver returns the marks of stories that their feed is done with, though it did not print them.
func PassedOver(all []Story) Marks { return marksOf(all, passedOver) }

func marksOf(all []Story, fate uint64) Marks {
	marks := Marks{}
	for _, s := range all {
		marks = marks.withStory(s, fate)
	}
	return marks
}

func (m Marks) with(mark uint64) Marks { return binary.LittleEndian.AppendUint64(m, mark) }

func (m Marks) withStory(s Story, fate uint64) Marks {
	for _, sign := range s.signs() {
		m = m.with(sign ^ fate)
	}
	if s.ownGUID && s.ownLink {
		m = m.with(s.linkMark() ^ fate)
	}
	return m
}

// Match returns, for each story, the place in earlier of marks that show it to
// be the same story, or -1.
func Match(all []Story, earlier []Marks) []int {
	places := map[uint64]int{}
	for i, marks := range earlier {
		for mark := range marks.all() {
			places[mark] = i
		}
	}
	matches := slices.Repeat([]int{-1}, len(all))
	for i, s := range all {
		for _, sign := range s.signs() {
			if place, known := places[sign]; known {
				matches[i] = place
			}
		}
	}
	return matches
}

// Latest returns a copy of the marks of about a hundred stories, the most recent.
func (m Marks) Latest() Marks { return slices.Clone(m[:min(len(m), 100*marksPerStory*markSize)]) }

// HasStories is false for the record of a feed that is done with no story yet.
func (m Marks) HasStories() bool { return !m.Within(Marks{}.with(mark(keysKept))) }

// RecordOf returns a test of whether a record is that of the feed which has
// these stories, under whatever address. Weak signs, such as a guid, do not count.
func RecordOf(all []Story) func(marks []byte) bool {
	strong := markSet{}
	for _, s := range all {
		if s.title != 0 && s.ownGUID {
			strong[mark(byGUIDAndTitle, s.guid, s.title)] = true
		}
		if s.title != 0 && s.ownLink && !s.Date.IsZero() {
			strong[mark(byPathTitleAndDate, s.path, s.title, uint64(s.Date.Unix()))] = true
		}
		if s.text != 0 {
			strong[s.wholeMark()], strong[mark(byTitleTextAndDate, s.title, s.text, uint64(s.Date.Unix()))] = true, true
		}
	}
	return func(record []byte) bool {
		for mark := range Marks(record).all() {
			if strong[mark^printed] || strong[mark^passedOver] {
				return true
			}
		}
		return false
	}
}

// Over returns all of m, followed by the most recent of the earlier marks. So a
// story is never forgotten while its feed still carries it.
func (m Marks) Over(earlier Marks) Marks {
	current, merged := m.set(), append(Marks{}, m...)
	for mark := range earlier.all() {
		if len(merged)-len(m) == pastMarks*markSize {
			break
		}
		if !current[mark] {
			merged = merged.with(mark)
		}
	}
	return merged
}

// Without returns the marks of m that are not in other.
func (m Marks) Without(other Marks) Marks {
	unwanted, rest := other.set(), Marks{}
	for mark := range m.all() {
		if !unwanted[mark] {
			rest = rest.with(mark)
		}
	}
	return rest
}

// Within reports whether every mark of m is in other.
func (m Marks) Within(other Marks) bool {
	known := other.set()
	for mark := range m.all() {
		if !known[mark] {
			return false
		}
	}
	return true
}

func (m Marks) all() iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		for rest := m; len(rest) >= markSize && yield(binary.LittleEndian.Uint64(rest)); {
			rest = rest[markSize:]
		}
	}
}

type markSet map[uint64]bool

func (m Marks) set() markSet {
	set := make(markSet, len(m)/markSize)
	for mark := range m.all() {
		set[mark] = true
	}
	return set
}

func (s markSet) hasAny(marks []uint64, fate uint64) bool {
	for _, mark := range marks {
		if s[mark^fate] {
			return true
		}
	}
	return false
}
