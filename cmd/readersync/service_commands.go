package main

import (
	"flag"

	"readersync/agent"
	"readersync/devices"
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
		kind, err := devices.ParseKind(a.device)
		if err != nil {
			return nil, usageError{err}
		}
		return agent.NewService(agent.ServiceOptions{
			Library: a.library, Config: a.config, State: a.state, Private: *private,
			Device: kind, Host: devices.SystemHost(a.systemRoot),
		})
	}
}
