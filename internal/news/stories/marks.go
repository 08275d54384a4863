package stories

import (
	"encoding/binary"
	"iter"
)

const (
	markSize = 8
	// pastMarks bounds the memory of stories that have left the feed: about 500 of them.
	pastMarks = 3500
)

// Marks is a list of 8-byte marks, most recent first.
type Marks []byte

// MarksOf returns the marks that the stories leave once delivered.
func MarksOf(all []Story) Marks {
	marks := Marks{}
	for _, s := range all {
		for _, sign := range s.signs() {
			marks = binary.LittleEndian.AppendUint64(marks, sign)
		}
		if s.ownGUID && s.ownLink {
			marks = binary.LittleEndian.AppendUint64(marks, s.linkMark())
		}
	}
	return marks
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
			merged = binary.LittleEndian.AppendUint64(merged, mark)
		}
	}
	return merged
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

func (s markSet) hasAny(marks []uint64) bool {
	for _, mark := range marks {
		if s[mark] {
			return true
		}
	}
	return false
}
