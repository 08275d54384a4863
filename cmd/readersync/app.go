package main

import (
	"encoding/json"
	"fmt"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/devices"
	"readersync/internal/plain"
	"readersync/internal/web"
)

func (a *app) client() *web.Client {
	return web.New(web.Options{UserAgent: "readersync/" + version + " (OPDS and feed client for e-ink readers)", Now: a.now})
}

// options settles which library is meant, and says so unless it was named.
func (a *app) options() (agent.Options, error) {
	kind, err := devices.ParseKind(a.device)
	if err != nil {
		return agent.Options{}, usageError{err}
	}
	host, library := devices.SystemHost(a.systemRoot), a.library
	if library == "" {
		var why string
		if library, why, err = devices.Locate(host); err != nil {
			return agent.Options{}, err
		}
		fmt.Fprintf(a.stderr, "Library: %s (%s)\n", plain.Line(library), plain.Line(why))
	}
	return agent.Options{Library: library, Config: a.config, State: a.state, Device: kind, Host: host, Now: a.now, HTTP: a.client()}, nil
}

func (a *app) agent() (*agent.Agent, error) {
	options, err := a.options()
	if err != nil {
		return nil, err
	}
	return agent.New(options), nil
}

func (a *app) editor() (*setup.Editor, error) {
	options, err := a.options()
	return setup.New(options), err
}

func (a *app) printJSON(v any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}
