// Package koreader makes the decisions of the plugin for KOReader. It answers
// in lines of fields parted by tabs, which docs/koreader.md lists.
package koreader

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/storage/safefile"
	"readersync/shelf"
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
		p.Say(status.String())
	}
	return err
}

// Paper opens the newest edition of the chosen paper, or of the only one.
func (p Plugin) Paper(ctx context.Context, chosen string) error {
	type edition struct {
		name string
		made time.Time
	}
	newest := map[string]edition{}
	var papers []string
	err := agent.New(p.Options).Items(ctx, func(items []shelf.Item, _ func(string) []byte) {
		for _, item := range items {
			info, err := os.Stat(p.pathOf(item.Name))
			if !item.Edition || err != nil {
				continue
			}
			paper := path.Dir(item.Name)
			last, known := newest[paper]
			if !known {
				papers = append(papers, paper)
			}
			// FAT's times are coarse, and the day's later editions have the longer names.
			if made := info.ModTime(); made.After(last.made) || made.Equal(last.made) && len(item.Name) >= len(last.name) {
				newest[paper] = edition{item.Name, made}
			}
		}
	})
	if len(papers) == 1 {
		chosen = papers[0]
	}
	switch {
	case err != nil:
		return err
	case len(papers) == 0:
		p.Say("There is no paper yet. Add a feed or a news site, and choose Sync now.")
	case slices.Contains(papers, chosen):
		p.print("open", p.pathOf(newest[chosen].name))
	default:
		p.Say("Which paper?")
		for _, paper := range papers {
			name := path.Base(newest[paper].name)
			p.print("choice", strings.TrimSuffix(name, path.Ext(name)), paper)
		}
	}
	return nil
}

func (p Plugin) pathOf(name string) string {
	return filepath.Join(p.Options.Library, filepath.FromSlash(name))
}
