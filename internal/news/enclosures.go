package news

import (
	"cmp"
	"slices"
	"sort"
	"strings"

	"readersync/feeds"
	"readersync/internal/ebook/format"
	"readersync/internal/identity"
	"readersync/internal/web"
	"readersync/opds"
)

// AcquisitionRel marks a link to a file that is simply there to be had.
const AcquisitionRel = "http://opds-spec.org/acquisition"

// addEnclosures keeps the newest items that carry a book, as catalog entries.
func (g *gatheredFeed) addEnclosures(item feeds.Item, limit int) {
	entry := opds.Entry{Title: item.Title, Authors: item.Authors, Published: itemDate(item)}
	for _, enclosure := range item.Enclosures {
		if isBook(enclosure) {
			entry.Acquisitions = append(entry.Acquisitions, opds.Acquisition{Rel: AcquisitionRel, Type: enclosure.Type, URL: enclosure.URL, Length: enclosure.Length})
		}
	}
	if len(entry.Acquisitions) == 0 {
		return
	}
	// Guids are shared and regenerated, and a link's query may be signed anew each time.
	link := entry.Acquisitions[0].URL
	address, _, _ := strings.Cut(link, "?")
	entry.ID = identity.Keyless(address) + " " + item.Title
	// A new issue may come under the same title and address, and the shelf then looks at its content.
	entry.Updated = cmp.Or(item.Updated, item.Published)
	entry.Title = cmp.Or(entry.Title, format.WithoutExtension(web.LastSegment(link)))
	if len(item.Pictures) > 0 {
		entry.Thumbnail = item.Pictures[0].URL
	}
	// One address holds one file, which is that of the newest item to name it.
	switch i := slices.IndexFunc(g.enclosures, func(other opds.Book) bool { return identity.Same(other.Acquisitions[0].URL, link) }); {
	case i < 0:
		g.enclosures = append(g.enclosures, opds.Book{Entry: entry})
	case entry.Published.After(g.enclosures[i].Published):
		g.enclosures[i].Entry = entry
	}
	sort.SliceStable(g.enclosures, func(i, j int) bool { return g.enclosures[i].Published.After(g.enclosures[j].Published) })
	g.enclosures = g.enclosures[:min(len(g.enclosures), limit, maxStories)]
}

// isBook leaves out text and pages, which feeds attach as transcripts and notes.
func isBook(enclosure feeds.Enclosure) bool {
	kind, _ := format.FromMediaType(enclosure.Type)
	kind = cmp.Or(kind, format.FromName(web.LastSegment(enclosure.URL)))
	return kind != "" && kind != format.TXT && kind != format.HTML
}
