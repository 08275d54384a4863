package main

import (
	"context"
	"flag"
	"fmt"
	"path/filepath"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/devices"
	"readersync/internal/install"
	"readersync/internal/plain"
	"readersync/internal/storage/layout"
)

func installCommand() command {
	return command{
		name:    "install",
		summary: "Put the agent on a reader connected by USB, or update it.",
		example: "readersync install",
		define: func(a *app, flags *flag.FlagSet) action {
			named := flags.String("package", "", "the reader's ZIP `FILE`, or a folder that holds it (default: the one that this program carries)")
			jailbroken := flags.Bool("jailbroken", false, "go on with a Kindle that shows no sign of its jailbreak")
			plugin := flags.Bool("koreader", false, "install the plugin for KOReader, and not the agent")
			save := flags.String("save", "", "only write every reader's package into `DIR`, for a reader that shows no drive")
			return func(ctx context.Context, _ []string) error {
				o := install.Options{Packages: install.OwnSource(*named), Jailbroken: *jailbroken}
				if *save != "" {
					return a.savePackages(o.Packages, *save)
				}
				return a.install(ctx, o, *plugin)
			}
		},
	}
}

func (a *app) savePackages(packages install.Source, dir string) error {
	names, err := packages.Save(dir)
	for _, name := range names {
		fmt.Fprintln(a.stdout, plain.Line(filepath.Join(dir, name)))
	}
	return err
}

func (a *app) install(ctx context.Context, o install.Options, plugin bool) error {
	found, device, err := a.connectedReader()
	if err != nil {
		return err
	}
	o.Library, o.Device = found.Library, device.Info()
	change, what := install.Install, "readersync"
	if plugin {
		change, what = install.InstallPlugin, "the plugin"
	}
	outcome, err := change(o)
	if err != nil {
		return err
	}
	a.say("Copied %s to the %s at %s.", what, o.Device.Model, plain.Line(o.Library))
	if outcome.WroteStarter {
		a.say("Add a catalog or a feed with: readersync add URL (or edit %s on the drive).", layout.OPML)
	}
	if report := install.Examine(o); report.KOReader && !report.Plugin {
		a.say("KOReader is on this reader. To have Sync now and today's paper in its menu, run: readersync install --koreader")
	}
	fmt.Fprintln(a.stdout, outcome.Next)
	return a.prepareToSyncAlone(ctx, setup.New(found), device)
}

// prepareToSyncAlone gives the reader a time zone if it has none, and tells of what will hinder it.
func (a *app) prepareToSyncAlone(ctx context.Context, editor *setup.Editor, device devices.Device) error {
	for _, loopback := range editor.Loopbacks(ctx) {
		a.warn("%s: %v", loopback.Name, loopback.Warning())
	}
	if addOn, missing := devices.MissingAddOn(device); missing {
		a.say("%s", addOn)
	}
	_, err := editor.SetZone(ctx)
	return err
}

func (a *app) connectedReader() (agent.Options, devices.Device, error) {
	found, err := a.options()
	if err != nil {
		return found, nil, err
	}
	device, err := devices.Open(devices.Options{Host: found.Host, Library: found.Library, Kind: found.Device})
	return found, device, err
}
