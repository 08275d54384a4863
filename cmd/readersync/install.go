package main

import (
	"context"
	"flag"

	"readersync/internal/install"
)

func installCommand() command {
	return command{
		name:    "install",
		summary: "Put the agent on a reader connected by USB, or update it.",
		example: "readersync install",
		define: func(a *app, flags *flag.FlagSet) action {
			var o install.Options
			flags.StringVar(&o.Package, "package", "", "the reader's ZIP `FILE`, or a folder that holds it (default: beside this program)")
			flags.BoolVar(&o.Jailbroken, "jailbroken", false, "go on with a Kindle that shows no sign of its jailbreak")
			return func(context.Context, []string) error {
				return a.changeReader(o, install.Install, "Copied readersync to")
			}
		},
	}
}
