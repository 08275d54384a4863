package main

import (
	"context"
	"flag"

	"readersync/cmd/readersync/internal/setup"
)

func removeCommand() command {
	return command{
		name:    "remove",
		args:    "NAME",
		summary: "Stop following a source or a folder; its books stay.",
		example: `readersync remove "Town news"`,
		minArgs: 1, maxArgs: 1,
		define: func(a *app, _ *flag.FlagSet) action {
			return func(ctx context.Context, args []string) error {
				editor, err := a.editorWithWarning()
				if err != nil {
					return err
				}
				removed, err := editor.Remove(ctx, setup.Target{Source: args[0], Folder: args[0]})
				for _, r := range removed {
					what := `"` + r.Name + `"`
					if r.Folder {
						what = "the folder " + what + " and all in it"
					}
					a.say("Removed %s from %s. Books and editions stay.", what, r.File)
				}
				return err
			}
		},
	}
}
