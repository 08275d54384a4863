package config

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"readersync/internal/config/schedule"
)

var errTimes = errors.New("is not a list of times of day; write them as 06:30 or 06:30, 18:00, with any days first, as in weekdays 6:30 or Mon, Thu 07:00")

// parseTimes returns sorted times of day and, unless all are for every day, the days of each.
func parseTimes(text string) (times []time.Duration, days []schedule.Days, err error) {
	daysAt := map[time.Duration]schedule.Days{}
	for group := range strings.SplitSeq(text, ";") {
		if !addTimes(daysAt, timeWords(group)) {
			return nil, nil, errTimes
		}
	}
	if len(daysAt) == 0 {
		return nil, nil, errTimes
	}
	times = slices.Sorted(maps.Keys(daysAt))
	for _, at := range times {
		days = append(days, daysAt[at])
	}
	if !slices.ContainsFunc(days, func(d schedule.Days) bool { return d != schedule.EveryDay }) {
		days = nil
	}
	return times, days, nil
}

// timeWords cuts text into times, days and ranges of days.
func timeWords(text string) []string {
	text = strings.NewReplacer("–", "-", "—", "-", "&", " ", "/", " ", "+", " ").Replace(strings.ToLower(text))
	text = strings.NewReplacer(
		" a.m.", "am", " p.m.", "pm", "a.m.", "am", "p.m.", "pm", " am", "am", " pm", "pm",
		" - ", "-", " -", "-", "- ", "-", " to ", "-", " through ", "-",
	).Replace(strings.Join(strings.Fields(text), " "))
	return slices.DeleteFunc(words(text), func(word string) bool {
		return slices.Contains([]string{"and", "at", "on", "every", "from"}, word)
	})
}

// addTimes gives each time the days before it or, where days come last, those after it.
func addTimes(daysAt map[time.Duration]schedule.Days, words []string) bool {
	if len(words) > 0 && daysOf(words[0]) == 0 && daysOf(words[len(words)-1]) != 0 {
		slices.Reverse(words)
	}
	days, awaitsTime := schedule.EveryDay, false
	for _, word := range words {
		if at, ok := timeOfDay(word); ok {
			daysAt[at] |= days
			awaitsTime = false
			continue
		}
		named := daysOf(word)
		if named == 0 {
			return false
		}
		if !awaitsTime {
			days = 0
		}
		days, awaitsTime = days|named, true
	}
	return !awaitsTime
}

func timeOfDay(word string) (time.Duration, bool) {
	switch word {
	case "midnight":
		return 0, true
	case "noon":
		return 12 * time.Hour, true
	}
	for _, layout := range []string{"15:04", "15:04:05", "15.04", "15h04", "3:04pm", "3.04pm", "3pm"} {
		if at, err := time.Parse(layout, word); err == nil {
			return at.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)), true
		}
	}
	return 0, false
}

// daysOf is empty for a word that names no days. A range may run over the weekend.
func daysOf(word string) (days schedule.Days) {
	switch word = strings.TrimRight(word, ":"); strings.TrimSuffix(word, "s") {
	case "daily", "day", "everyday":
		return schedule.EveryDay
	case "weekday", "workday":
		word = "mon-fri"
	case "weekend":
		word = "sat-sun"
	}
	from, to, isRange := strings.Cut(word, "-")
	if !isRange {
		to = from
	}
	first, firstOK := weekday(from)
	last, lastOK := weekday(to)
	if !firstOK || !lastOK {
		return 0
	}
	for day := first; day != last; day = (day + 1) % 7 {
		days |= schedule.On(day)
	}
	return days | schedule.On(last)
}

// weekday reads a day's name, its plural, or its first two letters or more.
func weekday(word string) (time.Weekday, bool) {
	word = strings.TrimSuffix(strings.TrimSuffix(word, "."), "s")
	for day := time.Sunday; day <= time.Saturday; day++ {
		if len(word) >= 2 && strings.HasPrefix(strings.ToLower(day.String()), word) {
			return day, true
		}
	}
	return 0, false
}
