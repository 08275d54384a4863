package initsystem

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"unicode"

	"github.com/kardianos/service"
)

// Options say what to start at boot, and on what.
type Options struct {
	System  System
	Root    string
	Command []string
	// Exec runs one of the machine's programs. It is nil when Root is only an
	// imitation, so that the real init is left alone.
	Exec func(name string, args ...string) error
}

// Registration is the service as the init knows it.
type Registration struct {
	options Options
	service service.Service
}

// Open finds the init. It changes nothing.
func Open(o Options) (*Registration, error) {
	if o.System == Computer && o.Exec == nil {
		return nil, errors.New("there is no reader's system under --system-root; name one with --device, or leave out --system-root")
	}
	stock := service.AvailableSystems()
	service.ChooseSystem(append([]service.System{readerSystem{service.ChosenSystem(), o}}, stock...)...)
	defer service.ChooseSystem(stock...)
	backEnd, err := service.New(nil, config(o.Command))
	if err != nil {
		return nil, fmt.Errorf("this system's init is unknown (%w); start readersync run in your own way", err)
	}
	if o.System == Computer && backEnd.Platform() == systemVPlatform {
		backEnd = systemV{backEnd, o}
	}
	return &Registration{o, backEnd}, nil
}

func config(command []string) *service.Config {
	target, forUser := "multi-user.target", os.Geteuid() > 0
	if forUser {
		target = "default.target"
	}
	return &service.Config{
		Name: name, DisplayName: name, Description: description,
		Executable: command[0], Arguments: command[1:],
		Option: service.KeyValue{"UserService": forUser, "RunAtLoad": true, "SystemdScript": unit(command, target)},
	}
}

// Installed reports whether the service starts at boot.
func (r *Registration) Installed() bool {
	// The stock back ends cannot tell a service that is missing from an init that will not say.
	if file := registeredAt(r.service.Platform()); file != "" && r.options.System == Computer {
		_, err := os.Stat(file)
		return err == nil
	}
	_, err := r.service.Status()
	return !errors.Is(err, service.ErrNotInstalled)
}

// Install makes the service start at boot, in place of any earlier registration.
func (r *Registration) Install() error {
	if i := slices.IndexFunc(r.options.Command, r.cannotQuote); i >= 0 {
		return fmt.Errorf("%q cannot be written into this system's start-up files; choose a plainer name", r.options.Command[i])
	}
	if r.options.System == Computer {
		if err := r.Uninstall(); err != nil {
			return err
		}
	}
	return r.describe(r.service.Install())
}

func (r *Registration) cannotQuote(word string) bool {
	// The stock back ends for Linux's older inits paste words into a shell script.
	pasted := r.options.System == Computer && runtime.GOOS == "linux" && !slices.Contains([]string{"linux-systemd", systemVPlatform}, r.service.Platform())
	return strings.ContainsFunc(word, unicode.IsControl) || pasted && strings.ContainsFunc(word, isSpecial)
}

// Uninstall undoes Install, if it was done.
func (r *Registration) Uninstall() error {
	if !r.Installed() {
		return nil
	}
	return r.describe(r.service.Uninstall())
}

// Start starts the service. On a reader it need not be installed.
func (r *Registration) Start() error {
	if r.options.System == Computer && !r.Installed() {
		return errors.New("the service is not installed; run readersync service install first")
	}
	return r.describe(r.service.Start())
}

// Stop has the init stop the service, if the init runs it.
func (r *Registration) Stop() error {
	if status, _ := r.service.Status(); r.options.System == Computer && status != service.StatusRunning {
		return nil
	}
	return r.describe(r.service.Stop())
}

func (r *Registration) describe(err error) error {
	if err == nil || r.options.System != Computer {
		return err
	}
	return fmt.Errorf("the system's init refused (%w); try again as an administrator, or use readersync run", err)
}

// Serve does the service's work. Windows wants to be told that it has begun,
// and ends it with a message; other inits send a signal, which ends ctx.
func Serve(ctx context.Context, work func(context.Context) error) error {
	if runtime.GOOS != "windows" || service.Interactive() {
		return work(ctx)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	managed, err := service.New(program{func() error { return work(ctx) }, cancel, make(chan error, 1)}, &service.Config{Name: name})
	if err != nil {
		return err
	}
	return managed.Run()
}

type program struct {
	work   func() error
	cancel func()
	ended  chan error
}

func (p program) Start(service.Service) error {
	go func() { p.ended <- p.work() }()
	return nil
}

func (p program) Stop(service.Service) error {
	p.cancel()
	return <-p.ended
}
