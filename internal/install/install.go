package install

import (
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
	Library string
	Device  devices.Info
	// Package is a ZIP file or a folder of them. "" means beside this program.
	Package string
	// Jailbroken is the owner's word for a Kindle that shows no sign of it.
	Jailbroken bool
}

// Install copies the right package to the drive, and returns what the owner
// should do next. It also serves to update.
func Install(o Options) (next string, err error) {
	p, err := packageFor(o.Device)
	if err != nil {
		return "", err
	}
	if err := canRun(o.Device, o.Library, o.Jailbroken); err != nil {
		return "", err
	}
	name, err := p.locate(o.Package)
	if err != nil {
		return "", err
	}
	files, err := p.read(name)
	if err != nil {
		return "", err
	}
	vol, err := safefile.Open(o.Library)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, vol.Close()) }()
	return p.install(vol, files)
}

func (p Package) install(vol *safefile.Volume, files []file) (string, error) {
	if err := p.checkDrive(vol, files); err != nil {
		return "", err
	}
	entries, err := vol.ReadDir(".")
	if err != nil {
		return "", err
	}
	next := p.afterInstall
	for _, f := range files {
		if f.name == Starter {
			if slices.ContainsFunc(entries, isOPML) {
				continue
			}
			f.name = layout.OPML
			next = "Add a catalog or a feed with: readersync add URL (or edit " + layout.OPML + " on the drive).\n" + next
		}
		if err := vol.WriteFile(f.name, f.data); err != nil {
			return "", err
		}
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), uninstallMarker) {
			if err := vol.Remove(entry.Name()); err != nil {
				return "", err
			}
		}
	}
	return next, vol.FlushDir(".")
}

func isOPML(entry fs.DirEntry) bool {
	name := strings.TrimSuffix(strings.ToLower(entry.Name()), ".txt")
	return strings.HasSuffix(name, ".opml") && !strings.HasPrefix(name, ".")
}

func (p Package) checkDrive(vol *safefile.Volume, files []file) error {
	switch info, err := vol.Stat(p.Launcher); {
	case err != nil || !p.isUpdate:
	case info.IsDir():
		return fmt.Errorf("%s on the drive is a folder, which would make the reader reset itself; delete it before you eject, and install again", p.Launcher)
	case !isOurUpdate(filepath.Join(vol.Dir(), p.Launcher)):
		return fmt.Errorf("another update is waiting in %s; eject the reader, let it finish, and install again", p.Launcher)
	}
	needed := int64(1 << 20)
	for _, f := range files {
		needed += int64(len(f.data))
	}
	if free, err := vol.Free(); err == nil && free < needed {
		return fmt.Errorf("the package needs %s and the reader has %s free; delete some files and install again", plain.Size(needed), plain.Size(free))
	}
	return nil
}

// Uninstall takes the agent off, or has the reader do so where a PC cannot
// reach, and returns what the owner should do next. Books, the OPML file and
// the record of what was synced all stay.
func Uninstall(o Options) (next string, err error) {
	p, err := packageFor(o.Device)
	if err != nil {
		return "", err
	}
	if !exists(o.Library, p.Folder) {
		return "", fmt.Errorf("readersync is not installed on this reader; if you deleted %s yourself, install it again and then uninstall", p.Folder)
	}
	vol, err := safefile.Open(o.Library)
	if err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, vol.Close()) }()
	if p == PocketBook() {
		for _, name := range []string{p.Launcher, p.Folder, Starter, layout.StatusLog} {
			err = errors.Join(err, vol.RemoveAll(name))
		}
		return p.afterUninstall, errors.Join(err, vol.FlushDir("."))
	}
	// An update that is still waiting stays: it brings the script that removes everything.
	return p.afterUninstall, vol.WriteFile(uninstallMarker, []byte("This file asks readersync to remove itself from the reader.\n"))
}
