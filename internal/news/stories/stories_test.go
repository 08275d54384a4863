package stories

import (
	"fmt"
	"slices"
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

func TestEachStoryOnce(t *testing.T) {
	type doc = []Fields
	for name, c := range map[string]struct {
		before, now doc
		fresh       []int
	}{
		"a corrected story keeps its guid":   {doc{item("1", "a", "A", "x")}, doc{item("1", "a", "A, corrected", "y")}, nil},
		"a moved story keeps its guid":       {doc{item("1", "a", "A", "x")}, doc{item("1", "b", "A", "y")}, nil},
		"a changed guid alone":               {doc{item("1", "a", "A", "x")}, doc{item("2", "a", "A", "x")}, nil},
		"a changed guid and a changed count": {doc{dated(item("1", "a", "A", "1 reply"))}, doc{dated(item("2", "a", "A", "2 replies"))}, nil},
		"a guid used again":                  {doc{item("1", "a", "A", "x")}, doc{item("1", "b", "B", "y")}, []int{0}},
		"one page announced anew":            {doc{item("1", "weather", "Weather", "Rain")}, doc{item("2", "weather", "Weather", "Sun")}, []int{0}},
		"no guid, so by link":                {doc{item("", "a", "A", "x")}, doc{item("", "a?utm_source=feed", "A again", "y")}, nil},
		"no guid or link, so by content":     {doc{item("", "", "", "x")}, doc{item("", "", "", "y"), item("", "", "", "x")}, []int{0}},
		"a shared guid":                      {doc{item("1", "a", "A", "x")}, doc{item("1", "a", "B", "y"), item("1", "a", "A", "x")}, []int{0}},
		"a shared link":                      {nil, doc{item("", "home", "A", "x"), item("", "home", "B", "y")}, []int{0, 1}},
		"links that differ in the fragment":  {doc{item("", "day#1", "", "x")}, doc{item("", "day#2", "", "y")}, []int{0}},
		"an exact repeat":                    {nil, doc{item("1", "a", "A", "x"), item("1", "a", "A", "x")}, []int{0}},
	} {
		if got := indexes(Fresh(document(c.now...), MarksOf(document(c.before...)))); !slices.Equal(got, c.fresh) {
			t.Errorf("%s: fresh %v, want %v", name, got, c.fresh)
		}
	}
}

func TestStoryCarriedByAnotherFeed(t *testing.T) {
	other := MarksOf(document(item("1", "a", "A", "x"), item("2", "b", "B", "y")))
	mine := Fresh(document(item("tag:9", "a", "Read this", "z"), item("2", "c", "C", "w")), nil)
	if got := indexes(Untold(mine, other)); !slices.Equal(got, []int{1}) {
		t.Errorf("untold %v, want only the story whose guid matches by chance", got)
	}
}

func TestRecordIsBoundedAndKeepsWhatTheFeedStillCarries(t *testing.T) {
	pinned := item("pinned", "pinned", "Pinned", "Always here")
	var told Marks
	for day := range 1000 {
		id := fmt.Sprint(day)
		today := document(item(id, id, id, id), pinned)
		if got := len(Fresh(today, told)); got != 1 && day > 0 {
			t.Fatalf("day %d: %d fresh stories", day, got)
		}
		told = MarksOf(today).Over(told)
	}
	if len(told) > (pastMarks+20)*markSize {
		t.Errorf("the record has grown to %d bytes", len(told))
	}
}
