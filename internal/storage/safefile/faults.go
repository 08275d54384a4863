package safefile

import (
	"crypto/rand"
	"io"
	"os"
	"path"
	"path/filepath"

	"readersync/internal/storage/fat"
	"readersync/internal/storage/layout"
)

// Survey looks for the files of a library that must be neither read nor freed.
// It finds none except on Linux's vfat, as root.
func (v *Volume) Survey() {
	if v.onFAT {
		v.faults = fat.FaultsUnder(v.dir, layout.Damaged)
	}
}

// Faults returns what Survey found.
func (v *Volume) Faults() []fat.Fault { return v.faults }

// SetAside gets a damaged file out of the way without freeing its clusters,
// which may be free already, or another file's. Only a check of the whole
// drive can do that, so the file is never touched again.
func (v *Volume) SetAside(name string) error {
	_, err := v.setAside(name)
	return err
}

func (v *Volume) setAside(name string) (string, error) {
	if err := v.MkdirAll(layout.Damaged); err != nil {
		return "", err
	}
	aside := path.Join(layout.Damaged, rand.Text()[:8])
	return aside, v.Rename(name, aside)
}

// Salvage sets a faulty file aside, and leaves in its place a copy of as much as can be read.
func (v *Volume) Salvage(fault fat.Fault) error {
	aside, err := v.setAside(fault.Name)
	if err == nil {
		err = v.Touch(fault.Name)
	}
	if err != nil || fault.Readable == 0 {
		return err
	}
	// A FUSE layer would read ahead by itself, into the break.
	old, err := os.Open(fat.Direct(filepath.Join(v.dir, aside)))
	if err != nil {
		return Describe(fault.Name, err)
	}
	defer func() { _ = old.Close() }()
	readNoFurther(old)
	temp, err := v.NewTemp(layout.Partial)
	if err != nil {
		return err
	}
	defer temp.Discard()
	if _, err := io.CopyN(temp, old, fault.Readable); err != nil {
		return Describe(fault.Name, err)
	}
	return temp.Commit(fault.Name)
}
