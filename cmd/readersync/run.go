package main

import (
	"context"
	"errors"
	"flag"
	"fmt"

	"readersync/agent"
)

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
