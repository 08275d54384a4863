package config

import (
	"strings"
	"testing"
	"time"
)

func TestAtTakesDays(t *testing.T) {
	const workWeek = "Mon 06:30, Tue 06:30, Wed 06:30, Thu 06:30, Fri 06:30"
	for typed, want := range map[string]string{
		"weekdays 6:30":               workWeek,
		"Mon-Fri 6:30 a.m.":           workWeek,
		"monday to friday at 06:30":   workWeek,
		"6:30 on weekdays":            workWeek,
		"Sunday 8am":                  "Sun 08:00",
		"every Sunday at 8 AM":        "Sun 08:00",
		"Sundays: 8am":                "Sun 08:00",
		"Mon, Thu 07:00":              "Mon 07:00, Thu 07:00",
		"Tues. and Thurs. 7am, 7pm":   "Tue 07:00, Tue 19:00, Thu 07:00, Thu 19:00",
		"Fridays at midnight":         "Fri 00:00",
		"Sat – Mon noon":              "Mon 12:00, Sat 12:00, Sun 12:00",
		"weekdays 6:30, weekends 9am": workWeek + ", Sat 09:00, Sun 09:00",
		"6:30 weekdays; Sat 9am":      workWeek + ", Sat 09:00",
		"6:30 weekdays, 9am Sat":      workWeek + ", Sat 09:00",
		"Mon 7:00 Tue 8:00 Mon 9:00":  "Mon 07:00, Mon 09:00, Tue 08:00",
		"06:30, Sun 18:00":            workWeek + ", Sat 06:30, Sun 06:30, Sun 18:00",
		"daily 6:30":                  workWeek + ", Sat 06:30, Sun 06:30",
		"Sunday":                      "",
		"Mon 7:00, Tue":               "",
		"Montag 7:00":                 "",
		"S 7:00":                      "",
		"Mon-Fri-Sun 7:00":            "",
		"Mon 25:00":                   "",
		";":                           "",
	} {
		var s Settings
		var got []string
		if s.set("at", typed) == nil {
			zone := time.FixedZone("", 13*60*60) // Its days are not UTC's.
			monday := time.Date(2026, 3, 2, 0, 0, 0, 0, zone)
			plan := s.Schedule(time.Hour, zone)
			for next := plan.After(monday.UTC()); next.Before(monday.AddDate(0, 0, 7)); next = plan.After(next) {
				got = append(got, next.Format("Mon 15:04"))
			}
		}
		if strings.Join(got, ", ") != want {
			t.Errorf("%q is due %q, want %q", typed, got, want)
		}
	}
}
