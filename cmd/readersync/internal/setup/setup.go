// Package setup edits a library's OPML files, for the commands and the page.
package setup

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"strings"
	"time"

	"readersync/agent"
	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/storage/layout"
)

// Editor works on one library's OPML files. It holds nothing open between calls.
type Editor struct{ options agent.Options }

// New returns an editor for the files that an agent with these options reads.
func New(o agent.Options) *Editor {
	o.Config, o.State = layout.ConfigFile(o.Library, o.Config), layout.StateDir(o.Library, o.State)
	if o.Host.Root == "" {
		o.Host = devices.SystemHost("/")
	}
	if o.Now == nil {
		o.Now = time.Now
	}
	return &Editor{options: o}
}

func (e *Editor) configOptions() config.Options {
	return config.Options{File: e.options.Config, Library: e.options.Library, LastGood: e.options.LastGood}
}

// Sources returns those in the local OPML files, with their logins.
func (e *Editor) Sources(ctx context.Context) ([]config.Source, error) {
	settings, err := config.Load(ctx, e.configOptions())
	if err != nil {
		return nil, &agent.UsageError{Err: err}
	}
	return settings.Sources, nil
}

// Lookup finds the source that a word names. If it finds none, the word is to be taken as an address.
func (e *Editor) Lookup(ctx context.Context, typed string) (source config.Source, found bool, err error) {
	settings, err := config.Load(ctx, e.configOptions())
	switch {
	case err == nil:
	case errors.Is(err, config.ErrMissing), strings.ContainsAny(typed, ".:/"):
		settings = config.Default() // An address needs no OPML file.
	default:
		return source, false, &agent.UsageError{Err: err}
	}
	if source, found, err = settings.Lookup(typed); err != nil {
		err = &agent.UsageError{Err: err}
	}
	return source, found, err
}

// SourceOf returns the source that a draft would be, without adding it.
func (e *Editor) SourceOf(d Draft) (config.Source, error) {
	d.Name = cmp.Or(d.Name, d.Title)
	source, err := e.draftSource(&d)
	if err != nil {
		return source, err
	}
	single, err := config.Single(source.Access.URL, source.Settings)
	source.ID = single.ID
	return source, err
}

// CheckAttribute says what SetAttributes would refuse in one value.
func (e *Editor) CheckAttribute(t Target, name, value string) error {
	_, err := checkAttributes(map[string]string{name: value}, filepath.Dir(e.options.Config), t == Target{})
	return err
}
