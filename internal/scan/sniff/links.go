package sniff

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
)

const maxLinks = 64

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
	WebPage
	base  *url.URL
	found []rankedLink
	// anchor is the link whose text is being read.
	anchor attributes
	// mentions are the links whose longer text speaks of a feed.
	mentions []Link
}

type attributes struct {
	href, src, rel, mediaType, title, name, content string
	// looks are the classes of a link and its icons, and the icons' file names.
	looks string
}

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
	case "alt", "aria-label":
		a.title = cmp.Or(a.title, value)
	case "src":
		a.src = value
	case "class":
		a.looks = value
	case "name":
		a.name = strings.ToLower(value)
	case "content":
		a.content = value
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
	case isForComments(link, target):
		rank += rankComments
	default:
		rank += rankFeed
	}
	if !slices.ContainsFunc(f.found, func(other rankedLink) bool { return other.URL == address }) {
		f.found = append(f.found, rankedLink{Link{URL: address, Title: link.title, Kind: kind}, rank})
	}
}

func isForComments(link attributes, target *url.URL) bool {
	return strings.Contains(strings.ToLower(link.title+target.Path), "comments")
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
