package initsystem

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kardianos/service"

	"readersync/internal/service/process"
)

// KoboAt tells the two firmware lines apart by the root file system.
func KoboAt(root string) System {
	for _, sign := range []string{"etc/rcS.d", "usr/bin/hwdetect.sh", "usr/bin/hwdetect"} {
		if _, err := os.Stat(filepath.Join(root, sign)); err == nil {
			return Kobo5
		}
	}
	return Kobo4
}

// reader is our back end for kardianos/service, whose own write files that a
// Kobo or a Kindle never reads, and that a reMarkable Paper Pro forgets.
type reader struct {
	service.Service // The stock back end, for running and logging.
	Options
}

// readerSystem offers a reader to service.ChooseSystem.
type readerSystem struct {
	service.System
	options Options
}

func (s readerSystem) Detect() bool { return s.options.System != Computer }

func (s readerSystem) New(program service.Interface, config *service.Config) (service.Service, error) {
	stock, err := s.System.New(program, config)
	return reader{stock, s.options}, err
}

// lastingUnits is outside /etc, which the Paper models keep in memory.
const lastingUnits = "usr/lib/systemd/system"

func (r reader) Install() error {
	if r.System == PocketBook {
		return errors.New("a PocketBook lets no app start at boot; open readersync from Applications after each restart")
	}
	files := Hook(r.System, r.Command)
	if r.System == Remarkable && r.rootIsReadOnly() {
		files = unitFiles(lastingUnits, r.Command)
	}
	return r.change(func() error {
		for _, file := range files {
			if err := file.write(r.path(file)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (r reader) Uninstall() error {
	files := r.installed()
	if len(files) == 0 {
		return nil
	}
	return r.change(func() error {
		for _, file := range slices.Backward(files) {
			if err := remove(r.path(file)); err != nil {
				return err
			}
		}
		return nil
	})
}

// Status only tells whether the hook is there: the service's lock tells whether it runs.
func (r reader) Status() (service.Status, error) {
	if len(r.installed()) == 0 {
		return service.StatusUnknown, service.ErrNotInstalled
	}
	return service.StatusUnknown, nil
}

// Start prefers the init, which restarts a service that crashes.
func (r reader) Start() error {
	if r.tellInit("start") {
		return nil
	}
	return process.Detach(r.Command)
}

// Stop keeps the init from restarting the service. One that the init did not
// start is for the caller to signal.
func (r reader) Stop() error {
	r.tellInit("stop")
	return nil
}

func (r reader) Restart() error { return errors.Join(r.Stop(), r.Start()) }

func (r reader) tellInit(verb string) (done bool) {
	if len(r.installed()) == 0 || r.Exec == nil {
		return false
	}
	switch r.System {
	case Kindle:
		return r.Exec("initctl", verb, name) == nil
	case Remarkable:
		return r.Exec("systemctl", verb, unitName) == nil
	}
	return false
}

func (r reader) path(file File) string { return filepath.Join(r.Root, filepath.FromSlash(file.Path)) }

func (r reader) installed() []File {
	files := Hook(r.System, nil)
	if r.System == Remarkable {
		files = append(files, unitFiles(lastingUnits, nil)...)
	}
	return slices.DeleteFunc(files, func(file File) bool {
		_, err := os.Lstat(r.path(file))
		return err != nil
	})
}

// change edits the root file system, and leaves it read-only if it was.
func (r reader) change(edit func() error) (err error) {
	if r.Exec == nil {
		return edit()
	}
	if r.rootIsReadOnly() {
		if err := r.remount("rw"); err != nil {
			return fmt.Errorf("the system partition cannot be made writable (%w); run this command as root", err)
		}
		defer func() {
			if failure := r.remount("ro"); failure != nil && err == nil {
				err = fmt.Errorf("the change is made, but the system partition is still writable (%w); restart the reader", failure)
			}
		}()
	}
	if err := edit(); err != nil {
		return err
	}
	// An init that misses the news now reads the files at the next boot.
	switch r.System {
	case Kindle:
		_ = r.Exec("initctl", "reload-configuration")
	case Remarkable:
		_ = r.Exec("systemctl", "daemon-reload")
	}
	return nil
}

func (r reader) remount(mode string) error {
	if r.System == Kindle {
		return r.Exec("mntroot", mode)
	}
	return r.Exec("mount", "-o", "remount,"+mode, "/")
}

func (r reader) rootIsReadOnly() (readOnly bool) {
	mounts, _ := os.ReadFile(filepath.Join(r.Root, "proc", "mounts"))
	// The last mount on a path hides the earlier ones.
	for mount := range strings.Lines(string(mounts)) {
		if fields := strings.Fields(mount); len(fields) > 3 && fields[1] == "/" {
			readOnly = slices.Contains(strings.Split(fields[3], ","), "ro")
		}
	}
	return readOnly
}
