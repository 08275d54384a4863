package shelf

// maxWindow is the longest window of newest books in which a book can be seen to leave.
const maxWindow = 500

// listingOrder sums up a listing, and keeps the order of its first entries.
type listingOrder struct {
	count int
	// sum does not depend on the order.
	sum   uint64
	first []uint64
}

func (o *listingOrder) add(e entry) {
	o.count, o.sum = o.count+1, o.sum+e.number()
	if o.count <= maxWindow {
		o.first = append(o.first, e.number())
	}
}

func (o *listingOrder) window() []uint64 {
	if o.count > maxWindow {
		return nil
	}
	return o.first
}

// leftWindow returns the entries of an earlier window that have left the
// server. Books age out at a window's far end, so one that is missing from
// before another that is still there has left. A window that was reordered or
// mostly renewed proves nothing.
func (o *listingOrder) leftWindow(earlier []uint64) map[uint64]bool {
	missing := make(map[uint64]int, len(earlier))
	for place, id := range earlier {
		missing[id] = place
	}
	first, last, common, endsInNew := 0, -1, 0, false
	for _, id := range o.window() {
		place, known := missing[id]
		switch {
		case !known:
			endsInNew = common > 0
			continue
		case place < last, endsInNew:
			return nil
		case common == 0:
			first = place
		}
		delete(missing, id)
		last, common = place, common+1
	}
	left := map[uint64]bool{}
	for id, place := range missing {
		// A window that grows at its end may have its oldest books first.
		if place < last && (place > first || !endsInNew) && 2*common >= o.count {
			left[id] = true
		}
	}
	return left
}
