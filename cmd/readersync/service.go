package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"

	"readersync/agent"
	"readersync/internal/plain"
)

// machineCommands put readersync on a reader and run it there.
func machineCommands() []command {
	return []command{installCommand(), uninstallCommand(), runCommand(), serviceCommand(), koreaderCommand(), doctorCommand()}
}

func serviceCommand() command {
	return command{
		name:    "service",
		args:    "install|uninstall|start|stop|status|sync",
		summary: "Have the service start at boot, control it, or ask it to sync now.",
		example: "readersync service install",
		minArgs: 1, maxArgs: 1,
		define: defineService,
	}
}

func defineService(a *app, flags *flag.FlagSet) action {
	newService := a.defineServiceFlags(flags)
	wait := flags.Bool("wait", false, "with sync: wait for the pass and say how it went")
	asJSON := flags.Bool("json", false, "with status: print one JSON object")
	return func(ctx context.Context, args []string) error {
		service, err := newService()
		if err != nil {
			return err
		}
		var done string
		switch args[0] {
		case "install":
			done, err = "The service will start at boot. To start it now: readersync service start", service.Install()
		case "uninstall":
			done, err = "The service is removed. The books stay.", service.Uninstall(ctx)
		case "start":
			done, err = "The service is running.", service.Start(ctx)
		case "stop":
			done, err = "The service is stopped.", service.Stop(ctx)
		case "sync":
			done, err = service.SyncNow(ctx, *wait)
			done = cmp.Or(done, "Syncing in the background.")
		case "status":
			return a.printServiceStatus(service.Status(), *asJSON)
		default:
			return usageErrorf("there is no service action %q; use install, uninstall, start, stop, status or sync", args[0])
		}
		if err == nil {
			a.say("%s", plain.Line(done))
		}
		return err
	}
}

func (a *app) printServiceStatus(status agent.ServiceStatus, asJSON bool) (err error) {
	running, atBoot := "is stopped", "does not start"
	if status.Running {
		running = "is running"
	}
	if status.Installed {
		atBoot = "starts"
	}
	if asJSON {
		err = a.printJSON(status)
	} else {
		fmt.Fprintf(a.stdout, "The service %s, and %s at boot. Its log: %s\n", running, atBoot, plain.Line(status.Log))
	}
	if err == nil && !status.Running {
		return quietExit(exitNothing)
	}
	return err
}
