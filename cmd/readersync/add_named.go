package main

import (
	"context"
	"strings"

	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/config"
	"readersync/internal/config/opml"
)

// addNamed deals with a word that names what is listed already. It returns the
// draft to add if that is none, or if it asks for another part of the same catalog.
func (a *app) addNamed(ctx context.Context, editor *setup.Editor, draft setup.Draft, address string) (_ setup.Draft, done bool, err error) {
	name := draft.URL
	target := setup.Target{Source: name, Folder: name}
	source, found, err := editor.Lookup(ctx, name)
	differs := func(attribute, listed string) bool {
		value, given := draft.Attributes[attribute]
		return given && !strings.EqualFold(strings.Trim(value, " /"), listed)
	}
	switch {
	case found && address == "" && (differs("path", source.Path) || differs("query", source.Query)):
		draft, err = editor.Like(ctx, source, draft)
		return draft, false, err
	case found && address == "" && len(draft.Attributes) == 0 && isHostOf(source, name):
		return draft, false, nil // It may be meant as the address of another source on that site.
	case found:
		name = source.Name
	case address == "" && !editor.Has(ctx, target):
		return draft, false, err
	}
	if len(draft.Attributes) == 0 && draft.Name+draft.Folder+address == "" {
		a.say(`"%s" is already listed.`, name)
		return draft, true, nil
	}
	changed, err := editor.Change(ctx, target, setup.Changes{Name: draft.Name, Folder: draft.Folder, Address: address, Attributes: draft.Attributes})
	if err != nil {
		return draft, true, err
	}
	a.say(`Changed "%s" in %s.`, changed.Name, changed.File)
	if address != "" {
		a.warnOfLoopback(editor, setup.Draft{URL: address}, changed.Name)
	}
	return draft, true, nil
}

func isHostOf(source config.Source, word string) bool {
	address, err := opml.ParseURL(source.Access.URL)
	return err == nil && strings.EqualFold(opml.HostName(address), word)
}
