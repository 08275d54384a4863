// Package opds speaks the OPDS protocol, versions 1 and 2: it reads catalog
// documents as streams, walks and searches catalogs, and follows an entry's
// links to a book. It knows no disk.
package opds

import (
	"cmp"
	"slices"
	"time"

	"readersync/internal/plain"
)

// Accept is the Accept header for a source's first request, when it may yet
// turn out to be a catalog, a feed or a web page.
const Accept = "application/atom+xml;profile=opds-catalog, application/atom+xml, application/rss+xml, " +
	"application/xml;q=0.9, text/xml;q=0.9, application/opds+json;q=0.8, application/opds-publication+json;q=0.8, " +
	"application/feed+json;q=0.8, */*;q=0.5"

// Entry is one item of a catalog page: a publication or a folder.
type Entry struct {
	// ID is never empty: without the server's, it is made from what else is stable.
	ID    string
	Title string
	// URL is a folder's target, else the entry's alternate link.
	URL string
	// Folder marks a navigation entry.
	Folder bool

	Authors, Categories []string
	Series, Language    string
	// Index is the book's number in its series, such as "2" or "1.5", or "".
	Index string
	// Summary is plain text, shortened.
	Summary string
	// Year is that of the work's first publication, or 0.
	Year               int
	Published, Updated time.Time
	// Undated means that the server says that the work has no date.
	Undated bool

	Acquisitions     []Acquisition
	Thumbnail, Cover string

	// Page is the URL of the page that listed it.
	Page string

	target      Link   // Where a folder leads.
	complete    string // The URL of a partial entry's complete entry.
	publication bool
	grouped     bool // From one of OPDS 2's groups.
}

// Acquisition is a link by which a publication can be had.
type Acquisition struct {
	// Rel is always the full URI, or "enclosure".
	Rel, Type, URL string
	// Length is the announced size, or 0.
	Length int64
	// Modified changes with the file: calibre's time stamp of it, or Kavita's words for its size.
	Modified string

	price        string // With its currency; "" when free.
	availability string
	indirect     []step
}

// step is what an indirect acquisition yields, and what that in turn holds.
type step struct {
	Type  string
	Child []step
}

// Link leads to another page of a catalog.
type Link struct {
	Title, URL string

	rel, mediaType string
	page           string // The URL of the page that holds it.
	tags           string // A folder's categories, one a line.
}

// Facet is a link to a subset or another order of a page's list.
type Facet struct {
	Link
	Group  string
	Active bool
	// Count is the announced number of entries, or 0.
	Count int
}

// Page is what a catalog document says besides its entries.
type Page struct {
	Title string
	// Next is the URL of the following page, or "".
	Next string
	// Lists are the shelf, the subscriptions, and the sorted, featured,
	// recommended and complete feeds that the page links.
	Lists  []Link
	Facets []Facet
	// Total is the announced number of entries on all pages, or 0.
	Total int
	// Warnings say why entries may be missing.
	Warnings []string

	id, url, self, start, up string
	searches                 []Link
	newsLists                []Link
	acquisition              bool // It calls itself an acquisition feed.
	single                   bool // It is an entry document.
	menus                    bool // Its folders are menus beside its list, not parts of it.
	login                    bool // It is an authentication document.
}

const (
	maxTitle   = 1000
	maxSummary = 2000
	// maxPerPage bounds each of the lists that a Page holds.
	maxPerPage = 1000
)

func (p *Page) next() Link { return Link{URL: p.Next, page: p.url} }

// Searchable reports whether the page offers a search.
func (p Page) Searchable() bool { return len(p.searches) > 0 }

func (p *Page) warn(text string) {
	if !slices.Contains(p.Warnings, text) {
		p.Warnings = append(p.Warnings, text)
	}
}

func appendCapped[T any](list []T, item T) []T {
	if len(list) == maxPerPage {
		return list
	}
	return append(list, item)
}

func appendName(names []string, name string) []string {
	if name == "" || len(names) == maxPerPage || slices.Contains(names, name) {
		return names
	}
	return append(names, plain.Shorten(name, maxTitle))
}

// weight is roughly the memory that holding the entry takes.
func (e Entry) weight() int {
	size := 512 + len(e.ID) + len(e.Title) + len(e.Series) + len(e.Language) + len(e.Summary) + len(e.Thumbnail) + len(e.Cover)
	for _, a := range e.Acquisitions {
		size += 256 + len(a.URL)
	}
	for _, name := range slices.Concat(e.Authors, e.Categories) {
		size += 16 + len(name)
	}
	return size
}

// firstLink returns the URL that best tells one book from another.
func (e Entry) firstLink() string {
	if len(e.Acquisitions) > 0 {
		return e.Acquisitions[0].URL
	}
	return cmp.Or(e.complete, e.URL)
}

// backlog holds a bounded number of entries back.
type backlog struct {
	entries []Entry
	weight  int
}

const maxBacklog = 512 << 10

// add reports whether there is room for more.
func (b *backlog) add(e Entry) bool {
	b.entries, b.weight = append(b.entries, e), b.weight+e.weight()
	return b.weight < maxBacklog
}

func (b *backlog) flush(visit func(Entry) error) error {
	entries := b.entries
	*b = backlog{}
	for _, e := range entries {
		if err := visit(e); err != nil {
			return err
		}
	}
	return nil
}
