package service

import (
	"cmp"
	"path/filepath"

	"readersync/internal/service/initsystem"
	"readersync/internal/service/supervisor"
)

// Found is this machine's usual service, as seen by a program that may lie
// anywhere, and so could not start it.
type Found struct {
	supervisor.Private
	// Hooked is set when it starts at boot.
	Hooked bool
}

// Find changes nothing. The service need not be running, or installed.
func Find(o Options) Found {
	if library, err := filepath.Abs(o.Library); err == nil {
		o.Library = library
	}
	system, private := o.machine()
	boot := initsystem.Options{System: system, Root: cmp.Or(o.Host.Root, "/"), Command: []string{"readersync"}}
	if !o.emulated() {
		boot.Exec = runSystemProgram
	}
	registration, err := initsystem.Open(boot)
	return Found{Private: supervisor.Private(private), Hooked: err == nil && registration.Installed()}
}
