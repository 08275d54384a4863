package install

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"readersync/devices"
	"readersync/internal/plain"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
)

// Options name a connected reader.
type Options struct {
	// Library is the root of its drive.
	Library  string
	Device   devices.Info
	Packages Source
	// Jailbroken is the owner's word for a Kindle that shows no sign of it.
	Jailbroken bool
}

// Outcome is how a change to the reader ended.
type Outcome struct {
	// Next is what the owner should do.
	Next string
	// WroteStarter is set when the owner had no OPML file, and got the example.
	WroteStarter bool
}

// Install copies the right package to the drive. It also serves to update, and
// then updates KOReader's plugin too, if that is there and can be had.
func Install(o Options) (outcome Outcome, err error) {
	p, err := packageFor(o.Device)
	if err != nil {
		return outcome, err
	}
	if err := canRun(o.Device, o.Library, o.Jailbroken); err != nil {
		return outcome, err
	}
	files, err := p.read(o.Packages)
	if err != nil {
		return outcome, err
	}
	if p.lostByUpdates {
		files = slices.Insert(files, len(files)-1, file{p.firmwareNote(), []byte(o.Device.Firmware)})
	}
	err = change(o.Library, func(vol *safefile.Volume) error {
		outcome, err = p.install(vol, files)
		return err
	})
	if _, name, missing := o.Packages.find(Plugin()); err == nil && missing == nil && name == Plugin().FileName() && hasPlugin(o.Library) {
		_, err = InstallPlugin(o)
	}
	return outcome, err
}

func change(library string, do func(*safefile.Volume) error) error {
	vol, err := safefile.Open(library)
	if err != nil {
		return err
	}
	return errors.Join(do(vol), vol.Close())
}

func (p Package) install(vol *safefile.Volume, files []file) (Outcome, error) {
	outcome := Outcome{Next: p.afterInstall}
	if err := cmp.Or(p.checkLauncher(vol), checkRoom(vol, files)); err != nil {
		return outcome, err
	}
	entries, err := vol.ReadDir(".")
	if err != nil {
		return outcome, err
	}
	files = slices.Clone(files)
	switch i := slices.IndexFunc(files, func(f file) bool { return f.name == Starter }); {
	case i < 0:
	case slices.ContainsFunc(entries, isOPML):
		files = slices.Delete(files, i, i+1)
	default:
		files[i].name, outcome.WroteStarter = layout.OPML, true
	}
	if err := writeAll(vol, files); err != nil {
		return outcome, err
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), uninstallMarker) {
			if err := vol.Remove(entry.Name()); err != nil {
				return outcome, err
			}
		}
	}
	return outcome, nil
}

func writeAll(vol *safefile.Volume, files []file) error {
	for _, f := range files {
		if err := vol.WriteFile(f.name, f.data); err != nil {
			return err
		}
	}
	return nil
}

func isOPML(entry fs.DirEntry) bool {
	name := strings.TrimSuffix(strings.ToLower(entry.Name()), ".txt")
	return strings.HasSuffix(name, ".opml") && !strings.HasPrefix(name, ".")
}

func (p Package) checkLauncher(vol *safefile.Volume) error {
	switch info, err := vol.Stat(p.Launcher); {
	case err != nil || !p.isUpdate:
	case info.IsDir():
		return fmt.Errorf("%s on the drive is a folder, which would make the reader reset itself; delete it before you eject, and install again", p.Launcher)
	case !isOurUpdate(filepath.Join(vol.Dir(), p.Launcher)):
		return fmt.Errorf("another update is waiting in %s; eject the reader, let it finish, and install again", p.Launcher)
	}
	return nil
}

func checkRoom(vol *safefile.Volume, files []file) error {
	needed := int64(1 << 20)
	for _, f := range files {
		needed += int64(len(f.data))
	}
	if free, err := vol.Free(); err == nil && free < needed {
		return fmt.Errorf("the package needs %s and the reader has %s free; delete some files and install again", plain.Size(needed), plain.Size(free))
	}
	return nil
}

// Uninstall takes the agent and KOReader's plugin off, or has the reader do so
// where a PC cannot reach. Books, the OPML file and the record of what was
// synced all stay.
func Uninstall(o Options) (Outcome, error) {
	plugin := hasPlugin(o.Library)
	if plugin {
		if err := change(o.Library, removePlugin); err != nil {
			return Outcome{}, err
		}
	}
	p, err := packageFor(o.Device)
	switch {
	case err == nil && exists(o.Library, p.Folder):
		return Outcome{Next: p.afterUninstall}, change(o.Library, p.uninstall)
	case plugin:
		return Outcome{Next: "Eject the reader and restart KOReader to finish. Your books stay."}, nil
	case err != nil:
		return Outcome{}, err
	}
	return Outcome{}, fmt.Errorf("readersync is not installed on this reader; if you deleted %s yourself, install it again and then uninstall", p.Folder)
}

func (p Package) uninstall(vol *safefile.Volume) (err error) {
	if p != PocketBook() {
		// An update that is still waiting stays: it brings the script that removes everything.
		return vol.WriteFile(uninstallMarker, []byte("This file asks readersync to remove itself from the reader.\n"))
	}
	for _, name := range []string{p.Launcher, p.Folder, Starter, layout.StatusLog} {
		err = errors.Join(err, vol.RemoveAll(name))
	}
	return err
}
