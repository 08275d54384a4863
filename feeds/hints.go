package feeds

import (
	"math/big"
	"strconv"
	"strings"
	"time"

	"readersync/internal/scan/xmlscan"
)

const (
	minutesPerDay  = 24 * 60
	minutesPerWeek = 7 * minutesPerDay
	// maxMinutes keeps a mistyped interval from silencing a feed for good.
	maxMinutes = 31 * minutesPerDay
)

// Hints are a publisher's wishes about when its feed is asked for. They are
// stored as JSON, whose keys will not change.
type Hints struct {
	// Minutes is the least time between two requests.
	Minutes int `json:"minutes,omitempty"`
	// Skip lists in order the periods of each week in which not to ask. Each is
	// a first minute and an end, counted from Sunday 00:00 UTC.
	Skip [][2]int `json:"skip,omitempty"`
}

// Next returns the first moment, not before wanted, at which the hints allow a
// request, given when the feed was last fetched.
func (h Hints) Next(fetched, wanted time.Time) time.Time {
	next := wanted
	if earliest := fetched.Add(time.Duration(h.Minutes) * time.Minute); h.Minutes > 0 && earliest.After(next) {
		next = earliest.In(wanted.Location())
	}
	// Twice, as a period that ends the week may run on into the next.
	for range 2 {
		for _, period := range h.Skip {
			utc := next.UTC()
			minute := int(utc.Weekday())*minutesPerDay + utc.Hour()*60 + utc.Minute()
			if minute >= period[0] && minute < period[1] {
				next = next.Truncate(time.Minute).Add(time.Duration(period[1]-minute) * time.Minute)
			}
		}
	}
	return next
}

// week is a set of the minutes of a week.
type week struct{ bits big.Int }

// add takes a period that starts at any minute, and wraps it round the week.
func (w *week) add(start, length int) {
	start = (start%minutesPerWeek + minutesPerWeek) % minutesPerWeek
	length = min(length, minutesPerWeek)
	if over := start + length - minutesPerWeek; over > 0 {
		w.add(0, over)
		length -= over
	}
	one := big.NewInt(1)
	period := new(big.Int).Lsh(one, uint(length))
	w.bits.Or(&w.bits, period.Lsh(period.Sub(period, one), uint(start)))
}

// addHours reads RSS's skipHours, in which version 0.91 writes midnight as 24.
func (w *week) addHours(skipHours *xmlscan.Element) {
	for child := range skipHours.Children() {
		if hour, err := strconv.Atoi(child.Text()); err == nil && hour >= 0 && hour <= 24 {
			for day := range 7 {
				w.add(day*minutesPerDay+hour%24*60, 60)
			}
		}
	}
}

// spans gives nothing for a whole week, as a feed that may never be asked for is a mistake.
func (w *week) spans() [][2]int {
	var spans [][2]int
	for minute := range w.bits.BitLen() {
		switch last := len(spans) - 1; {
		case w.bits.Bit(minute) == 0:
		case last >= 0 && spans[last][1] == minute:
			spans[last][1]++
		default:
			spans = append(spans, [2]int{minute, minute + 1})
		}
	}
	if len(spans) == 1 && spans[0] == [2]int{0, minutesPerWeek} {
		return nil
	}
	return spans
}

func minutes(text string) int { return int(min(count(text), maxMinutes)) }

// weekday reads a day's English name, whole or shortened, with Sunday as 0.
func weekday(name string) (int, bool) {
	name = strings.ToLower(strings.TrimSpace(name))
	for day := range 7 {
		if len(name) >= 3 && strings.HasPrefix(strings.ToLower(time.Weekday(day).String()), name) {
			return day, true
		}
	}
	return 0, false
}
