package opds

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/identity"
	"readersync/internal/plain"
	"readersync/internal/scan/sniff"
)

const (
	relPrefix        = "http://opds-spec.org/"
	relAcquisition   = relPrefix + "acquisition"
	relOpenAccess    = relAcquisition + "/open-access"
	relBorrow        = relAcquisition + "/borrow"
	relBuy           = relAcquisition + "/buy"
	relSample        = relAcquisition + "/sample"
	relSubscribe     = relAcquisition + "/subscribe"
	relShelf         = relPrefix + "shelf"
	relSubscriptions = relPrefix + "subscriptions"
	relNew           = relPrefix + "sort/new"
	relCrawlable     = relPrefix + "crawlable"
	relFacet         = relPrefix + "facet"
	relEnclosure     = "enclosure"

	maxURL = 4 << 10
)

// wireLink is a link as either version of the protocol gives it.
type wireLink struct {
	Acquisition
	title, facetGroup string
	active            bool
	count             int
}

func (l wireLink) link(page string) Link {
	return Link{Title: plain.Shorten(l.title, maxTitle), URL: l.URL, rel: l.Rel, mediaType: l.Type, page: page}
}

// usable leaves out links to nowhere, and addresses that no server would take.
func (l wireLink) usable() bool {
	return l.URL != "" && (len(l.URL) <= maxURL || strings.HasPrefix(l.URL, "data:image/"))
}

// relation returns the one of a link's relations that decides what it does,
// in its long form. One that costs something outweighs the others.
func relation(rels []string) string {
	best, bestWeight := "", -1
	for _, rel := range rels {
		rel = longRelation(rel)
		weight := 0
		switch {
		case rel == relAcquisition, rel == relOpenAccess:
			weight = 2
		case acts(rel):
			weight = 3
		case strings.HasPrefix(rel, relPrefix), rel == "next":
			weight = 1
		}
		if weight > bestWeight {
			best, bestWeight = rel, weight
		}
	}
	return best
}

func longRelation(rel string) string {
	switch rel = strings.ToLower(rel); rel {
	case "acquisition":
		return relAcquisition
	case "download":
		return relOpenAccess
	case "borrow", "buy", "subscribe":
		return relAcquisition + "/" + rel
	case "preview":
		return relSample
	}
	if rest, ok := strings.CutPrefix(rel, "https://opds-spec.org/"); ok {
		return relPrefix + rest
	}
	return rel
}

// acts reports whether following such a link may do more than show a page.
func acts(rel string) bool {
	return strings.HasPrefix(rel, relAcquisition) || strings.HasSuffix(rel, "revoke")
}

// listTitle names the lists that a relation leads to, and is "" for other relations.
func listTitle(rel string) string {
	switch rel {
	case relShelf:
		return "Shelf"
	case relSubscriptions:
		return "Subscriptions"
	case relNew:
		return "New"
	case relPrefix + "sort/popular":
		return "Popular"
	case relPrefix + "featured":
		return "Featured"
	case relPrefix + "recommended":
		return "Recommended"
	case relCrawlable:
		return "Complete catalog"
	}
	return ""
}

func bareType(mediaType string) string {
	bare, _, _ := strings.Cut(mediaType, ";")
	return strings.ToLower(strings.TrimSpace(bare))
}

// isDocument reports whether the type may be that of a catalog's feed or entry.
func isDocument(mediaType string) bool {
	return sniff.OfType(mediaType) == sniff.Catalog || bareType(mediaType) == "application/atom+xml"
}

func isEntryDocument(mediaType string) bool {
	return isDocument(mediaType) && (strings.Contains(mediaType, "entry") || strings.Contains(mediaType, "publication"))
}

// isNews reports whether the type is surely that of a news feed or a list of them.
func isNews(mediaType string) bool {
	kind := sniff.OfType(mediaType)
	return kind == sniff.OPML || kind == sniff.Feed && !isDocument(mediaType)
}

func (p *Page) addLink(l wireLink) {
	if !l.usable() {
		return
	}
	switch l.Rel {
	case "self":
		p.self, p.acquisition = l.URL, p.acquisition || strings.Contains(l.Type, "kind=acquisition")
	case "start":
		p.start = l.URL
	case "up":
		p.up = l.URL
	case "next":
		if p.Next == "" || isDocument(l.Type) {
			// Kavita escapes the separator twice.
			p.Next = strings.ReplaceAll(l.URL, "&amp;", "&")
		}
	case "search":
		if sniff.OfType(l.Type) != sniff.Page {
			p.searches = appendCapped(p.searches, l.link(p.url))
		}
	case relFacet, "http://www.feedbooks.com/opds/facet":
		p.Facets = appendCapped(p.Facets, Facet{Link: l.link(p.url), Group: plain.Shorten(l.facetGroup, maxTitle), Active: l.active, Count: l.count})
	default:
		kind := sniff.OfType(l.Type)
		if title := listTitle(l.Rel); title != "" && kind != sniff.Page {
			l.title = cmp.Or(l.title, title)
			p.Lists = appendCapped(p.Lists, l.link(p.url))
		} else if kind == sniff.OPML && !acts(l.Rel) {
			p.newsLists = appendCapped(p.newsLists, l.link(p.url))
		}
	}
}

