// Package schedule works out, by the wall clock, when a source is next due, and waits.
package schedule

import "time"

const (
	firstBackOff   = 5 * time.Minute
	longestBackOff = 6 * time.Hour
)

// Days is a set of days of the week.
type Days uint8

// EveryDay is the whole week.
const EveryDay Days = 1<<7 - 1

// On is the set of one day.
func On(day time.Weekday) Days { return 1 << day }

// Plan is an interval, or times of day if there are any.
type Plan struct {
	Every time.Duration
	// At is sorted, and counts from midnight as a clock in Zone shows it.
	At []time.Duration
	// Days holds the days of each time in At. Nil means every day.
	Days []Days
	Zone *time.Location
}

// After returns the first run that follows one at last.
func (p Plan) After(last time.Time) time.Time {
	if len(p.At) == 0 {
		return last.Add(p.Every)
	}
	year, month, day := last.In(p.Zone).Date()
	for ; ; day++ {
		today := On(time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Weekday())
		for i, at := range p.At {
			if p.Days != nil && p.Days[i]&today == 0 {
				continue
			}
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
