package supervisor

import (
	"encoding/json"
	"os"
	"slices"
	"time"

	"readersync/internal/storage/safefile"
)

const (
	wakesADay = 4
	wakeDay   = 24 * time.Hour
	// After a wake that found no network, the next waits this long, and then twice as long each time.
	firstWakePause = 30 * time.Minute
	// longestWakePause still lets a daily paper have its wake.
	longestWakePause = 20 * time.Hour
	// extraWakes is how often a paper that found no network is woken for again.
	extraWakes = 2
)

// wakePlan decides when the reader is next woken.
type wakePlan struct {
	// papers are the times that the last pass named.
	papers []time.Time
	// past are the latest wakes, oldest first. The last fruitless of them have brought no paper.
	past      []time.Time
	fruitless int
}

func (w *wakePlan) woke(at time.Time) {
	w.past = append(w.past, at)
	w.past = w.past[max(len(w.past)-wakesADay, 0):]
	w.fruitless++
}

func (w *wakePlan) last() time.Time {
	if len(w.past) == 0 {
		return time.Time{}
	}
	return w.past[len(w.past)-1]
}

// next is zero when there is nothing to wake for. Overdue says that a paper is
// due already.
func (w *wakePlan) next(now time.Time, overdue bool) time.Time {
	// A clock that was set back must not end the wakes for years.
	w.past = slices.DeleteFunc(w.past, func(wake time.Time) bool { return wake.Sub(now) > time.Hour })
	pause := min(firstWakePause<<min(max(w.fruitless-1, 0), 10), longestWakePause)
	earliest := now
	if w.fruitless > 0 {
		earliest = later(earliest, w.last().Add(pause))
	}
	if len(w.past) == wakesADay {
		earliest = later(earliest, w.past[0].Add(wakeDay))
	}
	var next time.Time
	consider := func(at time.Time) {
		if at.After(now) && !at.Before(earliest) && (next.IsZero() || at.Before(next)) {
			next = at
		}
	}
	for _, at := range w.papers {
		consider(at)
	}
	if overdue && w.fruitless <= extraWakes {
		consider(now.Add(pause))
	}
	return next
}

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

func (p Private) readWakes() (wakes []time.Time) {
	data, _ := os.ReadFile(p.path(wakesName))
	if json.Unmarshal(data, &wakes) != nil {
		return nil
	}
	return wakes[max(len(wakes)-wakesADay, 0):]
}

func (p Private) writeWakes(wakes []time.Time) error {
	data, err := json.Marshal(wakes)
	if err == nil {
		err = os.WriteFile(p.path(wakesName), data, 0o600)
	}
	return safefile.Describe(wakesName, err)
}
