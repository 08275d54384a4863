package main

import (
	"context"
	"flag"
	"fmt"
)

func statusCommand() command {
	return command{
		name:    "status",
		summary: "Show each source's last result and next run, even during a sync.",
		example: "readersync status --json",
		define: func(a *app, flags *flag.FlagSet) action {
			asJSON := flags.Bool("json", false, "print the result as JSON")
			return func(ctx context.Context, _ []string) error {
				engine, err := a.agent()
				if err != nil {
					return err
				}
				status, err := engine.Status(ctx)
				switch {
				case err != nil:
					return err
				case *asJSON:
					return a.printJSON(status)
				}
				fmt.Fprint(a.stdout, status)
				return nil
			}
		},
	}
}
