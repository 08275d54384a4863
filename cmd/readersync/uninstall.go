package main

import (
	"context"
	"flag"
	"fmt"

	"readersync/internal/install"
	"readersync/internal/plain"
)

func uninstallCommand() command {
	return command{
		name:    "uninstall",
		summary: "Take the agent off a reader connected by USB, and leave the books.",
		example: "readersync uninstall",
		define: func(a *app, _ *flag.FlagSet) action {
			return func(context.Context, []string) error {
				found, device, err := a.connectedReader()
				if err != nil {
					return err
				}
				o := install.Options{Library: found.Library, Device: device.Info()}
				outcome, err := install.Uninstall(o)
				if err == nil {
					fmt.Fprintf(a.stdout, "Taking readersync off the %s at %s.\n%s\n", o.Device.Model, plain.Line(o.Library), outcome.Next)
				}
				return err
			}
		},
	}
}
