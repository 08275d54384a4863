package safefile

import (
	"errors"
	"io"
	"os"
	"path"
	"time"
)

// ErrLocked means that another process is working on the library.
var ErrLocked = errors.New("another sync is working on this library; wait for it to end and try again")

// Lock takes the named lock until the result is closed or the process ends.
func (v *Volume) Lock(name string) (io.Closer, error) {
	if err := v.MkdirAll(path.Dir(name)); err != nil {
		return nil, err
	}
	file, err := v.OpenFile(name, os.O_RDWR|os.O_CREATE)
	if err != nil {
		return nil, err
	}
	// Locked takes the lock for an instant, so one refusal proves nothing.
	for range 5 {
		if tryLock(file) {
			return file, nil
		}
		time.Sleep(20 * time.Millisecond)
	}
	return nil, errors.Join(ErrLocked, file.Close())
}

// Locked reports whether some process holds the named lock.
func (v *Volume) Locked(name string) bool {
	file, err := v.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	return !tryLock(file)
}
