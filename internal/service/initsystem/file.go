package initsystem

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"readersync/internal/storage/safefile"
)

// write puts the file in place whole, as half a boot script could do anything.
func (f File) write(path string) error {
	dir := filepath.Dir(path)
	if err := safefile.MakeFolder(dir); err != nil {
		return err
	}
	// No init reads a hidden file.
	temp := filepath.Join(dir, "."+name+safefile.TempSuffix)
	if err := os.Remove(temp); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return safefile.Describe(temp, err)
	}
	defer func() { _ = os.Remove(temp) }()
	if err := f.create(temp); err != nil {
		return safefile.Describe(path, err)
	}
	return changeEntry(path, func() error { return os.Rename(temp, path) })
}

func (f File) create(path string) error {
	if f.Link != "" {
		return os.Symlink(f.Link, path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, f.Mode)
	if err != nil {
		return err
	}
	_, err = file.Write(f.Data)
	return errors.Join(err, file.Chmod(f.Mode), file.Sync(), file.Close())
}

func remove(path string) error { return changeEntry(path, func() error { return os.Remove(path) }) }

// changeEntry makes a change last through a power cut. A Volume's own would
// follow a link, and a hook's links lead out of their folder.
func changeEntry(path string, change func() error) error {
	if err := change(); err != nil {
		return safefile.Describe(path, err)
	}
	dir, err := safefile.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	return errors.Join(dir.FlushDir("."), dir.Close())
}
