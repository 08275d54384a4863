// Package service runs readersync unattended: it works out the background
// service's paths on each machine, and starts, stops and asks it.
package service

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"readersync/devices"
	"readersync/internal/service/initsystem"
	"readersync/internal/service/process"
	"readersync/internal/service/supervisor"
	"readersync/internal/storage/layout"
)

// Service is the background service for one library. It starts the running
// program for each pass, so only the readersync command can use it.
type Service struct {
	supervised supervisor.Options
	boot       initsystem.Options
}

// Options are the agent's that have a flag.
type Options struct {
	Library, Config, State string
	Device                 devices.Kind
	Host                   devices.Host
}

// New works out the service's paths, and touches none of them. Private is the
// folder for the lock, the log and the last good OPML file, or "" for the machine's usual one.
func New(o Options, private string) (*Service, error) {
	self, err := process.Self()
	if err != nil {
		return nil, err
	}
	// The service works from the root folder, so that it holds no other.
	for _, path := range []*string{&o.Library, &o.Config, &o.State, &private} {
		if *path != "" {
			if *path, err = filepath.Abs(*path); err != nil {
				return nil, err
			}
		}
	}
	system, usual := o.machine()
	if private = cmp.Or(private, usual); private == "" {
		return nil, errors.New("there is no home folder for the service's log; name a folder with --private")
	}
	s := &Service{
		supervised: supervisor.Options{
			Library:  o.Library,
			Config:   layout.ConfigFile(o.Library, o.Config),
			Private:  supervisor.Private(private),
			OnReader: system != initsystem.Computer,
			Exported: system != initsystem.Computer && system != initsystem.Remarkable,
			Sync:     slices.Concat(self, []string{"sync"}, o.flags()),
		},
		boot: initsystem.Options{
			System: system, Root: cmp.Or(o.Host.Root, "/"),
			Command: slices.Concat(launcher(self), []string{"run", "--private", private}, o.flags()),
		},
	}
	// What the service watches for does not depend on the owner's reading app.
	if reader, err := devices.Open(devices.Options{Host: o.Host, Library: o.Library, Kind: o.Device, Reader: "stock"}); err == nil && reader.Info().OnDevice {
		s.supervised.Reader = devices.Attend(reader)
	}
	if !o.emulated() {
		s.boot.Exec = runSystemProgram
	}
	for _, held := range []string{self[len(self)-1], private} {
		if relative, err := filepath.Rel(o.Library, held); s.supervised.Exported && err == nil && filepath.IsLocal(relative) {
			return nil, fmt.Errorf("%q is on the reader's storage, which the service must not hold during USB use; move it to the system partition or /tmp", held)
		}
	}
	return s, nil
}

// launcher is what starts the program at boot. One that a package runs from
// memory is gone by then, so the package names the script that fetches it.
func launcher(self []string) []string {
	if script := os.Getenv("READERSYNC_LAUNCHER"); script != "" {
		return []string{script}
	}
	return self
}

func (o Options) emulated() bool { return o.Host.Root != "" && o.Host.Root != "/" }

// machine returns how this machine boots, and the service's default folder on it.
func (o Options) machine() (system initsystem.System, private string) {
	kind, _ := devices.Detect(o.Host)
	// On a real PC, Device names a connected reader and not the machine.
	if kind == devices.Generic && o.emulated() {
		kind = o.Device
	}
	under := func(path string) string { return filepath.Join(cmp.Or(o.Host.Root, "/"), path) }
	switch kind {
	case devices.Kobo:
		return initsystem.KoboAt(under("")), under("usr/local/readersync")
	case devices.Kindle:
		return initsystem.Kindle, under("var/local/readersync")
	case devices.PocketBook:
		return initsystem.PocketBook, under("tmp/readersync")
	case devices.Remarkable:
		return initsystem.Remarkable, under("home/root/.local/share/readersync")
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		owner, err := user.Current()
		if err != nil {
			return initsystem.Computer, ""
		}
		cache = filepath.Join(owner.HomeDir, ".cache")
	}
	library := sha256.Sum256([]byte(o.Library))
	return initsystem.Computer, filepath.Join(cache, "readersync", fmt.Sprintf("service-%x", library[:4]))
}

func (o Options) flags() []string {
	flags := []string{"--library", o.Library}
	if o.Config != "" {
		flags = append(flags, "--config", o.Config)
	}
	if o.State != "" {
		flags = append(flags, "--state", o.State)
	}
	if o.Device != "" && o.Device != devices.Auto {
		flags = append(flags, "--device", string(o.Device))
	}
	if o.emulated() {
		flags = append(flags, "--system-root", o.Host.Root)
	}
	return flags
}

// runSystemProgram also looks in the folders that a launcher's PATH may lack.
func runSystemProgram(name string, args ...string) error {
	for _, dir := range []string{"", "/usr/sbin/", "/sbin/"} {
		if path, err := exec.LookPath(dir + name); err == nil {
			name = path
			break
		}
	}
	// This is longer than an init waits for a service to stop.
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.WaitDelay = time.Second
	output, err := cmd.CombinedOutput()
	if errors.Is(err, exec.ErrWaitDelay) {
		return nil // What it started has kept its output open.
	}
	if said := strings.TrimSpace(string(output)); err != nil && said != "" {
		return errors.New(said)
	}
	return err
}

// Run serves until ctx ends, copying the log to echo. It is meant to be all
// that the process does.
func (s *Service) Run(ctx context.Context, echo io.Writer) error {
	options := s.supervised
	options.Echo = echo
	return initsystem.Serve(ctx, func(ctx context.Context) error { return supervisor.Run(ctx, options) })
}
