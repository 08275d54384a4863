package setup

import (
	"context"
	"errors"
	"io"
	"time"

	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/storage/safefile"
)

// lockEdits keeps two edits from overwriting each other. A pass needs no
// lock to read the files, as each is replaced in one step.
func (e *Editor) lockEdits(ctx context.Context) (io.Closer, error) {
	state, err := makeVolume(e.options.State)
	if err != nil {
		return nil, err
	}
	defer func() { _ = state.Close() }()
	for deadline := time.Now().Add(30 * time.Second); time.Now().Before(deadline) && ctx.Err() == nil; {
		if lock, err := state.Lock("edit.lock"); !errors.Is(err, safefile.ErrLocked) {
			return lock, err
		}
	}
	return nil, errors.New("another command is changing the OPML file; wait for it to end and try again")
}

// ownerFiles are all the local OPML files, held for one edit.
type ownerFiles struct {
	io.Closer
	config *config.Config
	files  []*opmlFile // The main file comes first, even if it is not there yet.
	zone   string      // The time zone for a reader that keeps none.
	// leftAddresses are those that sources have moved from. A line with one would be a source again.
	leftAddresses []string
}

func (e *Editor) startEdit(ctx context.Context) (*ownerFiles, error) {
	lock, err := e.lockEdits(ctx)
	if err != nil {
		return nil, err
	}
	own := &ownerFiles{Closer: lock, zone: e.zoneForReader()}
	if err := own.open(ctx, e); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return own, nil
}

func (own *ownerFiles) open(ctx context.Context, e *Editor) error {
	main, err := e.openMain()
	if err != nil {
		return err
	}
	own.files = []*opmlFile{main}
	options := e.configOptions()
	if main.isBlank {
		options.Data = []byte(opml.Starter) // It lists nothing, like a file that is blank or not there yet.
	}
	if own.config, err = config.Load(ctx, options); err != nil {
		return err
	}
	for _, path := range own.config.Files[1:] {
		// One that cannot be edited is reported by check, and must not block edits to the others.
		if file, err := openOPML(path); err == nil {
			own.files = append(own.files, file)
		}
	}
	return nil
}

func (own *ownerFiles) save(files ...*opmlFile) error {
	for _, file := range files {
		if file == own.main() {
			file.fillZone(own.zone)
		}
		if err := file.save(); err != nil {
			return err
		}
	}
	return nil
}

func (own *ownerFiles) main() *opmlFile { return own.files[0] }
