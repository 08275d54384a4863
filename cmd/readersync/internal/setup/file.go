package setup

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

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
