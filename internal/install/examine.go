package install

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"readersync/devices"
	"readersync/internal/plain/advice"
)

const syncInstead = "run readersync sync on this PC instead, which fills its drive in the right formats"

// Report says how a connected reader stands.
type Report struct {
	// Installed is true when the package is on the drive, and is not being removed.
	Installed bool
	// Pending is true when the reader has yet to apply the package or its removal.
	Pending bool
	// Lost is true when an update of the reader's firmware has removed the agent.
	Lost bool
	// Obstacle says why the agent cannot be installed from here, and what to do instead.
	Obstacle error
	// KOReader is true when that app is on the drive, and Plugin when it has ours.
	KOReader, Plugin bool
}

// Examine looks at a reader's drive, and changes nothing.
func Examine(o Options) Report {
	report := Report{KOReader: pluginsFolder(o.Library) != "", Plugin: hasPlugin(o.Library)}
	p, err := packageFor(o.Device)
	if err != nil {
		report.Obstacle = err
		return report
	}
	present, leaving := exists(o.Library, p.Folder), exists(o.Library, uninstallMarker)
	report.Pending = present && leaving || p.isUpdate && isOurUpdate(filepath.Join(o.Library, p.Launcher))
	// The reader's own scripts write the note too.
	note, _ := os.ReadFile(filepath.Join(o.Library, p.firmwareNote()))
	then := strings.TrimSpace(string(note))
	report.Lost = p.lostByUpdates && !report.Pending && then != "" && o.Device.Firmware != "" && then != o.Device.Firmware
	report.Installed = present && !leaving && !report.Lost
	_, _, missing := o.Packages.find(p)
	report.Obstacle = cmp.Or(canRun(o.Device, o.Library, o.Jailbroken || report.Installed), missing)
	return report
}

func packageFor(device devices.Info) (Package, error) {
	switch {
	case device.OnDevice:
		return Package{}, errors.New("this command is for a PC that the reader is connected to; on the reader itself, use readersync service")
	case device.Kind == devices.Kindle:
		return Kindle(), nil
	case device.Kind == devices.PocketBook:
		return PocketBook(), nil
	case device.Kind == devices.Remarkable:
		return Package{}, errors.New("a reMarkable has no USB drive; get readersync-remarkable-arm.tar.gz (arm64 for the Paper models) with readersync install --save DIR, copy it over and run its control.sh by SSH")
	case device.Kind != devices.Kobo:
		return Package{}, errors.New("no Kobo, Tolino, Kindle or PocketBook was found; connect one by USB and tap Connect on it, or name its drive with --library; for any other reader, " + syncInstead)
	}
	// The same model ships with either firmware, and each ignores the other's update.
	switch major, _, _ := strings.Cut(device.Firmware, "."); major {
	case "2", "3", "4":
		return Kobo4(), nil
	case "5":
		return Kobo5(), nil
	}
	return Package{}, advice.New(advice.SyncFromPC, fmt.Sprintf("there is no package for this Kobo's firmware (%q in .kobo/version)", device.Firmware), syncInstead)
}

// canRun catches what shows from a PC. The package's script checks the kernel itself.
func canRun(device devices.Info, library string, jailbroken bool) error {
	if device.Kind != devices.Kindle {
		return nil
	}
	// Firmware before 5.4 is only on models whose kernel is older than 2.6.32.
	var major, minor int
	if _, err := fmt.Sscanf(device.Firmware, "%d.%d", &major, &minor); err == nil && (major < 5 || major == 5 && minor < 4) {
		return advice.New(advice.SyncFromPC, fmt.Sprintf("this Kindle (firmware %s) is too old to run readersync", device.Firmware), syncInstead)
	}
	traces := []string{"mkk", "libkh", "kmc", "extensions", "mrpackages", "koreader"}
	if !jailbroken && !slices.ContainsFunc(traces, func(name string) bool { return exists(library, name) }) {
		return advice.New(advice.Jailbreak, "this Kindle shows no sign of a jailbreak, without which it cannot run readersync", syncInstead+" (if it is jailbroken, add --jailbroken)")
	}
	return nil
}

func exists(library, name string) bool {
	_, err := os.Lstat(filepath.Join(library, name))
	return err == nil
}
