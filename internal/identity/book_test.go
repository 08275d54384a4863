package identity

import (
	"maps"
	"testing"
)

func TestWhichNamesAgree(t *testing.T) {
	for _, c := range []struct {
		a, b  Names
		agree bool
	}{
		{Names{Title: "Emma", Author: "Jane Austen"}, Names{Title: " EMMA.", Author: "Austen, Jane"}, true},
		{Names{Title: "Emma", Author: "Jane Austen", Series: "Novels"}, Names{Title: "Emma"}, true},
		{Names{Title: "⭘ Tides - Volume 1"}, Names{Title: "◕ Tides: Volume 1"}, true},
		{Names{Title: "Emma (12% read)"}, Names{Title: "Emma"}, true},
		{Names{Title: "Caf\u00e9"}, Names{Title: "Cafe\u0301"}, true},
		{Names{Title: "Poems", Author: "Keats"}, Names{Title: "Poems", Author: "Blake"}, false},
		{Names{Title: "Volume 1", Series: "Tides"}, Names{Title: "Volume 1", Series: "Winds"}, false},
		{Names{Title: "Tides", Series: "Tides", Index: "1"}, Names{Title: "Tides", Series: "Tides", Index: "2"}, false},
		{Names{Title: "Tides", Series: "Tides", Index: "1"}, Names{Title: "Tides", Series: "Tides"}, true},
		{Names{Title: "Tides 1.5"}, Names{Title: "Tides 15"}, false},
		{Names{Title: "Learning C"}, Names{Title: "Learning C++"}, false},
		{Names{Title: "Tides (Book 1)"}, Names{Title: "Tides (Book 2)"}, false},
		{Names{Title: "?"}, Names{Title: "!"}, false},
		{Names{Title: "かき"}, Names{Title: "かぎ"}, false},
	} {
		if c.a.Agree(c.b) != c.agree || c.b.Agree(c.a) != c.agree {
			t.Errorf("%+v and %+v should agree: %v", c.a, c.b, c.agree)
		}
	}
}

