package devices

import (
	"context"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"readersync/internal/storage/safefile"
)

// stockLibrary is what differs between the makers' own reading apps.
type stockLibrary interface {
	Unattended
	place(name string) string
	added(vol *safefile.Volume, d Document) error
	removed(vol *safefile.Volume, d Document) error
	leftEmpty(vol *safefile.Volume, d Document) bool
	reading(vol *safefile.Volume, path string) ReadState
	progress(path string) Progress
	// refresh is called only on the reader itself.
	refresh(ctx context.Context, explicit bool) (done bool, err error)
}

// plainFolder is a library that needs nothing but the files.
type plainFolder struct{ passive }

func (plainFolder) place(name string) string                    { return name }
func (plainFolder) added(*safefile.Volume, Document) error      { return nil }
func (plainFolder) removed(*safefile.Volume, Document) error    { return nil }
func (plainFolder) leftEmpty(*safefile.Volume, Document) bool   { return false }
func (plainFolder) reading(*safefile.Volume, string) ReadState  { return Unknown }
func (plainFolder) progress(string) Progress                    { return Progress{} }
func (plainFolder) refresh(context.Context, bool) (bool, error) { return true, nil }

// reader joins a maker's library with the apps that the owner added.
type reader struct {
	info Info
	host Host
	// drive is the root of the storage, which is the library or holds it.
	library, drive string
	stock          stockLibrary
	// stockUnused is set when the owner named another reading app.
	stockUnused bool
	now         func() time.Time
	changes     changeLog

	listOpenFiles sync.Once
	openFiles     []string
}

func (r *reader) Info() Info {
	info := r.info
	info.Formats = slices.Clone(info.Formats)
	return info
}

func (r *reader) inUse() stockLibrary {
	if r.stockUnused {
		return plainFolder{}
	}
	return r.stock
}

func (r *reader) Place(name string) string { return r.inUse().place(name) }

func (r *reader) Added(vol *safefile.Volume, d Document) error {
	r.changes.note(d.Path)
	return r.inUse().added(vol, d)
}

// LeftEmpty tells whether a file that Added makes is empty, as a power cut can
// leave it. Added mends that. The shelf asks by a type assertion.
func (r *reader) LeftEmpty(vol *safefile.Volume, d Document) bool { return r.inUse().leftEmpty(vol, d) }

func isEmpty(vol *safefile.Volume, name string) bool {
	info, err := vol.Stat(name)
	return err == nil && info.Size() == 0
}

// Removed asks the stock library even when it is unused, as it may have been
// in use when the book arrived.
func (r *reader) Removed(vol *safefile.Volume, d Document) error {
	r.changes.note(d.Path)
	return r.stock.removed(vol, d)
}

func (r *reader) Reading(vol *safefile.Volume, path string) ReadState {
	if r.openedInKOReader(path) || r.platoState(path) != "" || r.heldOpen(path) {
		return Started
	}
	state := r.stock.reading(vol, path)
	if state == Unread && (r.stockUnused || r.usedApp() != stockApp) {
		// Another app's records can lag behind the book that it has open.
		return Unknown
	}
	return state
}

func (r *reader) heldOpen(path string) bool {
	if !r.info.OnDevice {
		return false
	}
	r.listOpenFiles.Do(func() { r.openFiles = r.host.filesOpenUnder(r.library) })
	return slices.Contains(r.openFiles, r.file(path))
}

// Refresh has nothing to do from a PC: a reader looks for books when unplugged.
func (r *reader) Refresh(ctx context.Context, explicit bool) (bool, error) {
	if !r.info.OnDevice {
		return true, nil
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	// The maker's app must not come forward over KOReader, which its restart would even end.
	return r.inUse().refresh(ctx, explicit && !r.host.runsKOReader())
}

// onDrive gives a library path from the root of the storage.
func (r *reader) onDrive(path string) string {
	relative, err := filepath.Rel(r.drive, r.file(path))
	if err != nil {
		return path
	}
	return filepath.ToSlash(relative)
}
