package ui

import (
	"cmp"
	"encoding/base64"
	"errors"
	"html/template"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

const coversPerPage = 60

type shelfView struct {
	Books  []bookView
	Total  int
	Query  string
	Absent absentView
	// Earlier and Later are links to the neighbouring pages, or "".
	Earlier, Later string
	// Busy is set while a sync has the databases.
	Busy  bool
	Error string
}

func (v *visit) shelf() error {
	number, _ := strconv.Atoi(v.query("page"))
	view := v.readShelf(strings.TrimSpace(v.query("q")), number, coversPerPage)
	if !view.Busy && view.Error == "" && v.unusable == nil {
		number, _ = strconv.Atoi(v.query("absent"))
		view.Busy, view.Error = v.readDatabases(func() (err error) {
			view.Absent, err = v.readAbsent(view.Query, number)
			return err
		})
	}
	return v.show(screen{Template: "shelf", Title: "Shelf", Tab: "shelf", Live: view.Busy, Body: view})
}

// readShelf puts the covers into the page itself, so the databases are opened once.
func (v *visit) readShelf(query string, number, perPage int) shelfView {
	view := shelfView{Query: query}
	pageLink := func(n int) string { return "shelf?" + url.Values{"q": {query}, "page": {strconv.Itoa(n)}}.Encode() }
	view.Busy, view.Error = v.readDatabases(func() error {
		return v.engine.Items(v.ctx, func(items []shelf.Item, thumbnail func(string) []byte) {
			items = slices.DeleteFunc(items, func(item shelf.Item) bool {
				return !mentions(query, item.Title, item.Author, item.Name)
			})
			view.Total = len(items)
			last := (len(items) + perPage - 1) / perPage
			if number = max(1, min(number, last)); number > 1 {
				view.Earlier = pageLink(number - 1)
			}
			if number < last {
				view.Later = pageLink(number + 1)
			}
			for _, item := range items[(number-1)*perPage : min(number*perPage, len(items))] {
				book := bookView{Title: v.content(cmp.Or(item.Title, titleOf(item.Name))), Author: v.content(item.Author)}
				if item.Edition {
					book.Author = "News"
				}
				if jpeg := thumbnail(item.Key); jpeg != nil {
					book.Cover = template.URL("data:image/jpeg;base64," + base64.StdEncoding.EncodeToString(jpeg))
				}
				view.Books = append(view.Books, book)
			}
		})
	})
	return view
}

func (v *visit) readDatabases(read func() error) (busy bool, problem string) {
	switch err := v.worker.whileIdle(read); {
	case errors.Is(err, safefile.ErrLocked):
		return true, ""
	case err != nil:
		return false, v.explain(err)
	}
	return false, ""
}

type trashView struct {
	Rows  []trashRow
	Busy  bool
	Error string
}

type trashRow struct{ ID, Title, Name, When, Error string }

func (v *visit) trash() error { return v.showTrash("", nil) }

func (v *visit) showTrash(failedID string, failure error) error {
	var (
		view    trashView
		trashed []shelf.Trashed
	)
	view.Busy, view.Error = v.readDatabases(func() (err error) {
		trashed, err = v.engine.Trash(v.ctx)
		return err
	})
	for _, t := range slices.Backward(trashed) {
		row := trashRow{ID: t.ID, Title: v.content(cmp.Or(t.Title, titleOf(t.Name))), Name: v.content(t.Name), When: v.ago(t.Since)}
		if failure != nil && t.ID == failedID {
			row.Error, failure = v.explain(failure), nil
		}
		view.Rows = append(view.Rows, row)
	}
	if failure != nil {
		view.Error = v.explain(failure)
	}
	return v.show(screen{Template: "trash", Title: "Trash", Tab: "trash", Status: v.formStatus(), Live: view.Busy && failedID == "", Body: view})
}

func (v *visit) restore() error {
	var warnings []string
	id, name := v.posted("id"), ""
	if id == "" {
		return errForgotten
	}
	err := v.worker.whileIdle(func() (err error) {
		if err = v.stillThere(); err == nil {
			name, warnings, err = v.engine.RestoreWithWarnings(v.ctx, id)
		}
		return err
	})
	if err != nil {
		return v.showTrash(id, err)
	}
	return v.goTo("trash", quoted(titleOf(name))+" is back on the shelf. "+v.sentence(strings.Join(warnings, "; ")))
}
