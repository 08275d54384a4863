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
	"readersync/internal/identity"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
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
	file  *opmlFile
	node  *opml.Node
	place string
	// isLine marks an outline that was made for a line of the address list, and is not saved yet.
	isLine bool
}

// find returns the one thing that a target names, at each place that lists it.
func (w *workbench) find(t Target) ([]spot, error) {
	if t == (Target{}) {
		return []spot{{file: w.main(), node: w.main().MakeDefaults()}}, nil
	}
	spots, distinct := w.findSource(strings.TrimSpace(t.Source))
	if len(spots) == 0 {
		spots, distinct = w.findFolder(strings.TrimSpace(t.Folder)), 1
	}
	var secrets secret.Redactor
	typed := cmp.Or(t.Source, t.Folder)
	secrets.AddURL(typed)
	switch shown := secrets.Text(typed); {
	case len(spots) == 0:
		return nil, &agent.UsageError{Err: w.config.NoSuchName("nothing in the OPML files is named", shown)}
	case distinct > 1:
		var places []string
		for _, s := range spots[:min(len(spots), 10)] {
			places = append(places, s.place)
		}
		cause := fmt.Sprintf("%q names %d sources (%s)", plain.Shorten(shown, 80), distinct, strings.Join(places, ", "))
		return nil, &agent.UsageError{Err: advice.New(advice.CheckName, cause, "give its address, or its folder and name as Folder/Name")}
	}
	return spots, nil
}

func (w *workbench) findSource(name string) (spots []spot, distinct int) {
	if name == "" {
		return nil, 0
	}
	keys := map[config.Key]bool{}
	for _, s := range w.config.Named(name) {
		keys[s.Key()] = true
	}
	if len(keys) == 0 {
		for _, s := range w.config.Sources {
			if isAddress(s.Access.URL, name) {
				keys[s.Key()] = true
			}
		}
		// An include, or a source with a bad value, is only in the file.
		for _, file := range w.files {
			for entry := range file.Entries() {
				if strings.EqualFold(entry.Name(), name) || isAddress(entry.Address(), name) {
					keys[config.KeyOf(entry)] = true
				}
			}
		}
	}
	lines := map[config.Key]config.Source{}
	for _, s := range w.config.Sources {
		if keys[s.Key()] && config.IsAddressList(s.File) {
			w.main().promote(s)
			lines[s.Key()] = s
		}
	}
	for _, file := range w.files {
		for entry := range file.Entries() {
			key := config.KeyOf(entry)
			if line, isLine := lines[key]; isLine {
				spots = append(spots, spot{file: file, node: entry.Node, place: placeOf(line.File, line.Line), isLine: true})
			} else if keys[key] {
				spots = append(spots, spot{file: file, node: entry.Node, place: placeOf(file.path, entry.Line)})
			}
		}
	}
	return spots, len(keys)
}

func placeOf(path string, line int) string {
	return fmt.Sprintf("%s line %d", filepath.Base(path), line)
}

// isAddress compares two addresses as they were typed.
func isAddress(listed, typed string) bool {
	a, aErr := opml.ParseURL(listed)
	b, bErr := opml.ParseURL(typed)
	return listed == typed || aErr == nil && bErr == nil && identity.Same(a.String(), b.String())
}

// findFolder looks in every file, as top-level folders of one name are one edition.
func (w *workbench) findFolder(name string) (spots []spot) {
	for _, file := range w.files {
		if folder := file.Folder(name); folder != nil {
			spots = append(spots, spot{file: file, node: folder})
		}
	}
	return spots
}

// change applies an edit at each place that lists a target, and saves those files.
func (e *Editor) change(ctx context.Context, t Target, edit func(*workbench, spot) error) error {
	w, err := e.startEdit(ctx)
	if err != nil {
		return err
	}
	defer w.Close()
	spots, err := w.find(t)
	if err != nil {
		return err
	}
	var changed []*opmlFile
	for _, s := range spots {
		if err := edit(w, s); err != nil {
			return err
		}
		if !slices.Contains(changed, s.file) {
			changed = append(changed, s.file)
		}
	}
	return w.save(changed...)
}

var (
	errNoTarget  = errors.New("no source or folder is named; name one")
	errEmptyName = errors.New("the name is empty; type one")
)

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
	w, err := e.startEdit(ctx)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	spots, err := w.find(t)
	if err != nil {
		return nil, err
	}
	var (
		removed  []Removed
		changed  []*opmlFile
		unwanted []string
	)
	for _, s := range spots {
		for entry := range s.file.Entries() {
			if entry.Node == s.node || entry.Folder == s.node {
				unwanted = append(unwanted, entry.Address())
			}
		}
		s.file.Remove(s.node)
		if !s.isLine {
			removed = append(removed, Removed{Name: s.node.Name(), File: s.file.path, Folder: s.node.Kind() == opml.KindFolder})
			changed = append(changed, s.file)
		}
	}
	// A line with the same address would take the outline's place.
	lists, err := w.switchOffLines(unwanted)
	if err == nil {
		err = w.save(slices.Compact(changed)...)
	}
	if err != nil {
		return nil, err
	}
	for _, list := range lists {
		removed = append(removed, Removed{Name: spots[0].node.Name(), File: list.path, Folder: spots[0].node.Kind() == opml.KindFolder})
	}
	return removed, nil
}

// Move puts a source (see Target.Source) into a top-level folder of its file,
// which is made if need be, or into none if folder is "".
func (e *Editor) Move(ctx context.Context, source, folder string) error {
	if source == "" {
		return &agent.UsageError{Err: errNoTarget}
	}
	return e.change(ctx, Target{Source: source}, func(_ *workbench, s spot) error {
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
		return &agent.UsageError{Err: errEmptyName}
	}
	return e.change(ctx, t, func(_ *workbench, s spot) error {
		s.node.Rename(name)
		return checkName(name)
	})
}

// SetAttributes writes some attributes on a target and takes others off it.
// If one name or value is wrong, nothing is changed.
func (e *Editor) SetAttributes(ctx context.Context, t Target, set map[string]string, unset []string) error {
	return e.change(ctx, t, func(_ *workbench, s spot) error {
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
