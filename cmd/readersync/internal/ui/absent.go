package ui

import (
	"context"
	"net/url"
	"strconv"
	"strings"

	"readersync/agent"
	"readersync/shelf"
)

const absentPerPage = 50

// absentView lists what the sources offered and the reader lacks, or has in an older version.
type absentView struct {
	Rows  []absentRow
	Total int
	// Earlier and Later are links to the neighbouring pages, or "".
	Earlier, Later string
}

type absentRow struct {
	Title, Author, Source, Reason string
	State                         shelf.State
	// Button is the label of the button that posts Handle, or "" if a click would change nothing.
	Button, Handle string
}

func buttonFor(state shelf.State) string {
	switch state {
	case shelf.StateDeleted, shelf.StateTrashed:
		return "Bring back"
	case shelf.StateFiltered:
		return "Get"
	case shelf.StateFailed, shelf.StateSkipped:
		return "Try again"
	}
	return ""
}

func (v *visit) readAbsent(query string, number int) (view absentView, err error) {
	number = max(number, 1)
	err = v.engine.List(v.ctx, "", func(book shelf.Offered, _ func() []byte) error {
		author := strings.Join(book.Authors, ", ")
		if book.State == shelf.StateHere || !mentions(query, book.Title, author, book.Path) {
			return nil
		}
		if view.Total++; (view.Total-1)/absentPerPage+1 == number {
			view.Rows = append(view.Rows, absentRow{
				Title: v.content(book.Title), Author: v.content(author), Source: v.content(book.Source), State: book.State,
				Reason: v.advise(book.Reason, book.Step), Button: buttonFor(book.State), Handle: v.offered.put(book),
			})
		}
		return nil
	})
	link := func(n int) string {
		return "shelf?" + url.Values{"q": {query}, "absent": {strconv.Itoa(n)}}.Encode() + "#absent"
	}
	if number > 1 {
		view.Earlier = link(number - 1)
	}
	if number <= (view.Total-1)/absentPerPage {
		view.Later = link(number + 1)
	}
	return view, err
}

func mentions(query string, texts ...string) bool {
	return strings.Contains(strings.ToLower(strings.Join(texts, "\n")), strings.ToLower(query))
}

func (v *visit) bringBack() error {
	book, err := v.offered.get(v.posted("book"))
	if err != nil {
		return err
	}
	return v.start(progressView{Title: "Getting " + quoted(v.content(book.Title))}, func(ctx context.Context, observe func(agent.Event)) (agent.Report, error) {
		return v.engine.Fetch(ctx, agent.FetchRequest{URLs: []string{book.Source}, Book: book.ID, Title: book.Title, Observe: observe})
	})
}
