package agent

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"readersync/feeds"
	"readersync/internal/config"
	"readersync/internal/ebook/format"
	"readersync/internal/web/secret"
	"readersync/opds"
)

const acquisitionRel = "http://opds-spec.org/acquisition"

// addEnclosures keeps the newest items that carry a book, as catalog entries.
func (g *gatheredFeed) addEnclosures(item feeds.Item, limit int) {
	entry := opds.Entry{Title: item.Title, Authors: item.Authors, Published: itemDate(item)}
	for _, enclosure := range item.Enclosures {
		if isBook(enclosure) {
			entry.Acquisitions = append(entry.Acquisitions, opds.Acquisition{Rel: acquisitionRel, Type: enclosure.Type, URL: enclosure.URL})
		}
	}
	if len(entry.Acquisitions) == 0 {
		return
	}
	// Guids are shared and regenerated, and a link's query may be signed anew each time.
	address, _, _ := strings.Cut(entry.Acquisitions[0].URL, "?")
	entry.ID = secret.Identity(address) + " " + item.Title
	entry.Title = cmp.Or(entry.Title, fileTitle(entry.Acquisitions[0].URL))
	if len(item.Pictures) > 0 {
		entry.Thumbnail = item.Pictures[0].URL
	}
	if slices.ContainsFunc(g.enclosures, func(other opds.Book) bool { return other.ID == entry.ID }) {
		return
	}
	g.enclosures = append(g.enclosures, opds.Book{Entry: entry})
	slices.SortStableFunc(g.enclosures, func(a, b opds.Book) int { return b.Published.Compare(a.Published) })
	g.enclosures = g.enclosures[:min(len(g.enclosures), limit, maxStories)]
}

// isBook leaves out text and pages, which feeds attach as transcripts and notes.
func isBook(enclosure feeds.Enclosure) bool {
	kind, _ := format.FromMediaType(enclosure.Type)
	kind = cmp.Or(kind, format.FromName(lastSegment(enclosure.URL)))
	return kind != "" && kind != format.TXT && kind != format.HTML
}

func (p *pass) shelveEnclosures(ctx context.Context, run *sourceRun) {
	if len(run.news.enclosures) == 0 {
		return
	}
	source := p.shelfSource(run, listOf(run.news.enclosures...))
	// The feed's other settings are for its editions.
	source.Settings = config.Settings{Limit: config.All, Formats: run.source.Formats}
	if _, err := p.shelf.Sync(ctx, source); err != nil && ctx.Err() == nil {
		run.failPart(err)
	}
}
