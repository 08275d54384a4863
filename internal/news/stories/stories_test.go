package stories

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

func document(items ...Fields) []Story {
	var all []Story
	for i, item := range items {
		all = append(all, New(i, item))
	}
	return Distinct(all)
}

func indexes(list []Story) (found []int) {
	for _, s := range list {
		found = append(found, s.Index)
	}
	return found
}

func item(guid, link, title, body string) Fields {
	if link != "" {
		link = "https://example.org/" + link
	}
	return Fields{GUID: guid, Link: link, Title: title, Body: body}
}

func dated(f Fields) Fields {
	f.Date = time.Date(2026, 3, 1, 9, 0, 0, 0, time.UTC)
	return f
}

func later(hours int, f Fields) Fields {
	f.Date = dated(f).Date.Add(time.Duration(hours) * time.Hour)
	return f
}

func freshIn(all []Story, told Marks) []Story {
	fresh, _ := Sift(all, told)
	return fresh
}

// recordOf is what a feed has recorded once these items met this fate.
func recordOf(fate func([]Story) Marks, items ...Fields) Marks {
	fresh, marks := Sift(document(items...), nil)
	return append(marks, fate(fresh)...)
}

func TestEachStoryOnce(t *testing.T) {
	type doc = []Fields
	long := strings.Repeat("The ferry was late again. ", 10)
	for name, c := range map[string]struct {
		before, now doc
		fresh       []int
	}{
		"a corrected story keeps its guid":     {doc{item("1", "a", "A", "x")}, doc{item("1", "a", "A, corrected", "y")}, nil},
		"a moved story keeps its guid":         {doc{item("1", "a", "A", "x")}, doc{item("1", "b", "A", "y")}, nil},
		"a changed guid alone":                 {doc{item("1", "a", "A", "x")}, doc{item("2", "a", "A", "x")}, nil},
		"a changed guid and a changed count":   {doc{dated(item("1", "a", "A", "1 reply"))}, doc{dated(item("2", "a", "A", "2 replies"))}, nil},
		"a guid used again":                    {doc{item("1", "a", "A", "x")}, doc{item("1", "b", "B", "y")}, []int{0}},
		"one page announced anew":              {doc{item("1", "weather", "Weather", "Rain")}, doc{item("2", "weather", "Weather", "Sun")}, []int{0}},
		"no guid, so by link":                  {doc{item("", "a", "A", "x")}, doc{item("", "a?utm_source=feed", "A again", "y")}, nil},
		"no guid or link, so by content":       {doc{item("", "", "", "x")}, doc{item("", "", "", "y"), item("", "", "", "x")}, []int{0}},
		"a shared guid":                        {doc{item("1", "a", "A", "x")}, doc{item("1", "a", "B", "y"), item("1", "a", "A", "x")}, []int{0}},
		"a shared link":                        {nil, doc{item("", "home", "A", "x"), item("", "home", "B", "y")}, []int{0, 1}},
		"links that differ in the fragment":    {doc{item("", "day#1", "", "x")}, doc{item("", "day#2", "", "y")}, []int{0}},
		"a headline and guid corrected":        {doc{dated(item("1", "a", "Lat", "x"))}, doc{dated(item("2", "a", "Late", "x"))}, nil},
		"a bare headline corrected":            {doc{dated(item("1", "a", "Lat", ""))}, doc{dated(item("2", "a", "Late", ""))}, nil},
		"a headline and its slug corrected":    {doc{dated(item("lat", "lat", "Lat", long))}, doc{dated(item("late", "late", "Late", long))}, nil},
		"a headline corrected and redated":     {doc{item("1", "a", "Lat", long)}, doc{dated(item("2", "a", "Late", long))}, nil},
		"corrected in all but its text":        {doc{dated(item("1", "a", "Lat", long))}, doc{later(20, item("2", "b", "Late", long))}, nil},
		"one notice each week":                 {doc{dated(item("1", "a", "Open thread", long))}, doc{later(7*24, item("2", "b", "Open thread", long))}, []int{0}},
		"one description, numbered":            {doc{dated(item("1", "a", "Bulletin 7", long))}, doc{later(1, item("2", "b", "Bulletin 8", long))}, []int{0}},
		"one blurb under each cartoon":         {doc{dated(item("1", "a", "A", `<img src="a.png">`+long))}, doc{later(24, item("2", "b", "B", `<img src="b.png">`+long))}, []int{0}},
		"episodes with one description":        {doc{dated(item("1", "a", "A", long))}, doc{dated(item("2", "b", "B", long)), dated(item("1", "a", "A", long))}, []int{0}},
		"a page announced anew, in brief":      {doc{item("1", "w", "Monday", "See the map")}, doc{item("2", "w", "Tuesday", "See the map")}, []int{0}},
		"links that differ in a token":         {doc{item("", "s?key=Zk3pQ9vT1xLm", "A", "x")}, doc{item("", "s?key=Hh7wB2nR8cYd", "B", "y")}, []int{0}},
		"a key renewed in a link":              {doc{item("", "s?key=Zk3pQ9vT1xLm", "A", "x")}, doc{item("", "s?key=Hh7wB2nR8cYd", "A", "x")}, nil},
		"guids used again with no links":       {doc{item("1", "", "A", "x")}, doc{item("1", "", "B", "y")}, []int{0}},
		"a site that has moved":                {doc{dated(Fields{GUID: "1", Link: "https://old.test/a", Title: "A", Body: "x"})}, doc{dated(item("2", "a", "A", "y"))}, nil},
		"a headline corrected in the text too": {doc{item("1", "a", "Tardy", "Tardy "+long)}, doc{item("2", "a", "Overdue", "Overdue "+long)}, nil},
		"an exact repeat":                      {nil, doc{item("1", "a", "A", "x"), item("1", "a", "A", "x")}, []int{0}},
	} {
		for _, fate := range []func([]Story) Marks{MarksOf, PassedOver} {
			if got := indexes(freshIn(document(c.now...), recordOf(fate, c.before...))); !slices.Equal(got, c.fresh) {
				t.Errorf("%s: fresh %v, want %v", name, got, c.fresh)
			}
		}
	}
}

