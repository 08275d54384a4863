// Package news turns feeds' items into editions: it finds the new stories,
// shares them out among papers, and has each paper written and shelved.
package news

import (
	"context"
	"time"

	"readersync/devices"
	"readersync/feeds"
	"readersync/internal/config"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
	"readersync/internal/web"
	"readersync/opds"
	"readersync/shelf"
)

// Desk makes the news of one pass.
type Desk struct {
	Shelf   *shelf.Shelf
	Library *safefile.Volume
	Device  devices.Info
	Fitter  *picture.Fitter
	// Now is when the pass began, in the owner's zone.
	Now      time.Time
	ReadOnly bool
	// Reserve is the free space that must be left in the library.
	Reserve int64

	recovery recovery
}

// Feed is one feed in one pass.
type Feed struct {
	Source config.Source
	Get    web.Getter
	Report func(shelf.Event)
	// Redact hides the source's secrets in a text, and Clean also makes it one line.
	Redact, Clean func(string) string
	Waiting       WaitingList
	// Shelve files the books that the feed encloses.
	Shelve func(context.Context, []opds.Book)
	// Typed is set when its address was given to `fetch`.
	Typed bool
	// NamedByDocument has the feed take its own title, which Renamed is told.
	NamedByDocument bool
	Renamed         func(name string)

	Outcome
	gathered *gatheredFeed
}

// Outcome is what a pass learned of a feed, and did with it.
type Outcome struct {
	Hints feeds.Hints
	// Stories is how many went into an edition.
	Stories int
	// Unpublished is set when its stories could not be delivered.
	Unpublished bool
	// Held is how many stories wait for a later edition, and Offline says that a lost network is why.
	Held    int
	Offline bool
}

// Roster is every source that may belong to a paper, in this pass or not.
type Roster struct {
	Sources []config.Source
	IsFeed  func(sourceID string) bool
}

func (f *Feed) note(text string, cause error) {
	f.Report(shelf.Event{Kind: shelf.Noted, Text: text, Cause: cause})
}

func (f *Feed) cleanAll(texts []string) []string {
	cleaned := make([]string, len(texts))
	for i, text := range texts {
		cleaned[i] = f.Clean(text)
	}
	return cleaned
}
