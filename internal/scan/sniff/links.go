package sniff

import (
	"cmp"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/scan/textenc"
)

const (
	maxPageBytes = 5 << 20
	maxLinks     = 64
)

// Link is a catalog or a feed that a web page points to.
type Link struct {
	URL, Title string
	Kind       Kind
}

// Lower ranks are better.
const (
	rankEntry = iota // The very book that the page is about.
	rankCatalog
	rankFeed
	rankComments
	rankAnchor // Added for a link in the page's text.
)

type rankedLink struct {
	Link
	rank int
}

type finder struct {
	base  *url.URL
	found []rankedLink
}

// Links returns the catalogs and feeds that a page or its Link headers name, best first.
func Links(page io.Reader, contentType string, header http.Header, base *url.URL) []Link {
	f := finder{base: cmp.Or(base, &url.URL{})}
	for _, value := range header.Values("Link") {
		f.readHeader(value)
	}
	f.readPage(textenc.NewReader(io.LimitReader(page, maxPageBytes), contentType))
	slices.SortStableFunc(f.found, func(a, b rankedLink) int { return a.rank - b.rank })
	var links []Link
	for _, found := range f.found {
		links = append(links, found.Link)
	}
	return links
}

type attributes struct{ href, rel, mediaType, title string }

func (a *attributes) set(name, value string) {
	switch value = strings.TrimSpace(value); strings.ToLower(strings.TrimSpace(name)) {
	case "href":
		a.href = value
	case "rel":
		a.rel = strings.ToLower(value)
	case "type":
		a.mediaType = value
	case "title":
		a.title = value
	}
}

func (f *finder) readHeader(value string) {
	for _, field := range splitUnquoted(value, ',') {
		parts := splitUnquoted(field, ';')
		link := attributes{href: strings.Trim(parts[0], " \t<>")}
		for _, part := range parts[1:] {
			name, value, _ := strings.Cut(part, "=")
			if strings.EqualFold(strings.TrimSpace(name), "profile") { // Of a type that lacks its quotes.
				link.mediaType += ";" + part
			}
			link.set(name, strings.Trim(value, ` "`))
		}
		f.add(link, 0)
	}
}

// splitUnquoted splits at each separator outside quotes and angle brackets.
func splitUnquoted(s string, separator byte) []string {
	var parts []string
	var closer byte
	from := 0
	for i := range len(s) {
		switch c := s[i]; {
		case closer != 0:
			if c == closer {
				closer = 0
			}
		case c == '"':
			closer = '"'
		case c == '<':
			closer = '>'
		case c == separator:
			parts, from = append(parts, s[from:i]), i+1
		}
	}
	return append(parts, s[from:])
}

func (f *finder) readPage(page io.Reader) {
	tokens := html.NewTokenizer(page)
	for {
		switch tokens.Next() {
		case html.ErrorToken:
			return
		case html.StartTagToken, html.SelfClosingTagToken:
		default:
			continue
		}
		tag, more := tokens.TagName()
		var link attributes
		for more {
			var name, value []byte
			name, value, more = tokens.TagAttr()
			link.set(string(name), string(value))
		}
		switch string(tag) {
		case "base":
			if base, err := f.base.Parse(link.href); err == nil {
				f.base = base
			}
		case "link":
			f.add(link, 0)
		case "a":
			f.add(link, rankAnchor)
		}
	}
}

func (f *finder) add(link attributes, rank int) {
	target, err := f.base.Parse(link.href)
	if err != nil || link.href == "" || len(f.found) == maxLinks || !leadsToSource(link) {
		return
	}
	kind := OfType(link.mediaType)
	address := target.String()
	switch target.Scheme {
	case "opds":
		kind, address = Catalog, link.href
	case "feed":
		kind, address = Feed, link.href
	case "http", "https":
	default:
		return
	}
	switch {
	case kind == Catalog && strings.Contains(link.mediaType, "entry"):
		rank += rankEntry
	case kind == Catalog:
		rank += rankCatalog
	case kind != Feed:
		return
	case strings.Contains(strings.ToLower(link.title+target.Path), "comments"):
		rank += rankComments
	default:
		rank += rankFeed
	}
	if !slices.ContainsFunc(f.found, func(other rankedLink) bool { return other.URL == address }) {
		f.found = append(f.found, rankedLink{Link{URL: address, Title: link.title, Kind: kind}, rank})
	}
}

// leadsToSource leaves out links that do something, such as to take or return
// a loan, which bear a catalog entry's type.
func leadsToSource(link attributes) bool {
	for rel := range strings.FieldsSeq(link.rel) {
		if strings.Contains(rel, "/acquisition") || strings.HasSuffix(rel, "revoke") ||
			slices.Contains([]string{"borrow", "buy", "search", "edit", "service.post", "meta"}, rel) {
			return false
		}
	}
	return true
}
