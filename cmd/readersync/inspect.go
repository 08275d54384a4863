package main

import (
	"bufio"
	"cmp"
	"context"
	"flag"
	"fmt"

	"readersync/cmd/readersync/internal/preview"
	"readersync/internal/plain"
)

func inspectCommand() command {
	return command{
		name:    "inspect",
		args:    "FILE|URL",
		summary: "Show how one feed, catalog page, OPML file or article is read.",
		example: "readersync inspect --json https://news.example.org/feed",
		minArgs: 1,
		maxArgs: 1,
		define: func(a *app, flags *flag.FlagSet) action {
			asJSON := flags.Bool("json", false, "print one JSON object")
			asArticle := flags.Bool("article", false, "show what an edition would take from a web page")
			var selectors preview.Selectors
			flags.StringVar(&selectors.Select, "select", "", "with --article, take only what this CSS `selector` names")
			flags.StringVar(&selectors.Drop, "drop", "", "with --article, leave out what this CSS `selector` names")
			return func(ctx context.Context, args []string) error {
				switch {
				case *asArticle:
					return a.inspectArticle(ctx, args[0], selectors, *asJSON)
				case selectors != preview.Selectors{}:
					return usageErrorf("--select and --drop apply to a web page; add --article")
				}
				return a.inspect(ctx, args[0], *asJSON)
			}
		},
	}
}

func (a *app) inspect(ctx context.Context, target string, asJSON bool) error {
	client := a.client()
	defer client.Close()
	out := bufio.NewWriterSize(a.stdout, 32<<10)
	var printer inspectionPrinter = inspectionText{out}
	if asJSON {
		printer = newInspectionJSON(out)
	}
	count := 0
	result, err := preview.Inspect(ctx, client, target, func(item preview.InspectedItem) error {
		count++
		return printer.item(item, count)
	})
	// What was printed before a failure is still closed properly.
	if err == nil || count > 0 {
		printer.end(result, count, err)
	}
	return cmp.Or(a.finishInspection(out, result.Warnings), err)
}

func (a *app) finishInspection(out *bufio.Writer, warnings []string) error {
	if err := out.Flush(); err != nil {
		return fmt.Errorf("the result cannot be printed: %w", err)
	}
	for _, warning := range warnings {
		fmt.Fprintf(a.stderr, "Warning: %s\n", plain.Line(warning))
	}
	return nil
}
