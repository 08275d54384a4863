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
	kind, err := devices.ParseKind(a.device)
	if err != nil {
		return usageError{err}
	}
	host := devices.SystemHost(a.systemRoot)
	if o.Library = a.library; o.Library == "" {
		if o.Library, _, err = devices.Locate(host); err != nil {
			return err
		}
	}
	device, err := devices.Open(devices.Options{Host: host, Library: o.Library, Kind: kind})
	if err != nil {
		return err
	}
	o.Device = device.Info()
	next, err := change(o)
	if err != nil {
		return err
	}
	fmt.Fprintf(a.stdout, "%s the %s at %s.\n%s\n", done, o.Device.Model, plain.Line(o.Library), next)
	return nil
}
