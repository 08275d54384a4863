package koreader

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/config"
	"readersync/internal/config/addresses"
	"readersync/internal/limits"
	"readersync/internal/storage/safefile"
)

const appName = "koreader"

// Add follows an address. The form holds it, a user name and a password, parted by zero bytes.
func (p Plugin) Add(ctx context.Context, form io.Reader, choices []string) error {
	data, err := io.ReadAll(io.LimitReader(form, 64<<10))
	if err != nil {
		return err
	}
	address, login, _ := strings.Cut(string(data), "\x00")
	user, password, _ := strings.Cut(login, "\x00")
	draft := setup.Draft{URL: strings.TrimSpace(address)}
	if user = strings.TrimSpace(user); user+password != "" {
		draft = draft.With("user", user).With("password", password)
	}
	return p.follow(ctx, draft, choices)
}

// AddSaved follows one of the catalogs in KOReader's folder of data, with its login.
func (p Plugin) AddSaved(ctx context.Context, folder string, choices []string) error {
	saved, err := readSaved(filepath.Join(folder, "settings", "opds.lua"))
	if errors.Is(err, fs.ErrNotExist) {
		// Older versions keep them among all their settings, and have no such entry until the first is saved.
		saved, _ = readSaved(filepath.Join(folder, "settings.reader.lua"))
	} else if err != nil {
		return err
	}
	if len(saved) == 0 {
		p.Say(`KOReader has no saved catalog. Choose "Add a source by address".`)
		return nil
	}
	entry, choices, chosen := choose(p, "Which catalog?", saved, choices, func(e addresses.Entry) string { return e.Title })
	if !chosen {
		return nil
	}
	return p.follow(ctx, setup.Draft{URL: entry.Address, Name: entry.Title, Kind: setup.CatalogSource, Attributes: entry.Attributes}, choices)
}

func readSaved(file string) ([]addresses.Entry, error) {
	opened, err := os.Open(file)
	if err != nil {
		return nil, safefile.Describe(file, err)
	}
	defer func() { _ = opened.Close() }()
	data, err := io.ReadAll(io.LimitReader(opened, limits.List))
	if err != nil {
		return nil, safefile.Describe(file, err)
	}
	list, err := addresses.Read(data)
	if err != nil {
		return nil, config.Unusable("KOReader's "+filepath.Base(file), err)
	}
	return list.Entries, nil
}

// follow asks the server, and the owner, until the draft is one list or one feed.
func (p Plugin) follow(ctx context.Context, draft setup.Draft, choices []string) error {
	editor := setup.New(p.Options)
	for chosen := true; chosen; {
		finding, err := editor.Probe(ctx, draft)
		switch err = cmp.Or(err, finding.Login); {
		case err != nil:
			return err
		case len(finding.Links) > 0:
			draft, choices, chosen = choose(p, "This site offers several. Which one?", finding.Links, choices, func(d setup.Draft) string { return d.Title })
		case len(finding.Shelves) > 0:
			var path string
			path, choices, chosen = choose(p, "Which list?", finding.Shelves, choices, func(title string) string { return title })
			draft = finding.Draft.With("path", path)
		default:
			return p.keep(ctx, editor, finding.Draft)
		}
	}
	return nil
}

func (p Plugin) keep(ctx context.Context, editor *setup.Editor, draft setup.Draft) error {
	engine := agent.New(p.Options)
	_, before := engine.Status(ctx)
	added, err := editor.Add(ctx, draft)
	if err != nil {
		return err
	}
	if added.Existed {
		p.Say(fmt.Sprintf(`"%s" is one of your sources already.`, added.Name))
		return nil
	}
	// A file that is begun here is for KOReader, even on a machine where that is not taken for granted.
	if info, _, err := engine.Device(ctx); err == nil && errors.Is(before, config.ErrMissing) && info.Reader != appName {
		if err := editor.SetAttributes(ctx, setup.Target{}, map[string]string{"reader": appName}, nil); err != nil {
			return err
		}
	}
	p.Say(fmt.Sprintf(`Added "%s". Syncing it now.`, added.Name))
	p.print("sync", "")
	return nil
}

// choose takes the owner's next answer, which is an option's number, or else asks for one.
func choose[T any](p Plugin, question string, options []T, answers []string, label func(T) string) (option T, rest []string, chosen bool) {
	if len(answers) > 0 {
		if number, err := strconv.Atoi(answers[0]); err == nil && number >= 0 && number < len(options) {
			return options[number], answers[1:], true
		}
	}
	p.Say(question)
	for number, option := range options {
		p.print("choice", cmp.Or(label(option), "Untitled"), strconv.Itoa(number))
	}
	return option, nil, false
}
