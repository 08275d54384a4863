// Package discover finds the catalog or feed that an address stands for: at the
// address itself, behind a login that the server never asks for, or from the
// web page that is there. sync, fetch, browse and add all go this way.
package discover

import (
	"context"
	"io"
	"slices"
	"strings"

	"readersync/internal/limits"
	"readersync/internal/plain/advice"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
	"readersync/opds"
)

// ErrNoSource says that a web page leads to no catalog or feed.
var ErrNoSource = advice.New(advice.CheckAddress, "its address gave a web page that leads to no catalog or feed",
	"look on the site for its OPDS or RSS address, and check whether the Wi-Fi wants you to sign in")

// Document is a response whose kind is known, and whose body is still whole.
type Document struct {
	*web.Response
	Kind sniff.Kind
}

// Request asks for something that may be a catalog, a feed or a web page.
func Request(url string) web.Request {
	return web.Request{URL: url, Accept: opds.Accept, Limit: limits.Document}
}

// Open makes a request and identifies its answer.
func Open(ctx context.Context, get web.Getter, request web.Request, catalogHint bool) (Document, error) {
	response, err := get.Get(ctx, request)
	if page, query, _ := strings.Cut(request.URL, "?"); web.KindOf(err) == web.NotFound && strings.HasSuffix(page, "/") && strings.Contains(query, calibreLibrary) {
		request.URL = page // As a browser asks for it, with the library in the fragment.
		response, err = get.Get(ctx, request)
	}
	if opds.IsEmptyList(request.URL, err) {
		return emptyList(request.URL)
	}
	if err != nil {
		return Document{}, err
	}
	return Identify(response, catalogHint)
}

// emptyList is the catalog that calibre means by its 404 for a list with no books.
func emptyList(address string) (Document, error) {
	u, err := web.Normalize(address)
	if err != nil {
		return Document{}, err
	}
	u.User = nil
	return Document{&web.Response{URL: u, Body: io.NopCloser(strings.NewReader("<feed/>"))}, sniff.Catalog}, nil
}

// Identify tells what a response holds. It closes the response if it fails.
func Identify(response *web.Response, catalogHint bool) (Document, error) {
	kind, body, err := sniff.Body(response.Body, response.ContentType, catalogHint)
	if err != nil {
		return Document{}, err
	}
	response.Body = body
	return Document{response, kind}, nil
}

// IsSource reports whether the document is a catalog or a feed.
func (d Document) IsSource() bool { return d.Kind == sniff.Catalog || d.Kind == sniff.Feed }

// Page is a web page that has been read.
type Page struct {
	sniff.WebPage
	response *web.Response
	// server is the book server that the page seems to belong to, or nil.
	server *server
}

// ReadPage reads and closes a document that is no source. Of anything but a web page, only the header can name one.
func ReadPage(d Document) Page {
	defer d.Body.Close()
	var body io.Reader = d.Body
	// calibre's page is megabytes of script, and names nothing.
	if d.Kind != sniff.Page || web.IsCalibre(d.Header) {
		body = io.MultiReader()
	}
	page := Page{WebPage: sniff.ReadPage(body, d.ContentType, d.Header, d.URL), response: d.Response}
	page.server = serverOf(page)
	return page
}

// NamesCatalog reports whether the page links a catalog.
func (p Page) NamesCatalog() bool { return slices.ContainsFunc(p.Links, isCatalog) }

// IsServers reports whether the page seems to be a book server's own.
func (p Page) IsServers() bool { return p.server != nil }

// isApplication reports whether the page has a form for a password, or no links at all until its script has run.
func (p Page) isApplication() bool { return p.AsksPassword || p.Anchors == 0 && len(p.Assets) > 0 }

func isCatalog(l sniff.Link) bool { return l.Kind == sniff.Catalog }

// Search says what to look for from a page.
type Search struct {
	// Catalog prefers a catalog to a feed, and OnlyCatalog takes nothing else.
	Catalog, OnlyCatalog bool
	// Attended says that someone will see the result. Unattended, the search
	// keeps beneath the address, so that a source which fails for a day is not
	// replaced by another of its site.
	Attended bool
	// Undeclared passes over the links that the page declares, once one has proved dead.
	Undeclared bool
}

// Found is a catalog or a feed that a page leads to.
type Found struct {
	sniff.Link
	// Tried marks one that the page does not declare, and that has answered.
	Tried bool
}

// Sources returns what the page at the session's address leads to, best first,
// or else an error. Those that the page declares are taken on trust. Others are
// tried: on the page's own origin, and last its visible links to other servers.
func (s *Session) Sources(ctx context.Context, page Page, search Search) ([]Found, error) {
	search.Catalog = search.Catalog || search.OnlyCatalog
	if search.Undeclared {
		page.Links = nil
	}
	var declared []Found
	for _, link := range page.Links {
		if isCatalog(link) || !search.OnlyCatalog {
			declared = append(declared, Found{Link: link})
		}
	}
	t := newTrial(s, page, search)
	if t.isGuestsDetour() {
		if found, err := t.tryAsMember(ctx); len(found) > 0 || err != nil {
			return found, err
		}
	}
	wantsMore := !page.NamesCatalog() && (search.Catalog || page.IsServers())
	if len(declared) > 0 && !wantsMore {
		return declared, nil
	}
	t.search.OnlyCatalog = search.OnlyCatalog || len(declared) > 0
	found, err := t.run(ctx)
	if len(declared) > 0 && web.KindOf(err) != web.Login {
		return append(found, declared...), nil
	}
	return found, err
}

// Follow opens, through get, the best source that a page leads to.
func (s *Session) Follow(ctx context.Context, get web.Getter, page Page, search Search) (Document, Found, error) {
	all, err := s.Sources(ctx, page, search)
	if err != nil {
		return Document{}, Found{}, err
	}
	wantsCatalog := search.Catalog || search.OnlyCatalog || page.IsServers()
	best := all[max(0, slices.IndexFunc(all, func(f Found) bool { return isCatalog(f.Link) == wantsCatalog }))]
	request := Request(best.URL)
	request.NamedBy = page.response.URL.String()
	doc, err := Open(ctx, get, request, isCatalog(best.Link))
	if IsDead(err) && !best.Tried {
		search.Undeclared = true
		if doc, other, err := s.Follow(ctx, get, page, search); err == nil {
			return doc, other, nil
		}
	}
	if err == nil && !doc.IsSource() {
		_ = doc.Body.Close()
		return Document{}, best, ErrNoSource
	}
	return doc, best, err
}

// IsDead reports whether a link's failure says that nothing is there.
func IsDead(err error) bool { return web.KindOf(err) == web.NotFound || web.KindOf(err) == web.Gone }
