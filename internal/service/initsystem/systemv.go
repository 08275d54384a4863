package initsystem

import (
	"errors"
	"os"
	"path/filepath"
	"slices"

	"github.com/kardianos/service"

	"readersync/internal/service/process"
)

const (
	systemVPlatform = "unix-systemv"
	initScript      = "/etc/init.d/" + name
)

// systemV is our back end for that init. The one in kardianos/service needs the
// service command, leaves its links behind, and ties the program to the terminal.
type systemV struct {
	service.Service // The stock back end, for running and logging.
	Options
}

func (s systemV) script() []byte {
	control := func(verb string) string {
		at := slices.Index(s.Command, "run")
		return "exec " + shellLine(slices.Concat(s.Command[:at], []string{"service", verb}, s.Command[at+1:]))
	}
	return []byte(`#!/bin/sh
# chkconfig: 2345 99 01
### BEGIN INIT INFO
# Provides: ` + name + `
# Required-Start: $local_fs $remote_fs
# Required-Stop: $local_fs $remote_fs
# Default-Start: 2 3 4 5
# Default-Stop: 0 1 6
# Short-Description: ` + description + `
### END INIT INFO
case $1 in
start) ;;
stop) ` + control("stop") + ` ;;
status) ` + control("status") + ` ;;
restart | force-reload) "$0" stop || exit ;;
*) echo "usage: $0 start|stop|restart|status" >&2 && exit 2 ;;
esac
` + launch(s.Command))
}

func runLevelLinks() []string {
	links, _ := filepath.Glob("/etc/rc?.d/[SK][0-9][0-9]" + name)
	return links
}

func (s systemV) Install() error {
	if err := (File{Mode: 0o755, Data: s.script()}).write(initScript); err != nil {
		return err
	}
	// An init that orders its scripts by their needs passes over links made by hand.
	if s.Exec("update-rc.d", name, "defaults") != nil {
		_ = s.Exec("chkconfig", "--add", name)
	}
	if len(runLevelLinks()) > 0 {
		return nil
	}
	for level, prefix := range map[string]string{"0": "K01", "1": "K01", "2": "S99", "3": "S99", "4": "S99", "5": "S99", "6": "K01"} {
		if err := (File{Link: initScript}).write("/etc/rc" + level + ".d/" + prefix + name); err != nil {
			return err
		}
	}
	return nil
}

func (s systemV) Uninstall() (err error) {
	for _, file := range append(runLevelLinks(), initScript) {
		err = errors.Join(err, remove(file))
	}
	return err
}

func (s systemV) Start() error { return process.Detach(s.Command) }

// Status leaves it to the service's lock to tell whether it runs, and so to stop it.
func (s systemV) Status() (service.Status, error) { return service.StatusUnknown, nil }

// registeredAt is the file by which each of Linux's inits knows the service, or "".
func registeredAt(platform string) string {
	switch platform {
	case "linux-systemd":
		if home, err := os.UserHomeDir(); err == nil && os.Geteuid() > 0 {
			return filepath.Join(home, ".config/systemd/user", unitName)
		}
		return "/etc/systemd/system/" + unitName
	case "linux-upstart":
		return "/etc/init/" + name + ".conf"
	case "linux-openrc", "linux-rcs", "linux-procd", systemVPlatform:
		return initScript
	}
	return ""
}
