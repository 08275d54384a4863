package feeds

import (
	"encoding/json"
	"testing"
	"time"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func TestRSSHints(t *testing.T) {
	saturday := func(hour, minute int) time.Time { return time.Date(2024, 1, 6, hour, minute, 0, 0, time.UTC) }
	fetched, wanted := saturday(22, 0), saturday(23, 30)
	for hints, want := range map[string]time.Time{
		``:                       wanted,
		`<ttl>60</ttl>`:          wanted,
		`<ttl> 100 </ttl>`:       saturday(23, 40),
		`<ttl>-5</ttl>`:          wanted,
		`<ttl>99999999999</ttl>`: fetched.AddDate(0, 0, 31),
		`<skipHours><hour>23</hour><hour>0</hour></skipHours>`:                   saturday(25, 0),
		`<skipHours><hour>23</hour><hour>24</hour><hour>25</hour></skipHours>`:   saturday(25, 0),
		`<skipHours><hour>22</hour><hour>x</hour></skipHours>`:                   wanted,
		`<skipDays><day>Saturday</day><day>sunday</day></skipDays>`:              saturday(48, 0),
		`<ttl>180</ttl><skipDays><day>Sunday</day><day>Someday</day></skipDays>`: saturday(48, 0),
	} {
		feed, _ := read(t, "<rss><channel>"+hints+"</channel></rss>")
		if got := feed.Hints.Next(fetched, wanted.In(time.FixedZone("", 9*3600))); !got.Equal(want) {
			t.Errorf("%s: got %v, want %v", hints, got, want)
		}
	}
}

func TestHintsKeepTheirStoredForm(t *testing.T) {
	stored, err := json.Marshal(Hints{Minutes: 5, Skip: [][2]int{{60, 120}}})
	if string(stored) != `{"minutes":5,"skip":[[60,120]]}` {
		t.Errorf("got %s, %v", stored, err)
	}
}

func TestNextIsTheFirstMinuteNotSkipped(t *testing.T) {
	sunday := time.Date(2024, 1, 7, 0, 0, 0, 0, time.UTC)
	testkit.Check(t, func(t *rapid.T) {
		var w week
		var skipped [minutesPerWeek]bool
		for range rapid.IntRange(0, 6).Draw(t, "periods") {
			start, length := rapid.IntRange(-900, minutesPerWeek+900).Draw(t, "start"), rapid.IntRange(0, minutesPerDay).Draw(t, "length")
			w.add(start, length)
			for i := range length {
				skipped[(start+i+minutesPerWeek)%minutesPerWeek] = true
			}
		}
		wanted := rapid.IntRange(0, minutesPerWeek).Draw(t, "wanted")
		want := wanted
		for skipped[want%minutesPerWeek] {
			want++
		}
		got := Hints{Skip: w.spans()}.Next(time.Time{}, sunday.Add(time.Duration(wanted)*time.Minute))
		if got.Sub(sunday) != time.Duration(want)*time.Minute {
			t.Fatalf("got %v, want minute %d", got, want)
		}
	})
}
