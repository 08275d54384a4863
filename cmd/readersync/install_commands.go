package main

import (
	"fmt"

	"readersync/devices"
	"readersync/internal/install"
	"readersync/internal/plain"
)

func installCommands() []command { return []command{installCommand(), uninstallCommand()} }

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
