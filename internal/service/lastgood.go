package service

import (
	"path/filepath"

	"readersync/devices"
	"readersync/internal/service/initsystem"
	"readersync/internal/service/supervisor"
)

// LastGood returns where this library's service keeps its copy of the OPML file, or "".
func LastGood(o Options) string {
	var err error
	if o.Library, err = filepath.Abs(o.Library); err != nil || o.Config != "" {
		return ""
	}
	system, private := o.machine()
	if private == "" {
		return ""
	}
	// A reader has one service, and that is for its own storage.
	if system != initsystem.Computer {
		if own, _, err := devices.Locate(o.Host); err != nil || own != o.Library {
			return ""
		}
	}
	return supervisor.Private(private).LastGood()
}
