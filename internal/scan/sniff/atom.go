package sniff

import (
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/scan/xmlscan"
)

// enoughEntries without a sign of a catalog make a feed news.
const enoughEntries = 8

// atomKind tells a catalog from news, which share Atom's elements, by their links.
func atomKind(scanner *xmlscan.Scanner, contentType string, catalogHint bool) Kind {
	if OfType(contentType) == Catalog {
		return Catalog
	}
	entries, hasBooks := 0, false
	for entries < enoughEntries {
		token, err := scanner.Next()
		if err != nil {
			break
		}
		name := strings.ToLower(token.Name.Local)
		if token.Kind != xmlscan.Start || name != "link" && name != "entry" {
			continue
		}
		element, err := scanner.Element(token)
		if err != nil {
			break
		}
		if name == "link" {
			if isCatalogsOwnLink(element) {
				return Catalog
			}
			continue
		}
		isCatalog, encloses := judgeEntry(element)
		if isCatalog {
			return Catalog
		}
		hasBooks = hasBooks || encloses
		if !element.Cut {
			entries++
		}
	}
	if catalogHint && (entries == 0 || hasBooks) {
		return Catalog
	}
	return Feed
}

// isCatalogsOwnLink leaves out the link by which a blog advertises a catalog.
func isCatalogsOwnLink(link *xmlscan.Element) bool {
	switch rel := link.Attr("rel"); rel {
	case "start":
		return OfType(link.Attr("type")) != Page
	case "self", "up", "next", "first":
		return OfType(link.Attr("type")) == Catalog
	default:
		return isOPDSRelation(rel)
	}
}

func isOPDSRelation(rel string) bool { return strings.Contains(rel, "://opds-spec.org/") }

func judgeEntry(entry *xmlscan.Element) (isCatalog, enclosesBook bool) {
	toFeed, toPage := false, false
	for link := range entry.Children() {
		if !strings.EqualFold(link.Name.Local, "link") {
			continue
		}
		kind := OfType(link.Attr("type"))
		switch rel := link.Attr("rel"); {
		case isOPDSRelation(rel), rel == "subsection":
			return true, false
		case rel == "enclosure":
			book, _ := format.FromMediaType(link.Attr("type"))
			enclosesBook = enclosesBook || book != ""
		case rel != "" && rel != "alternate":
		case kind == Catalog:
			return true, false
		case kind == Feed, kind == OPML:
			toFeed = true
		default:
			toPage = true
		}
	}
	return toFeed && !toPage, enclosesBook
}

// OfType returns the kind that a media type announces. Plain Atom counts as a
// Feed, though many catalogs go by that type.
func OfType(mediaType string) Kind {
	mediaType = strings.ToLower(mediaType)
	bare, _, _ := strings.Cut(mediaType, ";")
	switch strings.TrimSpace(bare) {
	case "application/opds+json", "application/opds-publication+json":
		return Catalog
	case "application/atom+xml":
		if strings.Contains(mediaType, "opds") || strings.Contains(mediaType, "kind=") {
			return Catalog
		}
		return Feed
	case "application/rss+xml", "application/rdf+xml", "application/feed+json":
		return Feed
	case "text/x-opml", "text/x-opml+xml", "application/opml+xml", "application/x-opml", "application/x-opml+xml", "text/opml":
		return OPML
	case "text/html", "application/xhtml+xml":
		return Page
	}
	return Other
}