func TestOnlyAPrintedStoryCountsForAnotherFeed(t *testing.T) {
	theirs := []Fields{item("1", "a", "A", "x"), item("2", "b", "B", "y")}
	mine := freshIn(document(item("tag:9", "a", "Read this", "z"), item("2", "c", "C", "w")), nil)
	for name, c := range map[string]struct {
		fate   func([]Story) Marks
		repeat bool
	}{"printed": {MarksOf, true}, "passed over": {PassedOver, false}} {
		// A later pass records the same items again, and must keep their fate.
		_, record := Sift(document(theirs...), recordOf(c.fate, theirs...))
		repeats := NewRepeats(map[string][]Story{"mine": mine})
		repeats.Compare("mine", MarksOf(mine))
		repeats.Compare("theirs", record)
		if repeats.Has("mine", mine[0]) != c.repeat || repeats.Has("mine", mine[1]) {
			t.Errorf("%s: repeats are %v", name, repeats.found)
		}
	}
}

func TestRecordWithBlankedKeysRepeatsNothing(t *testing.T) {
	// As release 1 recorded the first two items.
	told, err := hex.DecodeString("8227134fabf0351b6c97011d70542329cbe2c4ae97df51da9ad8ea2f9d166351be42ed3119dfe8e8b95ee19b3c45e0cc")
	if err != nil {
		t.Fatal(err)
	}
	now := document(dated(item("", "s?key=Zk3pQ9vT1xLm", "A", "edited")), item("", "t?token=Zk3pQ9vT1xLm", "B", ""), item("", "s?key=Hh7wB2nR8cYd", "New", "z"))
	for pass := range 2 {
		var fresh []Story
		if fresh, told = Sift(now, told); !slices.Equal(indexes(fresh), []int{2}) {
			t.Errorf("pass %d: fresh %v", pass, indexes(fresh))
		}
	}
}

func TestRecordIsBoundedAndKeepsWhatTheFeedStillCarries(t *testing.T) {
	pinned := item("pinned", "pinned", "Pinned", "Always here")
	var told Marks
	for day := range 1000 {
		id := fmt.Sprint(day)
		today := document(item(id, id, id, id), pinned)
		if got := len(freshIn(today, told)); got != 1 && day > 0 {
			t.Fatalf("day %d: %d fresh stories", day, got)
		}
		told = MarksOf(today).Over(told)
	}
	if len(told) > (pastMarks+20)*markSize {
		t.Errorf("the record has grown to %d bytes", len(told))
	}
}
