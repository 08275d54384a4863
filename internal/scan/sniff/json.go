package sniff

import (
	"bytes"
	"io"

	"readersync/internal/scan/jsonscan"
)

// jsonKind decides by the first top-level key that only one format has.
func jsonKind(r io.Reader) Kind {
	scanner, kind := jsonscan.New(r), Other
	// Whatever ends the reading, the keys so far decide.
	_ = scanner.Object(func(key string) error {
		switch key {
		case "publications", "navigation", "groups", "catalogs", "metadata", "authentication":
			kind = Catalog
			return io.EOF
		case "items", "rss", "feed_url", "home_page_url":
			kind = Feed
			return io.EOF
		case "links":
			kind = Catalog
		}
		value, err := scanner.Raw()
		if key == "version" && bytes.Contains(value, []byte("jsonfeed.org")) {
			kind = Feed
			return io.EOF
		}
		return err
	})
	return kind
}