func TestDecide(t *testing.T) {
	by := func(title string) Names { return Names{Title: title, Author: "Ann"} }
	emma, dracula, volume := by("Emma"), by("Dracula"), Names{Title: "Volume 1"}
	type among = []Candidate
	for name, c := range map[string]struct {
		entry   Entry
		among   among
		verdict Verdict
		index   int
	}{
		"nothing is held":                    {Entry{Names: emma}, nil, NewWork, -1},
		"id and names need no download":      {Entry{Names: emma}, among{{Names: emma, SameID: true}}, SameWork, 0},
		"a title that was checked before":    {Entry{Names: emma}, among{{Names: dracula, SameID: true, Vouched: true}}, SameWork, 0},
		"an id alone needs the file":         {Entry{Names: emma}, among{{Names: dracula, SameID: true}}, Unsure, -1},
		"names alone need the file":          {Entry{Names: emma}, among{{Names: emma}}, Unsure, -1},
		"an id that two works have had":      {Entry{Names: emma}, among{{Names: dracula, SameID: true}, {Names: emma, SameID: true}}, SameWork, 1},
		"a new wrapping":                     {Entry{Names: emma}, among{{Names: emma, SameID: true, Content: Identical}}, SameWork, 0},
		"a new cover":                        {Entry{Names: emma}, among{{Names: emma, SameID: true, Content: Restamped}}, Replaced, 0},
		"a new text":                         {Entry{Names: emma}, among{{Names: emma, SameID: true, Content: Unrelated}}, Replaced, 0},
		"a new format":                       {Entry{Names: emma}, among{{Names: emma, SameID: true, Content: Incomparable}}, Replaced, 0},
		"a new title":                        {Entry{Names: dracula}, among{{Names: emma, SameID: true, Content: Identical}}, SameWork, 0},
		"a new title on a revision":          {Entry{Names: dracula}, among{{Names: emma, SameID: true, Content: Revised}}, Replaced, 0},
		"a remark on a new text":             {Entry{Names: by("Emma (2nd edition)")}, among{{Names: emma, SameID: true, Content: Unrelated}}, Replaced, 0},
		"an id reused":                       {Entry{Names: dracula}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"an id reused in another format":     {Entry{Names: dracula}, among{{Names: emma, SameID: true, Content: Incomparable}}, NewWork, -1},
		"an id reused for the sequel":        {Entry{Names: by("Emma Returns")}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"an id reused for the next volume":   {Entry{Names: by("Emma (Vol. II)")}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"an id reused for a volume in words": {Entry{Names: by("Emma (Book Two)")}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"an id reused with no author":        {Entry{Names: Names{Title: "Emma"}}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"an author dropped":                  {Entry{Names: Names{Title: "Emma"}}, among{{Names: emma, SameID: true, Content: Identical}}, SameWork, 0},
		"an id reused for another author": {
			Entry{Names: Names{Title: "Emma", Author: "Bob"}}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"an id reused for a held work": {
			Entry{Names: dracula}, among{{Names: emma, SameID: true, Content: Unrelated}, {Names: dracula, Content: Identical}}, SameWork, 1},
		"namesakes that swapped ids": {
			Entry{Names: emma}, among{{Names: emma, SameID: true, Content: Unrelated}, {Names: emma, Content: Restamped}}, SameWork, 1},
		"a namesake in another format": {
			Entry{Names: emma}, among{{Names: emma, SameID: true, Content: Unrelated}, {Names: emma, Content: Incomparable}}, Replaced, 0},
		"its own file before an equal one": {
			Entry{Names: emma}, among{{Names: emma, Content: Identical}, {Names: emma, SameID: true, Content: Restamped}}, Replaced, 1},
		"a subtitle and a new text under a UUID": {
			Entry{Names: by("Emma: A Novel"), UniqueID: true}, among{{Names: emma, SameID: true, Content: Unrelated}}, Replaced, 0},
		"the same under a row number": {Entry{Names: by("Emma: A Novel")}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"another title under a UUID": {
			Entry{Names: by("Emma Returns"), UniqueID: true}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"the next issue":                    {Entry{Names: emma, Reissue: true}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"a corrected issue":                 {Entry{Names: emma, Reissue: true}, among{{Names: emma, SameID: true, Content: Revised}}, Replaced, 0},
		"a new id":                          {Entry{Names: emma}, among{{Names: emma, Content: Identical}}, SameWork, 0},
		"a new id, stamped into the file":   {Entry{Names: emma}, among{{Names: emma, Content: Restamped}}, SameWork, 0},
		"a new id and title":                {Entry{Names: dracula}, among{{Names: emma, Content: Identical}}, SameWork, 0},
		"a new id on a revision":            {Entry{Names: emma}, among{{Names: emma, Content: Revised}}, Replaced, 0},
		"a new id and format":               {Entry{Names: emma}, among{{Names: emma, Content: Incomparable}}, SameWork, 0},
		"the closest file wins":             {Entry{Names: emma}, among{{Names: emma, Content: Incomparable}, {Names: emma, Content: Identical}}, SameWork, 1},
		"a namesake":                        {Entry{Names: emma}, among{{Names: emma, Content: Unrelated}}, NewWork, -1},
		"a title with no author is no help": {Entry{Names: volume}, among{{Names: volume, Content: Incomparable}, {Names: volume, Content: Revised}}, NewWork, -1},
		"listed twice":                      {Entry{Names: emma}, among{{Names: emma, Taken: true, Content: Identical}}, SameWork, 0},
		"a second edition beside the first": {Entry{Names: emma}, among{{Names: emma, Taken: true, Content: Revised}}, NewWork, -1},
		"one file under two listed titles":  {Entry{Names: dracula}, among{{Names: emma, Taken: true, Content: Identical}}, NewWork, -1},
		"an address needs the file":         {Entry{Names: emma, FileNamed: true}, among{{Names: emma, SameID: true}}, Unsure, -1},
		"an address serves another book":    {Entry{Names: emma, FileNamed: true}, among{{Names: emma, SameID: true, Content: Unrelated}}, NewWork, -1},
		"an address serves a held book":     {Entry{Names: volume, FileNamed: true}, among{{Names: emma, Taken: true, Content: Identical}}, SameWork, 0},
	} {
		if verdict, index := Decide(c.entry, c.among); verdict != c.verdict || index != c.index {
			t.Errorf("%s: got verdict %d for %d, want %d for %d", name, verdict, index, c.verdict, c.index)
		}
	}
}

func TestCompare(t *testing.T) {
	served := Content{Format: "epub", Size: 90_000, Bytes: 1, Members: 2, Text: 3}
	for held, want := range map[Content]Likeness{
		{Format: "epub", Size: 90_000, Bytes: 1}:                      Identical,
		{Format: "epub", Size: 70_000, Bytes: 7, Members: 2, Text: 3}: Identical,
		{Format: "epub", Size: 90_100, Bytes: 7, Members: 8, Text: 3}: Restamped,
		{Format: "epub", Size: 90_100, Bytes: 7, Members: 8, Text: 9}: Unrelated,
		{Format: "pdf", Size: 90_100, Bytes: 7, Text: 9}:              Incomparable,
		// Release 1 recorded these two.
		{Format: "epub", Size: 90_100, Bytes: 7}: Incomparable,
		{Format: "epub", Size: 70_000, Bytes: 7}: Unrelated,
	} {
		if got := held.Compare(served); got != want {
			t.Errorf("%+v: got %d, want %d", held, got, want)
		}
	}
}

func TestFollow(t *testing.T) {
	at := func(id, address, name, paper string) Source {
		return Source{ID: id, Address: address, Page: address, Name: name, Paper: paper}
	}
	type list = []Source
	type ids = map[string]string
	for name, c := range map[string]struct {
		earlier, present list
		want             ids
	}{
		"renamed":           {list{at("1", "a", "Home", "")}, list{at("1", "a", "Attic", "")}, ids{"1": "1"}},
		"moved":             {list{at("1", "a", "Home", "")}, list{at("2", "b", "Home", "")}, ids{"1": "2"}},
		"replaced":          {list{at("1", "a", "Home", "")}, list{at("2", "b", "Away", "")}, ids{}},
		"a renewed key":     {list{at("1", "a?k=1", "Home", "")}, list{at("1", "a?k=2", "Home", "")}, ids{"1": "1"}},
		"another's key":     {list{at("1", "a?k=1", "Ann", "")}, list{at("1", "a?k=2", "Bob", "")}, ids{}},
		"no address known":  {list{{ID: "1", Name: "Home"}}, list{at("1", "a", "Attic", "")}, ids{"1": "1"}},
		"now on HTTPS":      {list{at("1", "a", "Home", "")}, list{{ID: "2", Address: "https a", Page: "a", Name: "Attic"}}, ids{"1": "2"}},
		"the old one stays": {list{at("1", "a", "Home", "")}, list{at("2", "b", "Home", ""), at("1", "a", "Old", "")}, ids{"1": "1"}},
		"ids change places": {
			list{at("1", "a?k=1", "Ann", ""), at("2", "a?k=2", "Bob", "")}, list{at("1", "a?k=2", "Bob", ""), at("3", "a?k=1", "Ann", "")}, ids{"1": "3", "2": "1"}},
		"namesakes in two papers": {
			list{at("1", "a", "World", "Morning"), at("2", "b", "World", "Evening")},
			list{at("3", "c", "World", "Evening"), at("4", "d", "World", "Morning")}, ids{"1": "4", "2": "3"}},
		"namesakes in one": {list{at("1", "a", "World", ""), at("2", "b", "World", "")}, list{at("3", "c", "World", "")}, ids{}},
	} {
		if got := Follow(c.earlier, c.present); !maps.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
