package shelf

import (
	"sort"
	"strings"
)

// Item is a book or an edition that is in the library.
type Item struct {
	// Key names its thumbnail.
	Key, Name, Title, Author string
	Edition                  bool
}

// Items lists what readersync brought and is still there, by name.
func (s *Shelf) Items() ([]Item, error) {
	var items []Item
	_, err := s.recordsWhere("", func(key string, r record) bool {
		for _, f := range r.Files {
			if !f.Owners && s.exists(f.path()) {
				items = append(items, Item{key, f.Name, r.Title, r.Author, strings.HasPrefix(key, editionPrefix)})
			}
		}
		return false
	})
	sort.Slice(items, func(i, j int) bool { return items[i].Name < items[j].Name })
	return items, err
}

// Thumbnail returns an item's cover as a JPEG, or nil.
func (s *Shelf) Thumbnail(key string) []byte { return s.thumbs.get(key) }
