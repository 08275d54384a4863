package main

import (
	"context"
	"flag"
)

func exportCommand() command {
	return command{
		name:    "export",
		summary: "Print all that you follow as OPML, without secrets.",
		example: "readersync export > subscriptions.opml",
		define: func(a *app, _ *flag.FlagSet) action {
			return func(ctx context.Context, _ []string) error {
				editor, err := a.editorWithWarning()
				if err != nil {
					return err
				}
				data, err := editor.Export(ctx)
				if err == nil {
					_, err = a.stdout.Write(data)
				}
				return err
			}
		},
	}
}
