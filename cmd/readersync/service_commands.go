package main

import (
	"flag"

	"readersync/agent"
)

func serviceCommands() []command {
	return []command{
		{
			name:    "run",
			summary: "Run the background service, in the foreground.",
			example: "readersync run --library ~/ReaderSync",
			define:  defineRun,
		},
		{
			name:    "service",
			args:    "install|uninstall|start|stop|status|sync",
			summary: "Have the service start at boot, control it, or ask it to sync now.",
			example: "readersync service install",
			minArgs: 1, maxArgs: 1,
			define: defineService,
		},
	}
}

// defineServiceFlags returns what makes the service once the flags are read.
func (a *app) defineServiceFlags(flags *flag.FlagSet) func() (*agent.Service, error) {
	private := flags.String("private", "", "the `DIR` for the service's lock, log and last good OPML file (default: by device)")
	return func() (*agent.Service, error) {
		options, err := a.options()
		if err != nil {
			return nil, err
		}
		return agent.NewService(options, *private)
	}
}
