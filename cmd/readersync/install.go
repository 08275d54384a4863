package main

import (
	"context"
	"flag"
	"fmt"

	"readersync/devices"
	"readersync/internal/install"
	"readersync/internal/plain"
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

// changeReader finds the connected reader, changes it and says what to do next.
func (a *app) changeReader(o install.Options, change func(install.Options) (string, error), done string) error {
	found, err := a.options()
	if err != nil {
		return err
	}
	device, err := devices.Open(devices.Options{Host: found.Host, Library: found.Library, Kind: found.Device})
	if err != nil {
		return err
	}
	o.Library, o.Device = found.Library, device.Info()
	next, err := change(o)
	if err != nil {
		return err
	}
	fmt.Fprintf(a.stdout, "%s the %s at %s.\n%s\n", done, o.Device.Model, plain.Line(o.Library), next)
	return nil
}
