package main

import (
	"context"
	"flag"
	"fmt"
	"time"

	"readersync/agent"
	"readersync/internal/plain"
)

func restoreCommand() command {
	return command{
		name: "restore", args: "[NAME]", maxArgs: 1,
		summary: "List the trash, or put a book back from it.",
		example: `readersync restore "The Lighthouse"`,
		define: func(a *app, flags *flag.FlagSet) action {
			asJSON := flags.Bool("json", false, "print the list as JSON")
			return func(ctx context.Context, args []string) error {
				engine, err := a.agent()
				if err != nil {
					return err
				}
				if len(args) == 0 {
					return a.listTrash(ctx, engine, *asJSON)
				}
				name, warnings, err := engine.RestoreWithWarnings(ctx, args[0])
				for _, warning := range warnings {
					fmt.Fprintln(a.stderr, warning)
				}
				if err == nil {
					a.say("Restored %s", name)
				}
				return err
			}
		},
	}
}

func (a *app) listTrash(ctx context.Context, engine *agent.Agent, asJSON bool) error {
	trash, err := engine.Trash(ctx)
	switch {
	case err != nil:
		return err
	case asJSON:
		return a.printJSON(trash)
	case len(trash) == 0:
		fmt.Fprintln(a.stdout, "The trash is empty.")
	}
	for _, item := range trash {
		fmt.Fprintf(a.stdout, "%s  %s\n", item.Since.Local().Format(time.DateOnly), plain.Line(item.Name))
	}
	return nil
}
