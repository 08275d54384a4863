package main

import (
	"context"
	"fmt"
	"strings"

	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/plain"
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
	case found:
		name = source.Name
	case address == "" && (strings.ContainsAny(name, ".:") || !editor.Has(ctx, target)):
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

// offerOwnAddress asks whether a draft on this PC should go by the PC's network address.
func (a *app) offerOwnAddress(ctx context.Context, editor *setup.Editor, draft setup.Draft) (setup.Draft, error) {
	loopback, isLoopback := editor.LoopbackOf(draft)
	ask, isTerminal := a.questions(ctx)
	if !isLoopback || loopback.Offered == "" || !isTerminal {
		return draft, nil
	}
	fmt.Fprintf(a.stderr, "On the reader, %s means the reader itself. On your network this PC is %s.\n", loopback.Host, loopback.Offered)
	answer, err := ask.ask("Use that address? [Y/n] ", false)
	if err != nil || strings.HasPrefix(strings.ToLower(answer), "n") {
		return draft, err
	}
	moved := draft.OnHost(loopback.Offered)
	if _, err := editor.Probe(ctx, moved); err != nil {
		fmt.Fprintf(a.stderr, "The server does not answer there, so the address stays as you gave it: %s\n", plain.Line(err.Error()))
		return draft, nil
	}
	return moved, nil
}

func (a *app) warnOfLoopback(editor *setup.Editor, draft setup.Draft, name string) {
	if loopback, ok := editor.LoopbackOf(draft); ok {
		fmt.Fprintf(a.stderr, "readersync: warning: %s (readersync add %q --address URL)\n", loopback.Warning(), plain.Line(name))
	}
}
