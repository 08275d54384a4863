package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/plain"
	"readersync/internal/web/secret"
)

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
	finding, err := editor.Probe(ctx, moved)
	if err = cmp.Or(err, finding.Login); err != nil {
		fmt.Fprintf(a.stderr, "That address does not work yet, so yours stays: %s\n", plain.Line(err.Error()))
		return draft, ctx.Err()
	}
	return moved, nil
}

// warnOfLoopback ends with the command that mends the source, with its new address if that holds no secret.
func (a *app) warnOfLoopback(editor *setup.Editor, draft setup.Draft, name string) {
	loopback, isLoopback := editor.LoopbackOf(draft)
	if !isLoopback {
		return
	}
	var secrets secret.Redactor
	address := draft.OnHost(loopback.Offered).URL
	if secrets.AddURL(address); loopback.Offered == "" || secrets.Text(address) != address {
		address = ""
	}
	a.warn("%s: %v: readersync add %s --address %s", name, loopback.Warning(), asArgument(name, "NAME"), asArgument(address, "URL"))
}
