// Package agent runs passes: it reads the OPML file, brings each source's books
// and news to the library, and reports what happened.
package agent

import (
	"cmp"
	"context"
	"time"

	"readersync/devices"
	"readersync/internal/config/schedule"
	"readersync/internal/storage/layout"
	"readersync/internal/web"
)

// Options says where an agent works, and with what. Only Library is needed.
type Options struct {
	// Library is the root of the reader's storage, or any folder. Config and
	// State default to readersync.opml and .readersync in it.
	Library, Config, State string
	Device                 devices.Kind
	Host                   devices.Host
	Now                    func() time.Time
	Sleep                  func(context.Context, time.Duration) error
	HTTP                   *web.Client

	// LastGood is the service's copy of the OPML file, which stands in for an emptied one.
	LastGood string

	// beforeStep lets tests fail any step on the storage.
	beforeStep func(step, name string) error
}

// Agent works on one library. It holds nothing open between calls.
type Agent struct{ options Options }

// New returns an agent. It touches no file.
func New(o Options) *Agent {
	o.Config, o.State = layout.ConfigFile(o.Library, o.Config), layout.StateDir(o.Library, o.State)
	o.Device = cmp.Or(o.Device, devices.Auto)
	if o.Host.Root == "" {
		o.Host = devices.SystemHost("/")
	}
	if o.Now == nil {
		o.Now = time.Now
	}
	if o.Sleep == nil {
		o.Sleep = schedule.Sleep
	}
	if o.HTTP == nil {
		o.HTTP = web.New(web.Options{UserAgent: "readersync", Now: o.Now})
	}
	return &Agent{options: o}
}

// UsageError is a request or an OPML file that cannot be used as it is.
type UsageError struct{ Err error }

func (e *UsageError) Error() string { return e.Err.Error() }

func (e *UsageError) Unwrap() error { return e.Err }
