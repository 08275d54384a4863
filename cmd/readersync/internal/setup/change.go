package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/plain"
	"readersync/internal/web/secret"
)

// Target names the part of the local OPML files that an edit is about.
// The zero value is rs:defaults.
type Target struct {
	// Source is a source's ID, name, "Folder/Name" or address, or an include's name or address.
	Source string
	// Folder is a top-level folder's name. With Source also set, it counts only if no source matches.
	Folder string
}

// spot is an outline and its file.
type spot struct {
	file *opmlFile
	node *opml.Node
}

// find returns the one thing that a target names, at each place that lists it.
func (w *workbench) find(t Target) ([]spot, error) {
	if t == (Target{}) {
		return []spot{{w.main(), w.main().MakeDefaults()}}, nil
	}
	spots, distinct := w.findSource(strings.TrimSpace(t.Source))
	if len(spots) == 0 {
		spots, distinct = w.findFolder(strings.TrimSpace(t.Folder)), 1
	}
	var secrets secret.Redactor
	typed := cmp.Or(t.Source, t.Folder)
	secrets.AddURL(typed)
	shown := plain.Shorten(secrets.Text(typed), 80)
	switch {
	case len(spots) == 0:
		return nil, &agent.UsageError{Err: fmt.Errorf("nothing in the OPML files is named %q; %s", shown, w.suggestion(typed))}
	case distinct > 1:
		var places []string
		for _, s := range spots[:min(len(spots), 10)] {
			places = append(places, fmt.Sprintf("%s line %d", filepath.Base(s.file.path), s.node.Line))
		}
		return nil, &agent.UsageError{Err: fmt.Errorf("%q names %d sources (%s); give its address, or its folder and name as Folder/Name",
			shown, distinct, strings.Join(places, ", "))}
	}
	return spots, nil
}

func (w *workbench) findSource(name string) (spots []spot, distinct int) {
	if name == "" {
		return nil, 0
	}
	keys := map[config.Key]bool{}
	for _, s := range w.config.Sources {
		if s.ID == name || strings.EqualFold(s.Name, name) || strings.EqualFold(s.Edition+"/"+s.Name, name) {
			keys[s.Key()] = true
		}
	}
	// An include, or a source with a bad value, is only in the file.
	if len(keys) == 0 {
		for _, file := range w.files {
			for entry := range file.Entries() {
				if strings.EqualFold(entry.Name(), name) || sameAddress(entry, name) {
					keys[config.KeyOf(entry)] = true
				}
			}
		}
	}
	for _, file := range w.files {
		for entry := range file.Entries() {
			if keys[config.KeyOf(entry)] {
				spots = append(spots, spot{file, entry.Node})
			}
		}
	}
	return spots, len(keys)
}

func sameAddress(entry opml.Entry, typed string) bool {
	listed, listedErr := entry.URL()
	wanted, wantedErr := opml.ParseURL(typed)
	return entry.Address() == typed ||
		listedErr == nil && wantedErr == nil && opml.Origin(listed)+listed.RequestURI() == opml.Origin(wanted)+wanted.RequestURI()
}

// findFolder looks in every file, as top-level folders of one name are one edition.
func (w *workbench) findFolder(name string) (spots []spot) {
	for _, file := range w.files {
		if folder := file.Folder(name); folder != nil {
			spots = append(spots, spot{file, folder})
		}
	}
	return spots
}

func (w *workbench) suggestion(typed string) string {
	var names []string
	for _, s := range w.config.Sources {
		names = append(names, s.Name, s.Edition)
	}
	switch meant := plain.Nearest(typed, names); {
	case meant != "":
		return fmt.Sprintf("did you mean %q?", meant)
	case len(w.config.Unfetched) > 0:
		return "if it comes from a list on the web, change that list"
	}
	return "readersync check lists the names"
}

// change applies an edit at each place that lists a target, and saves those files.
func (e *Editor) change(ctx context.Context, t Target, edit func(spot) error) error {
	w, err := e.startEdit(ctx)
	if err != nil {
		return err
	}
	defer w.Close()
	spots, err := w.find(t)
	if err != nil {
		return err
	}
	for _, s := range spots {
		if err := edit(s); err != nil {
			return err
		}
	}
	for _, file := range w.files {
		if slices.ContainsFunc(spots, func(s spot) bool { return s.file == file }) {
			if err := file.save(); err != nil {
				return err
			}
		}
	}
	return nil
}

var errNoTarget = errors.New("no source or folder is named; name one")

// Removed is an outline that Remove took out.
type Removed struct {
	Name, File string
	Folder     bool
}

// Remove takes a source, an include or a whole folder out of the files that
// list it. Its books and editions stay.
func (e *Editor) Remove(ctx context.Context, t Target) ([]Removed, error) {
	if t == (Target{}) {
		return nil, &agent.UsageError{Err: errNoTarget}
	}
	var removed []Removed
	err := e.change(ctx, t, func(s spot) error {
		removed = append(removed, Removed{Name: s.node.Name(), File: s.file.path, Folder: s.node.Kind() == opml.KindFolder})
		s.file.Remove(s.node)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return removed, nil
}

// Move puts a source (see Target.Source) into a top-level folder of its file,
// which is made if need be, or into none if folder is "".
func (e *Editor) Move(ctx context.Context, source, folder string) error {
	if source == "" {
		return &agent.UsageError{Err: errNoTarget}
	}
	return e.change(ctx, Target{Source: source}, func(s spot) error {
		s.file.Move(s.node, folder)
		return checkName(folder)
	})
}

// Rename gives a source or a folder another name.
func (e *Editor) Rename(ctx context.Context, t Target, name string) error {
	if t == (Target{}) {
		return &agent.UsageError{Err: errNoTarget}
	}
	if name = strings.TrimSpace(name); name == "" {
		return &agent.UsageError{Err: errors.New("the new name is empty; type one")}
	}
	return e.change(ctx, t, func(s spot) error {
		s.node.Rename(name)
		return checkName(name)
	})
}

// SetAttributes writes some attributes on a target and takes others off it.
// If one name or value is wrong, nothing is changed.
func (e *Editor) SetAttributes(ctx context.Context, t Target, set map[string]string, unset []string) error {
	return e.change(ctx, t, func(s spot) error {
		checked, err := checkAttributes(set, s.file.dir(), t == Target{})
		if err != nil {
			return err
		}
		for _, typed := range unset {
			name, err := attributeName(typed)
			if err != nil {
				return &agent.UsageError{Err: err}
			}
			s.node.Clear(name)
		}
		for _, setting := range ordered(checked) {
			s.node.Set(setting.Name, setting.Value)
		}
		return nil
	})
}

// Attributes returns those written on a target itself. Those that hold a
// secret (password, token, header, cookie) are there with an empty value.
func (e *Editor) Attributes(ctx context.Context, t Target) (map[string]string, error) {
	var w workbench
	if err := w.open(ctx, e); err != nil {
		return nil, err
	}
	spots, err := w.find(t)
	if err != nil {
		return nil, err
	}
	attributes := map[string]string{}
	for _, s := range spots[0].node.Settings() {
		if attributes[s.Name] = s.Value; opml.IsLogin(s.Name) && s.Name != "user" {
			attributes[s.Name] = ""
		}
	}
	return attributes, nil
}