// finish sorts an entry's links by their use, and fills what the server left out.
func (e *Entry) finish(links []wireLink) {
	links = slices.DeleteFunc(links, func(l wireLink) bool { return !l.usable() })
	var enclosures []Acquisition
	var self string
	for _, l := range links {
		switch l.Rel {
		case relPrefix + "image/thumbnail", relPrefix + "thumbnail", "x-stanza-cover-image-thumbnail":
			e.Thumbnail = betterPicture(e.Thumbnail, l)
		case relPrefix + "image", relPrefix + "cover", "x-stanza-cover-image":
			e.Cover = betterPicture(e.Cover, l)
		case relEnclosure:
			if book, _ := format.FromMediaType(l.Type); book != "" {
				enclosures = append(enclosures, l.Acquisition)
			}
		case "self":
			self = l.URL
		case "related":
			if e.Series == "" {
				e.Series, e.Index = seriesInLink(l)
			}
		default:
			if strings.HasPrefix(l.Rel, relAcquisition) {
				e.Acquisitions = append(e.Acquisitions, l.Acquisition)
			}
		}
	}
	if len(e.Acquisitions) == 0 {
		e.Acquisitions = enclosures
	}
	e.findTargets(links)
	e.publication = !e.Folder && (e.publication || len(e.Acquisitions) > 0 || e.complete != "" || len(e.Authors) > 0)
	e.Title, e.Summary = plain.Shorten(e.Title, maxTitle), plain.Shorten(e.Summary, maxSummary)
	if e.Series = plain.Shorten(e.Series, maxTitle); e.Series == "" {
		e.Index = ""
	}
	if e.ID == "" {
		e.ID = cmp.Or(identity.Unsigned(cmp.Or(self, e.firstLink())), "title:"+e.Title+"/"+strings.Join(e.Authors, ","))
	}
}

// findTargets looks for the pages that the entry leads to. An address that the
// entry also gives for borrowing, buying or returning is not one.
func (e *Entry) findTargets(links []wireLink) {
	var acting []string
	for _, l := range links {
		if acts(l.Rel) {
			acting = append(acting, l.URL)
		}
	}
	for _, l := range links {
		alternate := l.Rel == "" || l.Rel == "alternate"
		switch {
		case slices.Contains(acting, l.URL):
			continue
		case isEntryDocument(l.Type) && (alternate || l.Rel == "subsection" || l.Rel == "self" && e.publication):
			e.complete = cmp.Or(e.complete, l.URL)
		case len(e.Acquisitions) == 0 && !e.publication && e.leadsOn(l) && (!e.Folder || e.target.rel == "related"):
			e.Folder, e.target = true, l.link("")
		}
		if alternate {
			e.URL = cmp.Or(e.URL, l.URL)
		}
	}
	if e.Folder = e.Folder && e.complete == ""; e.Folder {
		e.URL, e.target.Title = e.target.URL, plain.Shorten(e.Title, maxTitle)
		e.target.tags = plain.Shorten(strings.Join(e.Categories, "\n"), maxTitle)
	}
}

func (e *Entry) leadsOn(l wireLink) bool {
	toFeed := isDocument(l.Type) || isNews(l.Type)
	switch l.Rel {
	case "", "alternate", "collection", "section", "contents", "start":
		return toFeed || l.Rel == "" && strings.HasSuffix(bareType(l.Type), "/xml")
	case "related": // On a book, this leads to other books.
		return toFeed && len(e.Authors) == 0
	}
	leads := l.Rel == "subsection" || listTitle(l.Rel) != "" || strings.HasPrefix(l.Rel, relPrefix+"sort/")
	return leads && sniff.OfType(l.Type) != sniff.Page
}

// betterPicture keeps the first picture that is not a drawing.
func betterPicture(current string, l wireLink) string {
	if current != "" || strings.Contains(l.Type, "svg") {
		return current
	}
	return l.URL
}

// number reads a count or a size, and gives 0 for anything else.
func number(text string) int64 {
	n, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
	if err != nil {
		return 0
	}
	return max(n, 0)
}

func count(text string) int { return int(min(number(text), 1<<31-1)) }

func year(date string) int { return count(date[:min(len(date), 4)]) }

// dated returns a date of publication, or "" for the year 101, by which calibre's libraries say that there is none.
func (e *Entry) dated(date string) string {
	if strings.HasPrefix(strings.TrimLeft(date, " 0"), "101-") {
		e.Undated = true
		return ""
	}
	return date
}

// price words an amount, and is "" for what is free.
func price(amount, currency string) string {
	if strings.Trim(amount, "0., ") == "" {
		return ""
	}
	return plain.Shorten(strings.TrimSpace(amount+" "+currency), 24)
}
