package shelf

import "sync"

// lookups is what an open shelf has found out about its surroundings. The
// library is searched only once a book is new, so most passes never do.
type lookups struct {
	// listed holds the ids of the sources that are surely in the OPML file, or is nil.
	listed map[string]bool
	// unsaved is what a shelf that reads only would know of the sources, by their stored ids.
	unsaved map[string]knownSource

	searching sync.Once
	strays    strays
	calibre   calibreBooks
}
