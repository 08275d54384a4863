package schedule

import (
	"testing"
	"time"
	_ "time/tzdata"

	"readersync/internal/testkit"
)

func TestAfter(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	testkit.Must(t, err)
	twiceDaily := Plan{At: []time.Duration{6*time.Hour + 30*time.Minute, 18 * time.Hour}, Zone: berlin}
	for _, c := range []struct {
		plan       Plan
		last, want string
	}{
		{Plan{Every: 90 * time.Minute}, "2026-03-01T23:00:00Z", "2026-03-02T00:30:00Z"},
		{twiceDaily, "2026-03-01T05:29:00Z", "2026-03-01T05:30:00Z"},
		{twiceDaily, "2026-03-01T05:30:00Z", "2026-03-01T17:00:00Z"},
		{twiceDaily, "2026-03-28T17:00:00Z", "2026-03-29T04:30:00Z"}, // Summer time begins.
	} {
		last, err := time.Parse(time.RFC3339, c.last)
		testkit.Must(t, err)
		if got := c.plan.After(last).UTC().Format(time.RFC3339); got != c.want {
			t.Errorf("after %s: got %s, want %s", c.last, got, c.want)
		}
	}
}

func TestBackOffDoublesUpToSixHours(t *testing.T) {
	for failures, want := range map[int]time.Duration{1: 5 * time.Minute, 3: 20 * time.Minute, 1000: 6 * time.Hour} {
		if got := BackOff(failures); got != want {
			t.Errorf("after %d failures: %v, want %v", failures, got, want)
		}
	}
}
