package sniff

import (
	"bufio"
	"encoding/json"
	"io"
	"strings"
)

// jsonKind decides by the first top-level key that only one format has.
func jsonKind(r io.Reader) Kind {
	buffered := bufio.NewReader(r)
	_, _ = buffered.ReadString('{') // Drops a byte-order mark.
	decoder := json.NewDecoder(io.MultiReader(strings.NewReader("{"), buffered))
	_, _ = decoder.Token()
	kind := Other
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			break
		}
		switch key {
		case "publications", "navigation", "groups", "catalogs", "metadata", "authentication":
			return Catalog
		case "items", "rss", "feed_url", "home_page_url":
			return Feed
		case "links":
			kind = Catalog
		}
		var value json.RawMessage
		if decoder.Decode(&value) != nil {
			break
		}
		if key == "version" && strings.Contains(string(value), "jsonfeed.org") {
			return Feed
		}
	}
	return kind
}
