package agent

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func TestPaperAndSmallBooksAreInPlaceBeforeALargeBookIsRead(t *testing.T) {
	large := testkit.EPUB("Atlas", testkit.Member{Name: "map.png", Data: testkit.Noise(1, 5<<20)})
	for _, announced := range []string{"", fmt.Sprintf(` length="%d"`, len(large))} {
		r := newRig(t)
		r.Configure(t, r.Outline("First", "/first", "")+r.Outline("Second", "/second", "")+r.Outline("Paper", "/feed", `fulltext="never"`))
		r.Catalog("/second", site.Books(2)...)
		r.Put("/feed", site.RSS(site.Story("1", site.Day(1))))
		r.Put("/first", site.CatalogPage("First", strings.Replace(site.Book{ID: "atlas", Title: "Atlas"}.Entry(), " href=", announced+" href=", 1)))
		r.Put("/files/atlas", large)
		var seen []string
		r.sync(t, SyncRequest{Observe: func(e Event) {
			if e.Kind == FileAdded || e.Kind == Progress && e.Text == "Atlas" {
				seen = append(seen, strings.Fields(e.Text)[0])
			}
		}})
		testkit.Equal(t, slices.Compact(seen), "News/Paper/Paper", "Books/Second/Book", "Atlas", "Books/First/Atlas.epub")
	}
}

func TestEventsNumberASourcesBooks(t *testing.T) {
	r := newRig(t)
	r.Configure(t, r.Outline("Home", "/shelf", ""))
	r.Catalog("/shelf", site.Books(9)...)
	var last Event
	r.sync(t, SyncRequest{Observe: func(e Event) {
		if last = e; e.Item < 1 || e.Item > e.Items {
			t.Errorf("%+v", e)
		}
	}})
	if last.Kind != FileAdded || last.Item != 9 || last.Items != 9 {
		t.Errorf("the last event is %+v", last)
	}
}
