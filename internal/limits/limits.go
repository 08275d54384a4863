// Package limits states the sizes that more than one package must agree on,
// and words limits for messages, so that each number stands once.
package limits

import (
	"strconv"
	"strings"

	"readersync/internal/plain"
)

// The most bytes that are read of each kind of thing, after decompression.
const (
	// Document is a feed, or one page of a catalog.
	Document = 256 << 20
	// List is an OPML file, or another list of sources.
	List = 16 << 20
	// Page is a web page.
	Page = 5 << 20
	// Picture is a cover, or a picture in a story or a book.
	Picture = 20 << 20
)

// Text words a limit for a message, as in "the limit of 16 MB".
func Text(limit int64) string {
	return "the limit of " + strings.Replace(plain.Size(limit), ".0 ", " ", 1)
}

// Count words a limit on a number of things, as in "the limit of 10,000 pages".
func Count(limit int, things string) string {
	digits := strconv.Itoa(limit)
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return "the limit of " + digits + " " + things
}
