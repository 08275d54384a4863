package main

import (
	"context"
	"errors"
	"flag"
	"fmt"

	"readersync/agent"
)

func runCommand() command {
	return command{
		name:    "run",
		summary: "Run the background service, in the foreground.",
		example: "readersync run --library ~/ReaderSync",
		define:  defineRun,
	}
}

func defineRun(a *app, flags *flag.FlagSet) action {
	newService := a.defineServiceFlags(flags)
	return func(ctx context.Context, _ []string) error {
		service, err := newService()
		if err != nil {
			return err
		}
		err = service.Run(ctx, a.stderr)
		if errors.Is(err, agent.ErrServiceRunning) {
			fmt.Fprintln(a.stderr, "readersync:", err)
			return quietExit(exitLocked)
		}
		return err
	}
}

// defineServiceFlags returns what makes the service once the flags are read.
func (a *app) defineServiceFlags(flags *flag.FlagSet) func() (*agent.Service, error) {
	private := flags.String("private", "", "the `DIR` for the service's lock, log and last good OPML file (default: by device)")
	return func() (*agent.Service, error) {
		options, err := a.options()
		if err != nil {
			return nil, err
		}
		return agent.NewService(options, *private)
	}
}
