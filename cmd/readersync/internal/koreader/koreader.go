// Package koreader makes the decisions of the plugin for KOReader. It answers
// in lines of fields parted by tabs, which docs/koreader.md lists.
package koreader

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/safefile"
)

// Plugin answers one request.
type Plugin struct {
	Options agent.Options
	Out     io.Writer
}

func (p Plugin) print(fields ...string) {
	for i, field := range fields {
		fields[i] = plain.Line(field)
	}
	fmt.Fprintln(p.Out, strings.Join(fields, "\t"))
}

// Say shows a text in a dialog.
func (p Plugin) Say(text string) {
	for line := range strings.Lines(text) {
		p.print("say", strings.TrimSuffix(line, "\n"))
	}
}

// Explain shows an error, with the plugin's own words for its next step.
func (p Plugin) Explain(err error) {
	text := err.Error()
	switch step := advice.Of(err); {
	case errors.Is(err, config.ErrMissing):
		text = `There is nothing to sync yet. Choose "Add a source by address" or "Add a saved catalog".`
	case errors.Is(err, safefile.ErrLocked):
		text = "A sync is under way. Try again in a moment."
	case step.Kind == advice.GiveLogin:
		text = strings.Replace(text, step.Text, "add it by address, with its user name and password", 1)
	}
	p.Say(text)
}

// Status shows each source's last result.
func (p Plugin) Status(ctx context.Context) error {
	status, err := agent.New(p.Options).Status(ctx)
	if err == nil {
		p.Say(status.String() + "\nThe library is " + status.Library + ".")
	}
	return err
}

func (p Plugin) pathOf(name string) string {
	return filepath.Join(p.Options.Library, filepath.FromSlash(name))
}
