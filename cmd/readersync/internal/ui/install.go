package ui

import (
	"readersync/devices"
	"readersync/internal/install"
	"readersync/internal/plain/advice"
)

// agentView says whether the reader syncs by itself, and offers to make it.
type agentView struct {
	install.Report
	// Blocked words the obstacle. MayBeJailbroken is set when the owner's word would lift it.
	Blocked         string
	MayBeJailbroken bool
	Error           string
	// AddOn is one that the reader lacks and could use.
	AddOn devices.AddOn
}

func (v *visit) installOptions(info devices.Info) install.Options {
	return install.Options{Library: v.library, Device: info, Packages: v.options.Packages}
}

func (v *visit) agentView(info devices.Info, failure string) agentView {
	view := agentView{Report: install.Examine(v.installOptions(info)), Error: failure}
	if device, err := devices.Open(devices.Options{Host: v.options.Agent.Host, Library: v.library, Kind: info.Kind, Reader: info.Reader}); err == nil {
		view.AddOn, _ = devices.MissingAddOn(device)
	}
	if view.Obstacle != nil {
		view.Blocked, view.MayBeJailbroken = v.explain(view.Obstacle), advice.Of(view.Obstacle).Kind == advice.Jailbreak
	}
	return view
}

func (v *visit) install() error {
	info, _, err := v.engine.Device(v.ctx)
	if err != nil {
		return err
	}
	change, done := install.Install, "readersync was copied to the reader. "
	switch {
	case v.posted("remove") != "":
		change, done = install.Uninstall, ""
	case v.posted("koreader") != "":
		change, done = install.InstallPlugin, "The plugin was copied to the reader. "
	}
	options := v.installOptions(info)
	options.Jailbroken = v.posted("jailbroken") != ""
	outcome, err := change(options)
	if err != nil {
		return v.showHome(v.explain(err))
	}
	if done != "" {
		if _, err := v.editor.SetZone(v.ctx); err != nil {
			return err
		}
		if out := v.editor.Loopbacks(v.ctx); len(out) > 0 {
			done += "It cannot reach " + quoted(out[0].Name) + " until you change that address, as below. "
		}
	}
	return v.goTo("", done+outcome.Next)
}
