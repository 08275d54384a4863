package preview

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"readersync/internal/ebook/format"
	"readersync/internal/limits"
	"readersync/internal/plain"
	"readersync/internal/web"
	"readersync/internal/web/secret"
	"readersync/opds"
)

// CatalogListing is a catalog page as browse and search print it, with no secret.
type CatalogListing struct {
	Title   string         `json:"title"`
	Folders []ListedFolder `json:"folders"`
	Facets  []ListedFacet  `json:"facets"`
	Books   []ListedBook   `json:"books"`
	// Total is the announced number of entries on all pages, or 0.
	Total int `json:"total"`
	// NextPage is the following page's number, or 0.
	NextPage int      `json:"nextPage"`
	Warnings []string `json:"warnings"`
}

// ListedFolder is a link to another list.
type ListedFolder struct {
	Title string `json:"title"`
	// Path is the value of `path` that leads to it.
	Path string `json:"path"`
	URL  string `json:"url"`
}

// ListedFacet is a subset or another order of the list.
type ListedFacet struct {
	ListedFolder
	Group  string `json:"group"`
	Active bool   `json:"active"`
	Count  int    `json:"count"`
}

// ListedBook is a publication, with its formats or the reason why it cannot be had.
type ListedBook struct {
	Title   string   `json:"title"`
	Authors []string `json:"authors"`
	Series  string   `json:"series"`
	Formats []string `json:"formats"`
	// URL is the best link to it, which fetch takes, or "".
	URL         string `json:"url"`
	Unavailable string `json:"unavailable"`
}

// ListCatalog is Browse for the page with the given number, counted from 1.
func ListCatalog(ctx context.Context, client *web.Client, access web.Access, sel opds.Selection, number int) (CatalogListing, error) {
	page, err := Browse(ctx, client, access, sel, "")
	for at := 1; err == nil && at < number; at++ {
		if page.Next == "" {
			return CatalogListing{}, fmt.Errorf("the list has only %s; ask for an earlier one", plain.Count(at, "page"))
		}
		page, err = Browse(ctx, client, access, sel, page.Next)
	}
	if err != nil {
		return CatalogListing{}, err
	}
	secrets := access.Secrets()
	folder := func(title, name, address string) ListedFolder {
		return ListedFolder{Title: secrets.Content(title), Path: secrets.Content(strings.Trim(sel.Path+"/"+name, "/")), URL: secrets.Text(address)}
	}
	listing := CatalogListing{
		Title: secrets.Content(page.Title), Total: page.Total,
		Folders: []ListedFolder{}, Facets: []ListedFacet{}, Books: []ListedBook{}, Warnings: append([]string{}, page.Warnings...),
	}
	if page.Next != "" {
		listing.NextPage = number + 1
	}
	if page.Omitted > 0 {
		listing.Warnings = append(listing.Warnings, fmt.Sprintf("%d more past %s are not shown; search for what you want", page.Omitted, limits.Count(maxBrowsed, "entries")))
	}
	for _, f := range page.Folders {
		listing.Folders = append(listing.Folders, folder(f.Title, f.Title, f.URL))
	}
	for _, f := range page.Facets {
		name := strings.TrimPrefix(f.Group+"/"+f.Title, "/")
		listing.Facets = append(listing.Facets, ListedFacet{folder(f.Title, name, f.URL), f.Group, f.Active, f.Count})
	}
	for _, e := range page.Books {
		listing.Books = append(listing.Books, listedBook(e, secrets))
	}
	return listing, nil
}

func listedBook(e opds.Entry, secrets *secret.Redactor) ListedBook {
	book := ListedBook{Title: secrets.Content(e.Title), Authors: append([]string{}, e.Authors...), Series: secrets.Content(e.Series), Formats: []string{}}
	offers, err := opds.Choose(e, opds.Preferences{Formats: format.All()})
	if err != nil {
		book.Unavailable = err.Error()
		return book
	}
	book.URL = secrets.Text(offers[0].URL)
	for _, offer := range offers {
		if name := string(offer.Format); name != "" && !slices.Contains(book.Formats, name) {
			book.Formats = append(book.Formats, name)
		}
	}
	return book
}
