// Package preview shows what a catalog, a feed or an OPML file holds, and writes nothing.
package preview

import (
	"context"
	"errors"

	"readersync/internal/discover"
	"readersync/internal/plain/advice"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
	"readersync/opds"
)

// maxBrowsed bounds the entries of a browsed page, which may be a whole catalog.
const maxBrowsed = 5000

// CatalogPage is one page of a catalog. Its addresses may hold the catalog's keys.
type CatalogPage struct {
	Title string
	// Folders are the page's own, then the lists that it links, such as the shelf.
	Folders []opds.Entry
	Facets  []opds.Facet
	Books   []opds.Entry
	// Omitted counts the entries past the first 5,000.
	Omitted int
	// Total is the announced number of entries on all pages, or 0.
	Total int
	// Next is the address of the following page, or "".
	Next       string
	Searchable bool
	Warnings   []string
	// Get fetches the page's thumbnails with the catalog's login.
	Get web.Getter
}

// Browse lists the page of a catalog that a selection leads to. If next is not
// "", it is an earlier page's Next, and that page is listed instead. The address
// may be that of a web page which leads to a catalog. An error holds no secret.
func Browse(ctx context.Context, client *web.Client, access web.Access, sel opds.Selection, next string) (CatalogPage, error) {
	page, err := browse(ctx, client, access, sel, next)
	return page, access.Secrets().Error(err)
}

func browse(ctx context.Context, client *web.Client, access web.Access, sel opds.Selection, next string) (CatalogPage, error) {
	session, err := discover.NewSession(client, access, sel)
	if err != nil {
		return CatalogPage{}, err
	}
	request := discover.Request(session.Source().String())
	if next != "" {
		request.URL, sel = next, opds.Selection{}
	}
	result := CatalogPage{Get: session}
	first, err := findCatalog(ctx, session, request)
	if err != nil {
		return result, err
	}
	page, err := opds.Browse(ctx, session, first, sel, result.add)
	result.Title, result.Facets, result.Total, result.Next = page.Title, page.Facets, page.Total, page.Next
	result.Searchable, result.Warnings = page.Searchable(), page.Warnings
	listed := make(map[string]bool)
	for _, folder := range result.Folders {
		listed[folder.URL] = true
	}
	for _, list := range page.Lists {
		if !listed[list.URL] {
			result.Folders = append(result.Folders, opds.Entry{Title: list.Title, URL: list.URL, Folder: true})
		}
	}
	return result, err
}

func (p *CatalogPage) add(e opds.Entry) error {
	switch {
	case len(p.Folders)+len(p.Books) == maxBrowsed:
		p.Omitted++
	case e.Folder:
		p.Folders = append(p.Folders, e)
	default:
		p.Books = append(p.Books, e)
	}
	return nil
}

// findCatalog returns the catalog at an address, or the one that the web page there leads to.
func findCatalog(ctx context.Context, session *discover.Session, request web.Request) (*web.Response, error) {
	doc, err := discover.Open(ctx, session, request, true)
	if err != nil || doc.Kind == sniff.Catalog {
		return doc.Response, err
	}
	switch page := discover.ReadPage(doc); {
	case doc.Kind == sniff.Page, page.NamesCatalog():
		doc, _, err = session.Follow(ctx, session, page, discover.Search{OnlyCatalog: true, Attended: true})
		if errors.Is(err, discover.ErrNoSource) {
			err = errNoCatalog
		}
		return doc.Response, err
	case doc.Kind == sniff.Other:
		return nil, errNotCatalog
	}
	return nil, errNews
}

var (
	errNews       = advice.New(advice.AddAsFeed, "the address is that of news, not of a catalog", "readersync inspect shows it")
	errNoCatalog  = advice.New(advice.CheckAddress, "the address is that of a web page which links no catalog", "use the server's OPDS address, which often ends in /opds")
	errNotCatalog = advice.New(advice.CheckAddress, "the server sent something that is not an OPDS catalog", "check the address")
)
