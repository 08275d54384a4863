package ui

import (
	"cmp"
	"context"
	"html/template"
	"net/http"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/cmd/readersync/internal/preview"
	"readersync/internal/limits"
	"readersync/internal/picture"
	"readersync/internal/plain"
	"readersync/internal/web"
	"readersync/opds"
)

// listedBook is a catalog's entry, whose links may hold keys.
type listedBook struct {
	entry opds.Entry
	get   web.Getter
	// stop is where it was listed, and at is that stop's id.
	stop *stop
	at   string
}

// bookView is a tile in a grid of covers.
type bookView struct {
	Title, Author string
	// Cover is "" when the tile must make do with the title.
	Cover template.URL
	// ID, Summary and Unavailable are for a catalog's books.
	ID, Summary, Unavailable string
}

func (v *visit) listBooks(here *stop, at string, page preview.CatalogPage) (books []bookView, err error) {
	wanted := opds.Preferences{Formats: here.source.Formats, Borrow: here.source.Borrow, Samples: here.source.Samples}
	if len(wanted.Formats) == 0 {
		info, _, err := v.engine.Device(v.ctx)
		if err != nil {
			return nil, err
		}
		wanted.Formats = info.Formats
	}
	for _, entry := range page.Books {
		book := bookView{
			ID:    v.books.put(listedBook{entry, page.Get, here, at}),
			Title: cmp.Or(v.content(entry.Title), "Untitled"), Author: v.content(strings.Join(entry.Authors, ", ")),
			Summary: plain.Shorten(v.content(entry.Summary), 400),
		}
		if entry.Thumbnail+entry.Cover != "" {
			book.Cover = template.URL("cover?book=" + book.ID)
		}
		if _, err := opds.Choose(entry, wanted); err != nil {
			book.Unavailable = v.explain(err)
		}
		books = append(books, book)
	}
	return books, nil
}

// cover sends a picture of our own making, so that no byte of a server's reaches the browser.
func (v *visit) cover() error {
	book, _ := v.books.get(v.query("book"))
	for _, address := range slices.Compact([]string{book.entry.Thumbnail, book.entry.Cover}) {
		if address == "" {
			continue
		}
		if data, err := v.fetchCover(book, address); err == nil {
			v.w.Header().Set("Content-Type", "image/jpeg")
			v.w.Write(data)
			return nil
		}
	}
	http.NotFound(v.w, v.r)
	return nil
}

func (v *visit) fetchCover(book listedBook, address string) ([]byte, error) {
	response, err := book.get.Get(v.ctx, web.Request{URL: address, NamedBy: book.entry.Page, Accept: "image/jpeg, image/png, image/*", Limit: limits.Picture})
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	fitted, err := v.fitter.JPEG(v.ctx, response.Body, picture.Box{Width: 320, Height: 480, Colour: true})
	return fitted.Data, err
}

func (v *visit) getBook() error {
	book, err := v.books.get(v.posted("book"))
	if err != nil {
		return err
	}
	view := progressView{Title: "Getting " + quoted(v.content(book.entry.Title)), Back: "browse?at=" + book.at}
	return v.start(view, func(ctx context.Context, observe func(agent.Event)) (agent.Report, error) {
		return v.engine.FetchBook(ctx, book.stop.source, book.entry, observe)
	})
}
