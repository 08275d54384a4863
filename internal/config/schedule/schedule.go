// Package schedule works out, by the wall clock, when a source is next due, and waits.
package schedule

import "time"

const (
	firstBackOff   = 5 * time.Minute
	longestBackOff = 6 * time.Hour
)

// Plan is an interval, or times of day if there are any.
type Plan struct {
	Every time.Duration
	// At is sorted, and counts from midnight as a clock in Zone shows it.
	At   []time.Duration
	Zone *time.Location
}

// After returns the first run that follows one at last.
func (p Plan) After(last time.Time) time.Time {
	if len(p.At) == 0 {
		return last.Add(p.Every)
	}
	year, month, day := last.In(p.Zone).Date()
	for ; ; day++ {
		for _, at := range p.At {
			// Minutes on the clock's face, so that summer time does not shift them.
			if next := time.Date(year, month, day, 0, int(at/time.Minute), 0, 0, p.Zone); next.After(last) {
				return next
			}
		}
	}
}

// BackOff is the pause after the given number of failures in a row.
func BackOff(failures int) time.Duration {
	return min(firstBackOff<<min(max(failures-1, 0), 10), longestBackOff)
}
