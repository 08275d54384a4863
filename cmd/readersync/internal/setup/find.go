package setup

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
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

// match is an outline that a target names, and its file.
type match struct {
	file  *opmlFile
	node  *opml.Node
	place string
	// isLine marks an outline that was made for a line of the address list, and is not saved yet.
	isLine bool
}

// find returns the one thing that a target names, at each place that lists it.
func (own *ownerFiles) find(t Target) ([]match, error) {
	if t == (Target{}) {
		return []match{{file: own.main(), node: own.main().MakeDefaults()}}, nil
	}
	matches, distinct := own.findSource(strings.TrimSpace(t.Source))
	if len(matches) == 0 {
		matches, distinct = own.findFolder(strings.TrimSpace(t.Folder)), 1
	}
	var secrets secret.Redactor
	typed := cmp.Or(t.Source, t.Folder)
	secrets.AddURL(typed)
	switch shown := secrets.Text(typed); {
	case len(matches) == 0:
		return nil, &agent.UsageError{Err: own.config.NoSuchName("nothing in the OPML files is named", shown)}
	case distinct > 1:
		var places []string
		for _, m := range matches[:min(len(matches), 10)] {
			places = append(places, m.place)
		}
		cause := fmt.Sprintf("%q names %d sources (%s)", plain.Shorten(shown, 80), distinct, strings.Join(places, ", "))
		return nil, &agent.UsageError{Err: advice.New(advice.CheckName, cause, "give its address, or its folder and name as Folder/Name")}
	}
	return matches, nil
}

func (own *ownerFiles) findSource(name string) (matches []match, distinct int) {
	if name == "" {
		return nil, 0
	}
	keys := map[config.Key]bool{}
	for _, s := range own.config.Named(name) {
		keys[s.Key()] = true
	}
	if len(keys) == 0 {
		for _, s := range own.config.Sources {
			if isAddress(s.Access.URL, name) {
				keys[s.Key()] = true
			}
		}
		// An include, or a source with a bad value, is only in the file.
		for _, file := range own.files {
			for entry := range file.Entries() {
				if strings.EqualFold(entry.Name(), name) || isAddress(entry.Address(), name) {
					keys[config.KeyOf(entry)] = true
				}
			}
		}
	}
	lines := map[config.Key]config.Source{}
	for _, s := range own.config.Sources {
		if keys[s.Key()] && config.IsAddressList(s.File) {
			own.main().promote(s)
			lines[s.Key()] = s
		}
	}
	for _, file := range own.files {
		for entry := range file.Entries() {
			key := config.KeyOf(entry)
			if line, isLine := lines[key]; isLine {
				matches = append(matches, match{file: file, node: entry.Node, place: placeOf(line.File, line.Line), isLine: true})
			} else if keys[key] {
				matches = append(matches, match{file: file, node: entry.Node, place: placeOf(file.path, entry.Line)})
			}
		}
	}
	return matches, len(keys)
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
func (own *ownerFiles) findFolder(name string) (matches []match) {
	for _, file := range own.files {
		if folder := file.Folder(name); folder != nil {
			matches = append(matches, match{file: file, node: folder})
		}
	}
	return matches
}

// look is find for those who change nothing.
func (e *Editor) look(ctx context.Context, t Target) ([]match, error) {
	var own ownerFiles
	if err := own.open(ctx, e); err != nil {
		return nil, err
	}
	return own.find(t)
}

// Has reports whether a target names one thing by its name, and not by its address.
func (e *Editor) Has(ctx context.Context, t Target) bool {
	matches, err := e.look(ctx, t)
	return err == nil && strings.EqualFold(matches[0].node.Name(), strings.TrimSpace(cmp.Or(t.Source, t.Folder)))
}
