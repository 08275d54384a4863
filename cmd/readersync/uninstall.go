package main

import (
	"context"
	"flag"

	"readersync/internal/install"
)

func uninstallCommand() command {
	return command{
		name:    "uninstall",
		summary: "Take the agent off a reader connected by USB, and leave the books.",
		example: "readersync uninstall",
		define: func(a *app, _ *flag.FlagSet) action {
			return func(context.Context, []string) error {
				return a.changeReader(install.Options{}, install.Uninstall, "Taking readersync off")
			}
		},
	}
}
