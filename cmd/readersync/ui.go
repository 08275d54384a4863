package main

import (
	"context"
	"flag"
)

type pageFlags struct {
	port        int
	noBrowser   bool
	packagePath string
}

func uiCommand() command {
	return command{
		name:    "ui",
		summary: "Open a page in your browser that sets up and fills the connected reader.",
		example: "readersync ui",
		define: func(a *app, flags *flag.FlagSet) action {
			var f pageFlags
			flags.IntVar(&f.port, "port", 0, "listen on this `PORT` of 127.0.0.1 (default: any free one)")
			flags.BoolVar(&f.noBrowser, "no-browser", false, "only print the page's address")
			flags.StringVar(&f.packagePath, "package", "", "for Install: the reader's ZIP `FILE`, or a folder that holds it (default: the one that this program carries)")
			return func(ctx context.Context, _ []string) error { return a.servePage(ctx, f) }
		},
	}
}
