package opds

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"net/url"
	"slices"
	"sort"
	"strings"

	"readersync/internal/limits"
	"readersync/internal/plain"
	"readersync/internal/scan/dates"
	"readersync/internal/scan/jsonscan"
	"readersync/internal/scan/sniff"
	"readersync/internal/scan/textenc"
	"readersync/internal/scan/xmlscan"
)

// maxValues keeps what an entry decodes to from being many times its size.
const maxValues = 50_000

var warnManyValues = "an entry has more than " + limits.Count(maxValues, "values") + "; tell the catalog's owner"

var errBadJSON = errors.New("a page of the catalog is not valid JSON; tell the catalog's owner")

type jsonReader struct {
	*jsonscan.Scanner
	page    *Page
	base    *url.URL
	visit   func(Entry) error
	grouped backlog
}

func (p *Page) readJSON(r io.Reader, base *url.URL, visit func(Entry) error) error {
	reader := jsonReader{Scanner: jsonscan.New(r), page: p, base: base, visit: visit}
	err := reader.document()
	switch {
	case errors.Is(err, jsonscan.ErrCut):
		p.warn(warnCut)
	case errors.Is(err, jsonscan.ErrSyntax):
		return errBadJSON
	case err != nil:
		return err
	}
	return reader.grouped.flush(visit)
}

func (r *jsonReader) document() error {
	var own jsonPublication // The feed's own metadata and links, unless it proves to be a lone publication.
	known, isFeed := false, false
	err := r.Object(func(key string) error {
		switch key {
		case "metadata":
			known = true
			_, err := decode(r, &own.Metadata)
			r.page.Title, r.page.Total = plain.Shorten(string(own.Metadata.Title), maxTitle), count(string(own.Metadata.NumberOfItems))
			return err
		case "links":
			known = true
			return decodeEach(r, func(l jsonLink) error {
				own.Links = appendCapped(own.Links, l)
				r.page.addLink(l.wire(r.base))
				return nil
			})
		case "images":
			_, err := decode(r, &own.Images)
			return err
		case "facets":
			return decodeEach(r, r.addFacets)
		case "groups":
			isFeed = true
			return r.Array(r.group)
		case "publications", "navigation", "catalogs":
			isFeed = true
			return r.entries(key, func(e Entry) error {
				r.page.menus = r.page.menus || e.publication
				return r.visit(e)
			})
		case "authentication":
			known, r.page.login = true, true
		}
		return r.Skip()
	})
	if err != nil || isFeed {
		return err
	}
	if !known {
		return errNotCatalog
	}
	if e := own.entry(r.base); len(e.Acquisitions) > 0 {
		r.page.single, e.complete = true, ""
		return r.visit(e)
	}
	return nil
}

// decode reads the next value into v, as far as its shape fits.
func decode[T any](r *jsonReader, v *T) (bool, error) {
	raw, err := r.Raw()
	switch {
	case err != nil:
		return false, err
	case raw == nil:
		r.page.warn(xmlscan.ErrTooLarge.Error())
	case bytes.Count(raw, []byte(",")) > maxValues:
		r.page.warn(warnManyValues)
	case errors.As(json.Unmarshal(raw, v), new(*json.SyntaxError)):
		r.page.warn(errBadJSON.Error())
	default:
		return raw[0] == '{', nil
	}
	return false, nil
}

func decodeEach[T any](r *jsonReader, use func(T) error) error {
	return r.Array(func() error {
		var v T
		if ok, err := decode(r, &v); !ok {
			return err
		}
		return use(v)
	})
}

func (r *jsonReader) entries(key string, visit func(Entry) error) error {
	if key == "navigation" {
		return decodeEach(r, func(l jsonLink) error { return visit(folderEntry(l.wire(r.base))) })
	}
	return decodeEach(r, func(p jsonPublication) error {
		if key == "catalogs" {
			return visit(p.catalog(r.base))
		}
		return visit(p.entry(r.base))
	})
}

// group gives a group's entries, and a folder for the list that it is a taste of.
func (r *jsonReader) group() error {
	hold := func(e Entry) error {
		if e.grouped = true; r.grouped.add(e) {
			return nil
		}
		return r.grouped.flush(r.visit)
	}
	var metadata jsonMetadata
	var whole wireLink
	err := r.Object(func(key string) error {
		switch key {
		case "metadata":
			_, err := decode(r, &metadata)
			return err
		case "links":
			return decodeEach(r, func(l jsonLink) error {
				if slices.Contains(l.Rel, "self") || listTitle(relation(l.Rel)) != "" {
					whole = l.wire(r.base)
				}
				return nil
			})
		case "publications", "navigation":
			return r.entries(key, hold)
		}
		return r.Skip()
	})
	if err != nil || whole.URL == "" {
		return err
	}
	whole.title = cmp.Or(string(metadata.Title), whole.title)
	return hold(folderEntry(whole))
}

func (r *jsonReader) addFacets(group jsonPublication) error {
	for _, l := range group.Links {
		if facet := l.wire(r.base); !acts(facet.Rel) {
			facet.active = slices.Contains(l.Rel, "self")
			facet.Rel, facet.facetGroup = relFacet, string(group.Metadata.Title)
			r.page.addLink(facet)
		}
	}
	return nil
}

func folderEntry(l wireLink) Entry {
	if !acts(l.Rel) && listTitle(l.Rel) == "" {
		l.Rel = "subsection"
	}
	e := Entry{Title: l.title}
	e.finish([]wireLink{l})
	return e
}

// catalog reads an item of a directory of catalogs.
func (p jsonPublication) catalog(base *url.URL) Entry {
	link := wireLink{}
	for _, l := range p.Links {
		if candidate := l.wire(base); link.URL == "" && !acts(candidate.Rel) && sniff.OfType(l.Type) == sniff.Catalog {
			link = candidate
		}
	}
	link.title = string(p.Metadata.Title)
	return folderEntry(link)
}

func (p jsonPublication) entry(base *url.URL) Entry {
	m := p.Metadata
	e := Entry{
		ID:          string(m.Identifier),
		Title:       string(m.Title),
		Summary:     textenc.Plain(string(m.Description)),
		Language:    m.Language.first(),
		publication: true,
	}
	for _, name := range m.Author {
		e.Authors = appendName(e.Authors, name)
	}
	for _, name := range m.Subject {
		e.Categories = appendName(e.Categories, name)
	}
	for _, series := range m.BelongsTo.Series {
		if e.Series == "" {
			e.Series, e.Index = string(series.name), seriesIndex(string(series.position))
		}
	}
	published := e.dated(string(m.Published))
	e.Year = year(published)
	e.Published, _ = dates.Parse(published)
	e.Updated, _ = dates.Parse(string(m.Modified))
	var links []wireLink
	for _, l := range p.Links {
		links = appendCapped(links, l.wire(base))
	}
	images := slices.DeleteFunc(p.Images, func(l jsonLink) bool { return strings.Contains(l.Type, "svg") })
	sort.SliceStable(images, func(i, j int) bool { return images[i].Width > images[j].Width })
	if len(images) > 0 {
		e.Cover, e.Thumbnail = images[0].wire(base).URL, images[len(images)-1].wire(base).URL
	}
	e.finish(links)
	return e
}
