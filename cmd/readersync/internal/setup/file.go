package setup

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/storage/safefile"
)

// opmlFile is a local OPML file, open for editing.
type opmlFile struct {
	*opml.Document
	path    string
	old     []byte // Nil if the file is not there yet.
	isBlank bool   // There was nothing to begin from.
}

func readIfThere(path string) ([]byte, error) {
	data, err := config.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, &agent.UsageError{Err: config.Unusable(filepath.Base(path), err)}
	}
	return data, nil
}

func openOPML(path string) (*opmlFile, error) {
	data, err := readIfThere(path)
	if err != nil {
		return nil, err
	}
	return editOPML(path, data, data)
}

// openMain begins from a spare copy if the owner's file has been emptied.
func (e *Editor) openMain() (*opmlFile, error) {
	path := e.mainFile()
	old, err := readIfThere(path)
	if err != nil {
		return nil, err
	}
	data, _ := config.OrSpare(path, old, e.options.LastGood)
	return editOPML(path, old, data)
}

// SpareNote says that a spare copy stands in for the owner's file, or is "".
func (e *Editor) SpareNote() string {
	path := e.mainFile()
	data, _ := readIfThere(path)
	if _, note := config.OrSpare(path, data, e.options.LastGood); note != "" {
		return config.Problem{File: filepath.Base(path), Text: note}.Error()
	}
	return ""
}

func editOPML(path string, old, data []byte) (*opmlFile, error) {
	document, err := opml.Edit(data)
	if err != nil {
		return nil, &agent.UsageError{Err: config.Unusable(filepath.Base(path), err)}
	}
	return &opmlFile{Document: document, path: path, old: old, isBlank: opml.IsBlank(data)}, nil
}

func (e *Editor) mainFile() string { return config.Find(e.options.Config) }

func (f *opmlFile) dir() string { return filepath.Dir(f.path) }

// entry returns a source or a list with the settings that it inherits.
func (f *opmlFile) entry(node *opml.Node) opml.Entry {
	for entry := range f.Entries() {
		if entry.Node == node {
			return entry
		}
	}
	return opml.Entry{Node: node}
}

func (f *opmlFile) save() error {
	data := f.Bytes()
	if bytes.Equal(data, f.old) {
		return nil
	}
	if _, err := opml.Parse(data, ""); err != nil {
		return fmt.Errorf("%s was left as it is, because after this change %w", filepath.Base(f.path), err)
	}
	return replaceFile(f.path, f.old, data)
}

// replaceFile replaces a file in one step, after putting the old one beside it.
func replaceFile(path string, old, data []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	folder, err := makeVolume(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer func() { _ = folder.Close() }()
	name := filepath.Base(path)
	info, missing := os.Stat(path)
	write := func(name string, data []byte) error {
		err := folder.WriteFile(name, data)
		if err == nil && missing == nil {
			// The owner may have closed the file to others. FAT has no modes to keep.
			_ = os.Chmod(filepath.Join(folder.Dir(), name), info.Mode().Perm()|0o200)
		}
		return err
	}
	if !opml.IsBlank(old) {
		if err := write(name+config.BackupSuffix, old); err != nil {
			return err
		}
	}
	return write(name, data)
}

func makeVolume(dir string) (*safefile.Volume, error) {
	if err := safefile.MakeFolder(dir); err != nil {
		return nil, err
	}
	return safefile.Open(dir)
}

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

// workbench is every local OPML file, held for one edit.
type workbench struct {
	io.Closer
	config *config.Config
	files  []*opmlFile // The main file comes first, even if it is not there yet.
	zone   string      // The time zone for a reader that keeps none.
	// leftAddresses are those that sources have moved from. A line with one would be a source again.
	leftAddresses []string
}

func (e *Editor) startEdit(ctx context.Context) (*workbench, error) {
	lock, err := e.lockEdits(ctx)
	if err != nil {
		return nil, err
	}
	w := &workbench{Closer: lock, zone: e.zoneForReader()}
	if err := w.open(ctx, e); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return w, nil
}

func (w *workbench) open(ctx context.Context, e *Editor) error {
	main, err := e.openMain()
	if err != nil {
		return err
	}
	w.files = []*opmlFile{main}
	options := e.configOptions()
	if main.isBlank {
		options.Data = []byte(opml.Starter) // It lists nothing, like a file that is blank or not there yet.
	}
	if w.config, err = config.Load(ctx, options); err != nil {
		return err
	}
	for _, path := range w.config.Files[1:] {
		// One that cannot be edited is reported by check, and must not block edits to the others.
		if file, err := openOPML(path); err == nil {
			w.files = append(w.files, file)
		}
	}
	return nil
}

func (w *workbench) save(files ...*opmlFile) error {
	for _, file := range files {
		if file == w.main() {
			file.fillZone(w.zone)
		}
		if err := file.save(); err != nil {
			return err
		}
	}
	return nil
}

func (w *workbench) main() *opmlFile { return w.files[0] }
