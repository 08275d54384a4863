package main

import (
	"context"
	"flag"

	"readersync/agent"
)

// libraryCommands change or show the library.
func libraryCommands() []command {
	return []command{syncCommand(), fetchCommand(), listCommand(), statusCommand(), restoreCommand()}
}

func syncCommand() command {
	return command{
		name: "sync", args: "[NAME...]", maxArgs: anyNumber,
		summary: "Bring in new books and news now, from all sources or the named ones.",
		example: `readersync sync --dry-run "Morning paper"`,
		define: func(a *app, flags *flag.FlagSet) action {
			var request agent.SyncRequest
			flags.BoolVar(&request.DryRun, "dry-run", false, "say what would happen, and change nothing")
			flags.BoolVar(&request.Due, "due", false, "take only the sources whose schedule and server say so")
			flags.BoolVar(&request.ConfirmRemovals, "confirm-removals", false, "let mirror remove most or all of a source's books")
			flags.BoolVar(&request.Background, "background", false, "run as the service does: wait for the battery, and never interrupt the reader")
			flags.StringVar(&request.LastGood, "last-good", "", "keep a copy of a usable OPML file in `FILE`, and use it when the real one is broken")
			asJSON := flags.Bool("json", false, "print the result as JSON")
			return func(ctx context.Context, names []string) error {
				request.Names = names
				return a.sync(ctx, request, *asJSON)
			}
		},
	}
}

func (a *app) sync(ctx context.Context, request agent.SyncRequest, asJSON bool) error {
	if request.Background && !request.DryRun {
		defer a.reportIfAsked(ctx)
	}
	return a.runPass(passOutput{json: asJSON, dryRun: request.DryRun}, func(engine *agent.Agent, observe func(agent.Event)) (agent.Report, error) {
		request.Observe = observe
		return engine.Sync(ctx, request)
	})
}
