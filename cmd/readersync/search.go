package main

import (
	"context"
	"flag"
	"strings"
)

// lookCommands need no library.
func lookCommands() []command {
	return []command{browseCommand(), searchCommand(), inspectCommand(), convertCommand()}
}

func searchCommand() command {
	return command{
		name: "search", args: "URL|NAME [TERMS...]", minArgs: 1, maxArgs: anyNumber,
		summary: "Search a catalog.",
		example: "readersync search https://books.example.org/opds sea stories",
		define: func(a *app, flags *flag.FlagSet) action {
			b := a.newBrowser(flags)
			s := &b.selection
			flags.StringVar(&s.Author, "author", "", "look for `NAME` among the authors, if the catalog can")
			flags.StringVar(&s.Title, "title", "", "look for `WORDS` in the titles, if the catalog can")
			flags.StringVar(&s.Contributor, "contributor", "", "look for `NAME` among the contributors, if the catalog can")
			return func(ctx context.Context, args []string) error {
				if s.Query = strings.TrimSpace(strings.Join(args[1:], " ")); s.Query+s.Author+s.Title+s.Contributor == "" {
					return usageErrorf("there is nothing to search for; give words, or --author, --title or --contributor")
				}
				return b.show(ctx, args[0])
			}
		},
	}
}
