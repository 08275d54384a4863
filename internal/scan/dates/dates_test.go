package dates

import (
	"testing"
	"time"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func spellings() map[string][]string {
	return map[string][]string{
		"2021-03-04T15:06:07Z": {
			"2021-03-04T15:06:07Z", "2021-03-04t15:06:07z", "2021-03-04 15:06:07", "2021-03-04T16:06:07+0100", "2021-03-04T17:06:07.25+02",
			"2021-03-04 10:06:07 -0500 EST", "20210304T150607Z", "20210304150607", "2021/03/04 15:06:07", "2021.3.4 15.06.07", "1614870367", "1614870367000",
			"Thu, 04 Mar 2021 15:06:07 GMT", "Thu, 4 Mar 21 10:06:07 EST", "Thursday, 04-Mar-21 15:06:07 UT", "Thu,04 Mar 2021 07:06:07PST",
			"Mon, 04 March 2021 20:36:07 +05:30", "Thu, 04 Mar 2021 17:06:07 GMT+2", "Thu, 04 Mar 2021 16:06:07 +0100 (CET)", "Fri, 05 Mar 2021 00:06:07 JST",
			"Thu Mar  4 15:06:07 2021", "Thu Mar 04 07:06:07 -0800 2021", "Thu Mar 04 05:06:07 -1000 2021", "Thu Mar 4 10:06:07 EST 2021",
			"Thu Mar 04 2021 16:06:07 GMT+0100 (Central European Time)", "March 4th, 2021 at 3:06:07 p.m.", "3/4/2021 3:06:07 PM", "04.03.2021 15:06:07",
			"15:06:07 04-03-2021", "Do, 04 Mär 2021 16:06:07 MEZ", "Чт, 04 марта 2021 18:06:07 MSK", "2021年3月4日 15時06分07秒", "2021년 3월 4일 오후 3:06:07",
			"Thu, 04 Mar 2021 15:06:07 Somewhere", "\n Thu, 04 Mar 2021 15:06:07 0000 ",
		},
		"2021-08-17T00:00:00Z": {
			"2021-08-17", "20210817", "17 Aug 2021", "Aug. 17, 2021", "17/08/2021", "8/17/21", "mar., 17 août 2021", "martes, 17 de agosto de 2021",
			"17 sierpnia 2021", "2021. augusztus 17.", "Aug 17, 2021 12:00 am", "2021-08-16T24:00:00Z", "2021-08-17+00:00", "Tue, 17 Aug 2021 - 00:00",
		},
		"2021-08-17T09:30:00Z": {"17 Aug 2021 9:30", "17 août 2021 à 9h30", "2021-08-17T11:30+02:00", "Aug 17, 2021 - 9:30am", "2021-08-17-09:30"},
		"2021-11-01T00:00:00Z": {"2021-11", "November 2021", "11/2021", "1. marraskuuta 2021"},
		"1999-01-01T00:00:00Z": {"1999", "1 Jan 99"},
		"":                     {"", "soon", "12", "15:06", "2021-02-30", "2021-13-01", "31 Apr 2021", "2021-03-04 25:00", "0000-00-00 00:00:00", "0001-01-01T00:00:00Z", "March 4", "123456"},
	}
}

func TestSpellings(t *testing.T) {
	for want, texts := range spellings() {
		for _, text := range texts {
			got := ""
			if date, ok := Parse(text); ok {
				got = date.Format(time.RFC3339)
			}
			if got != want {
				t.Errorf("%q: got %q, want %q", text, got, want)
			}
		}
	}
}

func TestZone(t *testing.T) {
	for text, want := range map[string]int{"EST": -300, "+05:30": 330, "UTC-3": -180} {
		if got, ok := Zone(text); got != want*60 || !ok {
			t.Errorf("%q: got %d, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", "Mars", "Mars+1", "+99", "+1x"} {
		if got, ok := Zone(text); ok || got != 0 {
			t.Errorf("%q: got %d, %v", text, got, ok)
		}
	}
}

func TestFormattedTimesReadBack(t *testing.T) {
	layouts := []string{time.RFC1123Z, time.RubyDate, time.RFC3339, "2006-01-02 15:04:05 -07:00", "Monday, January 2, 2006 3:04:05 PM -0700", "20060102T150405-0700", "02.01.2006 15:04:05 -0700"}
	testkit.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", rapid.IntRange(-48, 56).Draw(t, "quarters")*900)
		want := time.Unix(rapid.Int64Range(-1<<31, 1<<33).Draw(t, "seconds"), 0).In(zone)
		text := want.Format(rapid.SampledFrom(layouts).Draw(t, "layout"))
		if got, _ := Parse(text); !got.Equal(want) {
			t.Fatalf("%q: got %v", text, got)
		}
	})
}

func FuzzParse(f *testing.F) {
	for _, texts := range spellings() {
		for _, text := range texts {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		date, ok := Parse(text)
		if again, _ := Parse(date.Format(time.RFC3339Nano)); ok == date.IsZero() || !again.Equal(date) || date.Location() != time.UTC {
			t.Errorf("%q: %v, %v, then %v", text, date, ok, again)
		}
	})
}
