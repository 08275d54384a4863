package zones

import (
	"testing"
	"time"
)

func TestPackedZonesKnowSummerTime(t *testing.T) {
	for name, want := range map[string][2]string{
		"Africa/Abidjan": {"+0000", "+0000"}, "Europe/Berlin": {"+0100", "+0200"}, "Australia/Lord_Howe": {"+1100", "+1030"}, "US/Pacific": {"-0800", "-0700"},
	} {
		zone, err := time.LoadLocationFromTZData(name, unpack(name))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		offset := func(month time.Month) string { return time.Date(2025, month, 15, 12, 0, 0, 0, zone).Format("-0700") }
		if got := [2]string{offset(time.January), offset(time.July)}; got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
	for _, name := range []string{"Mars/Base", "Europe", "Europe/"} {
		if _, err := Load(name); err == nil {
			t.Errorf("%q is a zone", name)
		}
	}
}
