package safefile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
)

// ErrGone means that the volume was unmounted or removed while in use.
var ErrGone = errors.New("the storage went away; syncing goes on when it is back")

// RepairAdvice is the step after an error in the drive's own structure.
const RepairAdvice = "connect the reader to a PC and repair its drive (Windows: Properties, Tools, Check; macOS: Disk Utility, First Aid; " +
	"Linux: fsck.vfat -a), then eject it and restart the reader"

// Error is a failure of the storage, as opposed to one of a server or a document.
type Error struct {
	Name string
	Err  error
}

func (e *Error) Unwrap() error { return e.Err }

func (e *Error) Error() string {
	switch {
	case IsFull(e.Err):
		return "the storage is full; delete some files and sync again"
	case errors.Is(e.Err, syscall.EROFS):
		return "the storage is read-only, as a reader makes it when it finds errors there; " + RepairAdvice
	case errors.Is(e.Err, fs.ErrPermission):
		return fmt.Sprintf("there is no permission to use %q; check that it is not locked or read-only", e.Name)
	case errors.Is(e.Err, fs.ErrNotExist):
		return fmt.Sprintf("%q does not exist; check the name, and that the reader is connected", e.Name)
	}
	return fmt.Sprintf("the storage failed on %q (%v); %s", e.Name, e.Err, RepairAdvice)
}

// IsFull reports whether err comes from a lack of room.
func IsFull(err error) bool {
	var errno syscall.Errno
	return errors.As(err, &errno) && isFull(errno)
}

// Describe words a failure to use the named file for the owner.
func Describe(name string, err error) error {
	if err == nil {
		return nil
	}
	var (
		described *Error
		pathError *fs.PathError
		linkError *os.LinkError
	)
	switch {
	case errors.As(err, &described), errors.Is(err, ErrGone):
		return err
	case errors.As(err, &pathError):
		err = pathError.Err
	case errors.As(err, &linkError):
		err = linkError.Err
	}
	return &Error{Name: name, Err: err}
}
