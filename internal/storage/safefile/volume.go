// Package safefile writes to storage that can fill up, lose power or be
// unmounted at any moment, and makes names that FAT accepts.
package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"sync"

	"readersync/internal/storage/fat"
)

// Volume is a folder held open. Names are slash-separated and cannot leave it.
// Every change is refused once the folder's path leads somewhere else, so
// nothing is written to a bare mount point or to a volume that a PC now owns.
type Volume struct {
	// BeforeStep, when set, sees each change before it is made and may fail it.
	BeforeStep func(step, name string) error

	root     *os.Root
	dir      string
	identity fs.FileInfo
	onFAT    bool
	faults   []fat.Fault
	turn     *sync.Mutex
}

// Open holds an existing folder.
func Open(dir string) (*Volume, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, Describe(dir, err)
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, Describe(dir, err)
	}
	identity, err := root.Stat(".")
	if err != nil {
		return nil, errors.Join(Describe(dir, err), root.Close())
	}
	return &Volume{root: root, dir: dir, identity: identity, onFAT: fat.MayHold(dir), turn: new(sync.Mutex)}, nil
}

// Absent stands for a folder that does not exist, and must not be made: it
// reads as empty, and refuses every change.
func Absent(dir string) *Volume { return &Volume{dir: dir} }

// Dir is the folder's absolute path.
func (v *Volume) Dir() string { return v.dir }

// OnFAT tells whether the folder may lie on Linux's vfat, where the order of writes is left to us.
func (v *Volume) OnFAT() bool { return v.onFAT }

// Close lets go of the folder.
func (v *Volume) Close() error {
	if v.root == nil {
		return nil
	}
	return v.root.Close()
}

// Present returns ErrGone once the folder is unmounted, removed or replaced.
func (v *Volume) Present() error {
	if v.root == nil {
		return nil
	}
	now, err := os.Stat(v.dir)
	if err != nil || !os.SameFile(now, v.identity) {
		return ErrGone
	}
	return nil
}

// Change is the one gate that every write passes.
func (v *Volume) Change(step, name string, do func() error) error {
	if v.root == nil || v.Present() != nil {
		return ErrGone
	}
	return v.step(step, name, do)
}

func (v *Volume) step(step, name string, do func() error) error {
	if v.BeforeStep != nil {
		if err := v.BeforeStep(step, name); err != nil {
			return Describe(name, err)
		}
	}
	err := do()
	if err != nil && v.Present() != nil {
		return ErrGone
	}
	return Describe(name, err)
}

func read[T any](v *Volume, name string, do func(*os.Root, string) (T, error)) (result T, err error) {
	err = fs.ErrNotExist
	if v.root != nil {
		result, err = do(v.root, name)
	}
	return result, Describe(name, err)
}

// Stat describes a file without following a final symbolic link.
func (v *Volume) Stat(name string) (fs.FileInfo, error) {
	return read(v, name, (*os.Root).Lstat)
}

// Open opens a file for reading.
func (v *Volume) Open(name string) (*os.File, error) {
	return read(v, name, (*os.Root).Open)
}

// ReadFile returns a small file's content.
func (v *Volume) ReadFile(name string) ([]byte, error) {
	return read(v, name, (*os.Root).ReadFile)
}

// ReadDir lists a folder, sorted by name.
func (v *Volume) ReadDir(name string) ([]fs.DirEntry, error) {
	return read(v, name, func(root *os.Root, name string) ([]fs.DirEntry, error) { return fs.ReadDir(root.FS(), name) })
}

// OpenFile opens a file that is written in place, such as a database.
func (v *Volume) OpenFile(name string, flag int) (file *os.File, err error) {
	err = v.Change("open", name, func() error {
		return v.addEntry(path.Dir(name), func() error {
			file, err = v.root.OpenFile(name, flag, 0o644)
			return err
		})
	})
	if err != nil && file != nil {
		_ = file.Close()
	}
	return file, err
}

// Free is the number of bytes that can still be written.
func (v *Volume) Free() (int64, error) {
	free, err := freeBytes(v.dir)
	return free, Describe(v.dir, err)
}

// WriteFile replaces a small file so that it is always whole, old or new.
// The folder is made if need be.
func (v *Volume) WriteFile(name string, data []byte) error {
	temp, err := v.NewTempFor(name)
	if err != nil {
		return err
	}
	defer temp.Discard()
	if _, err := temp.Write(data); err != nil {
		return err
	}
	return temp.Commit(name)
}
