package palm

import "slices"

// A record of text ends with a trailer that tells the reader which chapters it
// touches. Those form strands, each of which leads from a chapter down through
// its descendants, and is written as one run of siblings for each depth.

// The flags of a run.
const (
	runSpans    = 1 // its last chapter covers the whole record
	runFirst    = 2 // the trailer's kind follows
	runCounted  = 4 // it has several chapters
	runBackward = 8 // it starts a strand, and is numbered back from the run before
)

// The kinds of trailer. Only the last can number a strand forward.
const (
	kindMOBI    = 0
	kindKF8     = 8
	kindForward = 5
)

// trailers makes the trailer of each record in turn.
type trailers struct {
	waiting  []*node // by start
	touching []*node
	start    int64 // of the next record
	kind     int64
	// wentForward is set once a strand needed kindForward.
	wentForward bool
}

// trailers tries the usual kind on the whole text first, as a book has only one.
func (c *Contents) trailers() *trailers {
	t := trailers{waiting: c.byStart, kind: kindMOBI}
	if c.version == KF8 {
		t.kind = kindKF8
	}
	trial := t
	for len(trial.waiting)+len(trial.touching) > 0 && !trial.wentForward {
		trial.next(nil, RecordSize)
	}
	if trial.wentForward {
		t.kind = kindForward
	}
	return &t
}

// next appends the trailer of a record that holds size bytes of text.
func (t *trailers) next(out []byte, size int) []byte {
	const mostChapters = 255 // A run's count is one byte.
	start, end := t.start, t.start+int64(size)
	t.start = end
	t.touching = slices.DeleteFunc(t.touching, func(n *node) bool { return n.end <= start })
	for ; len(t.waiting) > 0 && t.waiting[0].Start < end; t.waiting = t.waiting[1:] {
		if len(t.touching) < mostChapters {
			t.touching = append(t.touching, t.waiting[0])
		}
	}
	spans := func(r run) bool { return r.last.Start < start && r.last.end > end }
	var before *node
	for rest := slices.Clone(t.touching); len(rest) > 0; {
		var strand []run
		strand, rest = takeStrand(rest)
		for i, r := range strand {
			number, flags := r.first.number, 0
			if r.first.parent != nil {
				number -= r.first.parent.number
			}
			switch {
			case before == nil:
				flags = runFirst
			case i > 0:
			case before.number >= r.first.number:
				number, flags = before.number-r.first.number, runBackward
			default:
				number, t.wentForward = r.first.number-before.number, true
			}
			if spans(r) && (i+1 == len(strand) || !spans(strand[i+1])) {
				flags |= runSpans
			}
			out, before = t.appendRun(out, number, flags, r.last.number-r.first.number+1), r.last
		}
	}
	return out
}

func (t *trailers) appendRun(out []byte, number, flags, count int) []byte {
	if count > 1 {
		flags |= runCounted
	}
	if flags&runFirst != 0 { // It has no use for the highest flag.
		out = appendNumbers(out, int64(number<<3|flags), t.kind)
	} else {
		out = appendNumbers(out, int64(number<<4|flags))
	}
	if count > 1 {
		out = append(out, byte(count))
	}
	if flags&runSpans != 0 {
		out = appendNumbers(out, 0)
	}
	return out
}

// A run is siblings that follow one another.
type run struct{ first, last *node }

// takeStrand goes on from the first chapter: to a child if one is there, and otherwise to the next sibling.
func takeStrand(nodes []*node) (strand []run, rest []*node) {
	strand, rest = []run{{nodes[0], nodes[0]}}, nodes[1:]
	for {
		current := &strand[len(strand)-1]
		last := current.last
		at := slices.IndexFunc(rest, func(n *node) bool { return n.parent == last })
		if at >= 0 {
			strand = append(strand, run{rest[at], rest[at]})
		} else if at = slices.IndexFunc(rest, func(n *node) bool { return n.parent == last.parent && n.number == last.number+1 }); at >= 0 {
			current.last = rest[at]
		} else {
			return strand, rest
		}
		rest = slices.Delete(rest, at, at+1)
	}
}

// appendSize ends a trailer with its size, this included, in a number that is read backwards.
func appendSize(out []byte, trailer int) []byte {
	if size := trailer + 1; size < 0x80 {
		return append(out, 0x80|byte(size))
	}
	size := trailer + 2
	return append(out, 0x80|byte(size>>7), byte(size)&0x7f)
}
