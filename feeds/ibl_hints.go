package feeds

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"readersync/internal/scan/dates"
)

// iblHints are a file's or a channel's refresh hints. Nil means not given.
type iblHints struct {
	ttl, minRefresh *int
	days, times     *week
}

func readIBLHints(n *node) iblHints {
	var h iblHints
	for interval := range n.all("interval") {
		if value := minutes(interval.text().line()); interval.is("rel", "ttl") {
			h.ttl = cmp.Or(h.ttl, &value)
		} else if interval.is("rel", "minrefresh") {
			h.minRefresh = cmp.Or(h.minRefresh, &value)
		}
	}
	for skipDay := range n.all("skipday") {
		day, ok := weekday(skipDay.attr("day"))
		if !ok {
			continue
		}
		h.days = cmp.Or(h.days, new(week))
		midnight := day*minutesPerDay - zoneMinutes(skipDay.attr("timezone"))
		if skipDay.child("skiptime") == nil {
			h.days.add(midnight, minutesPerDay)
		}
		for skipTime := range skipDay.all("skiptime") {
			h.days.addSkipTime(midnight, skipTime)
		}
	}
	for skipTime := range n.all("skiptime") {
		h.times = cmp.Or(h.times, new(week))
		for day := range 7 {
			h.times.addSkipTime(day*minutesPerDay, skipTime)
		}
	}
	return h
}

func (w *week) addSkipTime(midnight int, skipTime *node) {
	if start, err := strconv.Atoi(skipTime.attr("start")); err == nil && start >= 0 && start <= minutesPerDay {
		w.add(midnight+start, minutes(skipTime.attr("duration")))
	}
}

// zoneMinutes reads hours east of UTC, which may have a fraction.
func zoneMinutes(zone string) int {
	if hours, err := strconv.ParseFloat(strings.TrimSpace(zone), 64); err == nil && math.Abs(hours) <= 14 {
		return int(math.Round(hours * 60))
	}
	seconds, _ := dates.Zone(zone)
	return seconds / 60
}

// over fills in each kind of hint that a channel leaves to its file.
func (h iblHints) over(file iblHints) iblHints {
	return iblHints{cmp.Or(h.ttl, file.ttl), cmp.Or(h.minRefresh, file.minRefresh), cmp.Or(h.days, file.days), cmp.Or(h.times, file.times)}
}

// restraint is what hints come to.
type restraint struct {
	minutes int
	skip    week
}

func (h iblHints) restraint() *restraint {
	var r restraint
	for _, interval := range [...]*int{h.ttl, h.minRefresh} {
		if interval != nil {
			r.minutes = max(r.minutes, *interval)
		}
	}
	for _, skip := range [...]*week{h.days, h.times} {
		if skip != nil {
			r.skip.bits.Or(&r.skip.bits, &skip.bits)
		}
	}
	return &r
}

// loosen keeps only what other also asks for, as channels are fetched together.
func (r *restraint) loosen(other *restraint) *restraint {
	if other != nil {
		r.minutes = min(r.minutes, other.minutes)
		r.skip.bits.And(&r.skip.bits, &other.skip.bits)
	}
	return r
}
