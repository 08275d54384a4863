package site

import (
	"cmp"
	"fmt"
	"html"
	"slices"
	"strings"
	"time"

	"readersync/internal/testkit"
)

// PageSize is how many books a catalog's page lists.
const PageSize = 4

// Book is a catalog entry. Its file is at /files/<ID>.
type Book struct {
	ID, Title, Author string
	// Revision changes the entry's date and the book's text.
	Revision int
	// Data and Type replace the usual EPUB.
	Data []byte
	Type string
	// Extra is further XML for the entry.
	Extra string
}

// Books returns "Book 1" to "Book n".
func Books(n int) []Book {
	books := make([]Book, n)
	for i := range books {
		books[i] = Book{ID: fmt.Sprint(i + 1), Title: fmt.Sprint("Book ", i+1)}
	}
	return books
}

// Bytes is the book's file.
func (b Book) Bytes() []byte {
	if b.Data != nil {
		return b.Data
	}
	return testkit.EPUB(fmt.Sprintf("%s, number %s, revision %d", b.Title, b.ID, b.Revision))
}

// Entry is the book's XML.
func (b Book) Entry() string {
	author := ""
	if b.Author != "" {
		author = "<author><name>" + html.EscapeString(b.Author) + "</name></author>"
	}
	return fmt.Sprintf(`<entry><id>urn:test:%s</id><title>%s</title>%s<updated>%s</updated>`+
		`<link rel="http://opds-spec.org/acquisition" type="%s" href="/files/%[1]s"/>%[6]s</entry>`,
		b.ID, html.EscapeString(b.Title), author, Day(b.Revision).Format(time.RFC3339), cmp.Or(b.Type, "application/epub+zip"), b.Extra)
}

// Day is the nth day of the tests' calendar, which lies in the past.
func Day(n int) time.Time { return time.Date(2024, 1, 1+n, 12, 0, 0, 0, time.UTC) }

// CatalogPage wraps entries and links in an OPDS feed.
func CatalogPage(title, inner string) []byte {
	return []byte(`<feed xmlns="http://www.w3.org/2005/Atom" xmlns:opds="http://opds-spec.org/2010/catalog"><id>urn:test</id><title>` + title +
		`</title><link rel="up" type="application/atom+xml;profile=opds-catalog" href="/up"/>` + inner + `</feed>`)
}

// Catalog serves books at path, and their later pages at path/2 and so on.
func (s *Site) Catalog(path string, books ...Book) {
	pages := slices.Collect(slices.Chunk(books, PageSize))
	if len(pages) == 0 {
		pages = [][]Book{nil}
	}
	for i, page := range pages {
		var inner strings.Builder
		if i+1 < len(pages) {
			fmt.Fprintf(&inner, `<link rel="next" href="%s/%d"/>`, path, i+2)
		}
		for _, book := range page {
			inner.WriteString(book.Entry())
			s.Put("/files/"+book.ID, book.Bytes())
		}
		at := path
		if i > 0 {
			at = fmt.Sprintf("%s/%d", path, i+1)
		}
		s.Put(at, CatalogPage("Catalog", inner.String()))
	}
}

// Story returns an RSS item whose headline is "Headline <id>."
func Story(id string, date time.Time, extra ...string) string {
	return fmt.Sprintf(`<item><guid isPermaLink="false">%s</guid><title>Headline %[1]s.</title><link>/stories/%[1]s</link><pubDate>%s</pubDate>`+
		`<description>The text of story %[1]s.</description>%[3]s</item>`, id, date.Format(time.RFC1123Z), strings.Join(extra, ""))
}

// RSS wraps items, and any other elements of a channel, in a feed.
func RSS(inner ...string) []byte {
	return []byte(`<rss version="2.0"><channel><title>Test news</title>` + strings.Join(inner, "") + `</channel></rss>`)
}
