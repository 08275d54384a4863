package agent

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"slices"
	"time"

	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/picture"
	"readersync/internal/storage/layout"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
)

// workspace is everything that is held open on the library.
type workspace struct {
	*Agent
	config         *config.Config
	readOnly       bool
	device         devices.Device
	fitter         *picture.Fitter
	library, state *safefile.Volume
	shelf          *shelf.Shelf
	// onWarning is told of repairs, and of trouble with the reader. It is nil for those who only look.
	onWarning func(string)
	surveyed  bool
	// held is closed in reverse.
	held []io.Closer
}

// openWorkspace takes the lock, unless it reads only. The shelf opens later, if needed.
func (a *Agent) openWorkspace(settings *config.Config, readOnly bool) (_ *workspace, err error) {
	w := &workspace{Agent: a, config: settings, readOnly: readOnly, fitter: picture.NewFitter()}
	defer func() {
		if err != nil {
			_ = w.close()
		}
	}()
	w.device, err = devices.Open(devices.Options{
		Host: a.options.Host, Library: a.options.Library, Kind: a.options.Device,
		Reader: settings.Reader, Width: settings.Width, Height: settings.Height, Now: a.options.Now,
	})
	if err != nil {
		return nil, err
	}
	if w.library, err = w.openVolume(a.options.Library); err != nil {
		return nil, err
	}
	if !readOnly {
		if err := w.library.MakeOwnFolder(layout.Own); err != nil {
			return nil, err
		}
		lock, err := w.library.Lock(layout.Lock)
		if err != nil {
			return nil, err
		}
		w.held = append(w.held, lock)
		if err := cmp.Or(w.prepareDrive(), safefile.MakeFolder(a.options.State)); err != nil {
			return nil, err
		}
	}
	if w.state, err = w.openVolume(a.options.State); err != nil {
		return nil, err
	}
	if !readOnly {
		w.state.ShareTurns(w.library)
	}
	return w, nil
}

func (w *workspace) openVolume(dir string) (*safefile.Volume, error) {
	volume, err := safefile.Open(dir)
	if w.readOnly && errors.Is(err, fs.ErrNotExist) {
		return safefile.Absent(dir), nil
	}
	if err != nil {
		return nil, err
	}
	volume.BeforeStep = w.options.beforeStep
	w.held = append(w.held, volume)
	return volume, nil
}

func (w *workspace) openShelf() (err error) {
	// A database that is being written would look damaged, and so empty.
	if w.readOnly && w.library.Locked(layout.Lock) {
		return safefile.ErrLocked
	}
	if !w.readOnly {
		if err := w.makeFixedFolders(); err != nil {
			return err
		}
	}
	configured := map[string]bool{}
	for _, source := range w.config.Sources {
		configured[source.ID] = true
	}
	w.shelf, err = shelf.Open(shelf.Options{
		Library: w.library, State: w.state, Device: w.device, Fitter: w.fitter,
		Now: w.options.Now, Sleep: w.options.Sleep, Reserve: w.config.MinFree, ReadOnly: w.readOnly,
		// When a list could not be read, any source may be on it.
		Configured: func(id string) bool { return configured[id] || w.config.Partial },
	})
	if err != nil {
		return err
	}
	w.held = append(w.held, w.shelf)
	if w.onWarning == nil {
		return nil // Only a pass has someone to tell of repairs.
	}
	return w.mendShelf()
}

func (w *workspace) close() (err error) {
	for _, held := range slices.Backward(w.held) {
		if closeErr := held.Close(); err == nil {
			err = closeErr
		}
	}
	w.held = nil
	return err
}

func (w *workspace) zone() *time.Location { return cmp.Or(w.config.Timezone, time.Local) }
