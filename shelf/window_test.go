package shelf

import (
	"maps"
	"slices"
	"testing"
)

func TestWhatLeftAWindow(t *testing.T) {
	earlier := []uint64{5, 4, 3, 2, 1}
	for name, c := range map[string]struct{ now, left []uint64 }{
		"the oldest aged out":        {[]uint64{7, 6, 5, 4, 3}, nil},
		"the window shrank":          {[]uint64{5, 4}, nil},
		"one left as another came":   {[]uint64{6, 5, 3, 2, 1}, []uint64{4}},
		"one left and one aged out":  {[]uint64{7, 6, 5, 3, 2}, []uint64{4}},
		"an older one took its room": {[]uint64{5, 4, 2, 1, 9}, []uint64{3}},
		"the newest left":            {[]uint64{4, 3, 2, 1}, []uint64{5}},
		"the oldest come first":      {[]uint64{4, 3, 2, 1, 9}, nil},
		"an edit moved one up":       {[]uint64{1, 7, 6, 5, 4}, nil},
		"nearly all are new":         {[]uint64{9, 8, 7, 6, 1}, nil},
		"it is sorted by title":      {[]uint64{5, 3, 6, 2, 1}, nil},
	} {
		order := listingOrder{count: len(c.now), first: c.now}
		if got := slices.Sorted(maps.Keys(order.leftWindow(earlier))); !slices.Equal(got, c.left) {
			t.Errorf("%s: %v left, want %v", name, got, c.left)
		}
	}
}
