package feeds

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"readersync/internal/scan/dates"
	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

// Items inherit from their feed, so unbounded values would multiply.
const (
	maxListed = 100 // Authors, categories, pictures or enclosures of an item.
	maxLine   = 4 << 10
	maxName   = 512
)

// emit fills in what an item inherits from its feed, and hands it over.
func (o *output) emit(item Item) error {
	if item.Title == "" && item.URL == "" && item.Summary == "" && item.Content == "" && len(item.Pictures)+len(item.Enclosures) == 0 {
		return nil
	}
	item.Language = cmp.Or(item.Language, o.feed.Language)
	if o.base == nil && o.feed.URL != "" && item.URL != "" && !isWebAddress(item.URL) {
		if site, err := url.Parse(o.feed.URL); err == nil && site.IsAbs() {
			item.URL = xmlscan.Resolve(site, item.URL)
		}
	}
	if item.Base == "" {
		item.Base = o.guessBase(item.URL)
	}
	return o.visit(item)
}

// emitIfUsable drops an item that the feed's end cuts short, unless its title
// and link are whole, as then its page can supply the rest.
func (o *output) emitIfUsable(item Item, cut bool) error {
	if cut && (item.Title == "" || item.URL == "") {
		return nil
	}
	return o.emit(item)
}

// guessBase picks the page that an item's text was written for: its own,
// unless the item only points at another site.
func (o *output) guessBase(itemURL string) string {
	own := ""
	if o.base != nil {
		own = o.base.String()
	}
	if h := host(itemURL); h != "" && (o.feed.URL == "" || h == host(o.feed.URL) || h == host(own)) {
		return itemURL
	}
	return cmp.Or(o.feed.URL, own)
}

// statedBase returns an element's base if xml:base gave it.
func (o *output) statedBase(base *url.URL) string {
	if base == o.base {
		return ""
	}
	return base.String()
}

func host(address string) string {
	_, rest, _ := strings.Cut(address, "://")
	name, _, _ := strings.Cut(rest, "/")
	return strings.TrimPrefix(name, "www.")
}

func isWebAddress(text string) bool {
	start := strings.ToLower(text[:min(len(text), len("https://"))])
	return start == "https://" || strings.HasPrefix(start, "http://")
}

// addName appends a name that is new and not empty.
func addName(names []string, name string) []string {
	if name = clip(textenc.Line(name), maxName); name == "" || len(names) == maxListed || slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

func clip(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return strings.ToValidUTF8(text[:limit], "") + "…"
}

func (item *Item) addPicture(address, caption string) {
	i := slices.IndexFunc(item.Pictures, func(p Picture) bool { return p.URL == address })
	if i >= 0 {
		item.Pictures[i].Caption = cmp.Or(item.Pictures[i].Caption, caption)
	} else if address != "" && len(item.Pictures) < maxListed {
		item.Pictures = append(item.Pictures, Picture{URL: address, Caption: caption})
	}
}

// attach files an attachment as a picture or as an enclosure.
func (item *Item) attach(address, mediaType, length, caption string) {
	mediaType = strings.ToLower(strings.TrimSpace(mediaType))
	if isPicture(mediaType, address) {
		item.addPicture(address, caption)
		return
	}
	known := slices.ContainsFunc(item.Enclosures, func(e Enclosure) bool { return e.URL == address })
	if address != "" && !known && len(item.Enclosures) < maxListed {
		item.Enclosures = append(item.Enclosures, Enclosure{URL: address, Type: mediaType, Length: count(length)})
	}
}

func isPicture(mediaType, address string) bool {
	if mediaType != "" {
		return strings.HasPrefix(mediaType, "image") && !strings.Contains(mediaType, "djvu")
	}
	path, _, _ := strings.Cut(address, "?")
	switch strings.ToLower(path[strings.LastIndexByte(path, '.')+1:]) {
	case "jpg", "jpeg", "png", "gif", "webp":
		return true
	}
	return false
}

// count reads a whole number that is not negative, or else gives 0.
func count(text string) int64 {
	n, _ := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	return max(n, 0)
}

// setDate keeps the first date that can be read.
func setDate(date *time.Time, text string) {
	if date.IsZero() {
		*date, _ = dates.Parse(text)
	}
}

// languageTag tidies a tag, and drops what is not one.
func languageTag(text string) string {
	tag := strings.ReplaceAll(strings.TrimSpace(text), "_", "-")
	primary, _, _ := strings.Cut(tag, "-")
	if len(primary) < 2 || len(primary) > 3 || len(tag) > 35 || strings.Trim(strings.ToLower(tag), "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
		return ""
	}
	return tag
}
