package main

import (
	"context"
	"errors"
	"flag"
	"strconv"
	"strings"

	"readersync/agent"
)

func fetchCommand() command {
	return command{
		name: "fetch", args: "[URL|NAME...]", maxArgs: anyNumber,
		summary: "Get a catalog, entry, feed, web page, book or archive now. With no URL, sync.",
		example: "readersync fetch --limit 5 https://books.example.org/opds",
		define: func(a *app, flags *flag.FlagSet) action {
			var request agent.FetchRequest
			flags.Func("limit", "take at most `N` books or stories, or all", func(value string) (err error) {
				request.Limit, err = parseLimit(value)
				return err
			})
			flags.Func("title", "take just the book with this `TEXT` as its title, or in it", func(value string) error {
				if request.Title = strings.TrimSpace(value); request.Title == "" {
					return errors.New("it takes a book's title")
				}
				return nil
			})
			flags.StringVar(&request.Path, "path", "", "`TITLES` to follow down the catalog, joined by /")
			flags.StringVar(&request.User, "user", "", "log in as `NAME`, or NAME:PASSWORD")
			flags.StringVar(&request.Password, "password", "", "the `PASSWORD` for --user")
			flags.BoolVar(&request.Borrow, "borrow", false, "follow borrow links, which takes loans")
			asJSON := flags.Bool("json", false, "print the result as JSON")
			return func(ctx context.Context, urls []string) error {
				if len(urls) == 0 && request.Title != "" {
					return &agent.UsageError{Err: errors.New("--title needs a source's name or address; readersync list shows both")}
				}
				if len(urls) == 0 {
					return a.sync(ctx, agent.SyncRequest{}, *asJSON)
				}
				if request.URLs = urls; request.Password == "" {
					request.User, request.Password, _ = strings.Cut(request.User, ":")
				}
				return a.runPass(passOutput{json: *asJSON}, func(engine *agent.Agent, observe func(agent.Event)) (agent.Report, error) {
					request.Observe = observe
					return engine.Fetch(ctx, request)
				})
			}
		},
	}
}

func parseLimit(value string) (int, error) {
	if strings.EqualFold(value, "all") {
		return anyNumber, nil
	}
	limit, err := strconv.Atoi(value)
	if err != nil || limit < 1 {
		return 0, errors.New("it takes a number from 1 up, or all")
	}
	return limit, nil
}
