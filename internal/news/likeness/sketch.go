package likeness

import (
	"slices"
	"sort"
)

const (
	sketchSize, sketchRun = 32, 4
	// A notice is short, and may differ from one page to the next in an address,
	// a headline or a serial number. Longer texts have to be equal.
	longestNotice = 200
	sameShare     = 0.5
)

// Sketch stands for a text, in a few bytes. The zero Sketch is like no other.
type Sketch struct {
	whole uint32
	// runs are the least hashes of a short text's runs of words, in order: a
	// sample that two texts share as much of as they do of their runs.
	runs []uint32
}

// Sketch returns the text's sketch.
func (t Text) Sketch() Sketch {
	var s Sketch
	t.eachRun(len(t.tokens), func(run uint32) { s.whole = run })
	if len(t.tokens) <= longestNotice {
		var runs []uint32
		t.eachRun(sketchRun, func(run uint32) { runs = append(runs, run) })
		sort.Slice(runs, func(i, j int) bool { return runs[i] < runs[j] })
		runs = slices.Compact(runs)
		s.runs = slices.Clone(runs[:min(len(runs), sketchSize)])
	}
	return s
}

// Equal reports whether two texts have the same words.
func (s Sketch) Equal(other Sketch) bool { return s.whole != 0 && s.whole == other.whole }

// Like reports whether two texts are the same but for a few words.
func (s Sketch) Like(other Sketch) bool {
	shared, seen := 0, 0
	for a, b := s.runs, other.runs; len(a) > 0 && len(b) > 0 && seen < sketchSize; seen++ {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			a, b, shared = a[1:], b[1:], shared+1
		}
	}
	return s.Equal(other) || share(shared, seen) >= sameShare
}
