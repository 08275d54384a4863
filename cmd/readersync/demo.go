package main

import (
	"cmp"
	"context"
	"flag"

	"readersync/agent"
	"readersync/internal/demo"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

func demoCommand() command {
	return command{
		name:    "demo",
		summary: "Sync a small built-in catalog and feeds into ./demo-library.",
		example: "readersync demo",
		define: func(a *app, _ *flag.FlagSet) action {
			return func(ctx context.Context, _ []string) error { return a.demo(ctx) }
		},
	}
}

func (a *app) demo(ctx context.Context) error {
	a.library = cmp.Or(a.library, "demo-library")
	a.config = layout.ConfigFile(a.library, a.config)
	if err := safefile.MakeFolder(a.library); err != nil {
		return err
	}
	server, err := demo.Start(a.config, a.now)
	if err != nil {
		return err
	}
	defer server.Close()
	if err := a.sync(ctx, agent.SyncRequest{}, false); err != nil {
		return err
	}
	a.say("The books and the newspaper are in %s.", a.library)
	return nil
}
