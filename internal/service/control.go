package service

import (
	"context"

	"readersync/internal/service/initsystem"
)

// Status is how the service stands.
type Status struct {
	Installed, Running bool
	Library, Log       string
}

// Status tells whether the service runs, and whether it starts at boot.
func (s *Service) Status() Status {
	registration, err := initsystem.Open(s.boot)
	return Status{
		Installed: err == nil && registration.Installed(),
		Running:   s.supervised.Private.Running(),
		Library:   s.supervised.Library,
		Log:       s.supervised.Private.Log(),
	}
}

// Install makes the service start at boot. It does not start it now.
func (s *Service) Install() error { return s.tellInit((*initsystem.Registration).Install) }

// Uninstall stops the service and removes its boot hook and its own files.
func (s *Service) Uninstall(ctx context.Context) error {
	if err := s.Stop(ctx); err != nil {
		return err
	}
	if err := s.tellInit((*initsystem.Registration).Uninstall); err != nil {
		return err
	}
	return s.supervised.Private.Clear()
}

// Start starts the service in the background, unless it runs already.
func (s *Service) Start(ctx context.Context) error {
	if s.supervised.Private.Running() {
		return nil
	}
	if err := s.tellInit((*initsystem.Registration).Start); err != nil {
		return err
	}
	return s.supervised.Private.AwaitStart(ctx)
}

// Stop ends the service and its pass, however it was started.
func (s *Service) Stop(ctx context.Context) error {
	if registration, err := initsystem.Open(s.boot); err == nil {
		if err := registration.Stop(); err != nil {
			return err
		}
	}
	return s.supervised.Private.Stop(ctx)
}

// SyncNow has the service sync every source, and starts it if need be. With
// wait, it returns one line on how the pass went.
func (s *Service) SyncNow(ctx context.Context, wait bool) (string, error) {
	if err := s.Start(ctx); err != nil {
		return "", err
	}
	if err := s.supervised.Private.SyncNow(); err != nil || !wait {
		return "", err
	}
	return s.supervised.Private.AwaitAnswer(ctx)
}

func (s *Service) tellInit(step func(*initsystem.Registration) error) error {
	registration, err := initsystem.Open(s.boot)
	if err != nil {
		return err
	}
	return step(registration)
}
