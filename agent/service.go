package agent

import (
	"context"
	"io"

	"readersync/internal/service"
	"readersync/internal/service/supervisor"
)

// ErrServiceRunning means that a service for this library is running already.
var ErrServiceRunning = supervisor.ErrRunning

// Service is the background service for one library. It starts the running
// program for each pass, so only the readersync command can use it.
type Service struct{ service *service.Service }

// ServiceStatus is what `service status` shows.
type ServiceStatus struct {
	Installed bool   `json:"installed"`
	Running   bool   `json:"running"`
	Library   string `json:"library"`
	Log       string `json:"log"`
}

// NewService works out the service's paths, and touches none of them. Of the
// options it uses those that have a flag. Private is the folder for the lock,
// the log and the last good OPML file, or "" for the machine's usual one.
func NewService(o Options, private string) (*Service, error) {
	s, err := service.New(service.Options{Library: o.Library, Config: o.Config, State: o.State, Device: o.Device, Host: o.Host}, private)
	if err != nil {
		return nil, err
	}
	return &Service{service: s}, nil
}

// Run serves until ctx ends, copying the log to echo. It is meant to be all
// that the process does.
func (s *Service) Run(ctx context.Context, echo io.Writer) error { return s.service.Run(ctx, echo) }

// Status tells whether the service runs, and whether it starts at boot.
func (s *Service) Status() ServiceStatus { return ServiceStatus(s.service.Status()) }

// Install makes the service start at boot. It does not start it now.
func (s *Service) Install() error { return s.service.Install() }

// Uninstall stops the service and removes its boot hook and its own files.
func (s *Service) Uninstall(ctx context.Context) error { return s.service.Uninstall(ctx) }

// Start starts the service in the background, unless it runs already.
func (s *Service) Start(ctx context.Context) error { return s.service.Start(ctx) }

// Stop ends the service and its pass, however it was started.
func (s *Service) Stop(ctx context.Context) error { return s.service.Stop(ctx) }

// SyncNow has the service sync every source, and starts it if need be. With
// wait, it returns one line on how the pass went.
func (s *Service) SyncNow(ctx context.Context, wait bool) (string, error) {
	return s.service.SyncNow(ctx, wait)
}
