package main

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"strings"

	"readersync/internal/plain"
	"readersync/shelf"
)

func listCommand() command {
	return command{
		name: "list", args: "[NAME]", maxArgs: 1,
		summary: "Show the books that each source offered at its last sync, and what became of them.",
		example: "readersync list Home",
		define: func(a *app, flags *flag.FlagSet) action {
			asJSON := flags.Bool("json", false, "print the list as JSON")
			return func(ctx context.Context, args []string) error {
				engine, err := a.agent()
				if err != nil {
					return err
				}
				out := bufio.NewWriter(a.stdout)
				list := bookList{out: out, json: *asJSON}
				err = engine.List(ctx, strings.Join(args, ""), func(book shelf.Offered, _ func() []byte) error { return list.print(book) })
				if err == nil {
					list.end()
				}
				return cmp.Or(err, out.Flush())
			}
		},
	}
}

// bookList prints as it goes, since a catalog may have tens of thousands of books.
type bookList struct {
	out    io.Writer
	json   bool
	count  int
	source string
}

func (l *bookList) print(book shelf.Offered) error {
	if l.count++; l.json {
		before := ","
		if l.count == 1 {
			before = `{"books": [`
		}
		data, err := json.Marshal(book)
		if err == nil {
			_, err = fmt.Fprintf(l.out, "%s\n  %s", before, data)
		}
		return err
	}
	if book.Source != l.source {
		l.source = book.Source
		fmt.Fprintf(l.out, "%s:\n", plain.Line(book.Source))
	}
	line := book.Title
	if len(book.Authors) > 0 {
		line += ", by " + strings.Join(book.Authors, " and ")
	}
	if detail := cmp.Or(book.Reason, book.Path); detail != "" {
		line += " (" + detail + ")"
	}
	_, err := fmt.Fprintf(l.out, "  %-8s  %s\n", book.State, plain.Line(line))
	return err
}

func (l *bookList) end() {
	switch {
	case l.json && l.count == 0:
		fmt.Fprintln(l.out, `{"books": []}`)
	case l.json:
		fmt.Fprintln(l.out, "\n]}")
	case l.count == 0:
		fmt.Fprintln(l.out, "No books were offered at the last sync. To look again, run readersync sync.")
	}
}
