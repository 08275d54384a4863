package agent

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"readersync/internal/config"
	"readersync/internal/limits"
	"readersync/internal/storage/safefile"
	"readersync/internal/web"
)

// listsID stands for a source's id where OPML lists are cached.
const listsID = "lists"

func (a *Agent) configOptions() config.Options {
	return config.Options{File: a.options.Config, Library: a.options.Library, LastGood: a.options.LastGood}
}

// readConfig reads the OPML file with no network. A file that is broken, but
// not one that is missing, gives way to the last good copy, and is returned as broken.
func (a *Agent) readConfig(ctx context.Context, lastGood string) (settings *config.Config, broken, err error) {
	options := a.configOptions()
	options.LastGood = cmp.Or(lastGood, options.LastGood)
	settings, broken = config.Load(ctx, options)
	if broken == nil {
		return settings, nil, nil
	}
	if lastGood != "" && !errors.Is(broken, config.ErrMissing) {
		if options.Data, err = os.ReadFile(lastGood); err == nil {
			if settings, err = config.Load(ctx, options); err == nil {
				return settings, broken, nil
			}
		}
	}
	return nil, broken, &UsageError{broken}
}

// configOrDefault serves the commands that need no OPML file.
func (a *Agent) configOrDefault(ctx context.Context) *config.Config {
	settings, err := config.Load(ctx, a.configOptions())
	if err != nil {
		settings = config.Default()
		settings.Partial = !errors.Is(err, config.ErrMissing)
	}
	return settings
}

// keepLastGood copies the OPML file, passwords and all, to the service's private folder.
func keepLastGood(file string, data []byte) error {
	if kept, _ := os.ReadFile(file); bytes.Equal(kept, data) {
		return nil
	}
	dir, err := safefile.Open(filepath.Dir(file))
	if err != nil {
		return err
	}
	defer func() { _ = dir.Close() }()
	if err := dir.WriteFile(filepath.Base(file), data); err != nil {
		return fmt.Errorf("no spare copy of the OPML file could be kept: %w", err)
	}
	_ = os.Chmod(file, 0o600) // FAT has no modes.
	return nil
}

// readRemoteLists reads the configuration again, now with the lists that it includes by URL.
func (p *pass) readRemoteLists(ctx context.Context) error {
	options := p.configOptions()
	options.Data = p.config.Data
	options.Fetch = func(ctx context.Context, url, namedBy string, access web.Access, good func(io.Reader) error) (io.ReadCloser, error) {
		access.Hide(&p.secrets)
		session, err := p.options.HTTP.Session(access)
		if err != nil {
			return nil, err
		}
		pages := p.pages.For(listsID, access, session)
		pages.OnLast = func(cause error) {
			if web.KindOf(cause) != web.Offline {
				p.warn("an included list could not be read, so its last good copy is used: " + cause.Error())
			}
		}
		response, err := pages.GetOrLast(ctx, web.Request{URL: url, NamedBy: namedBy, Limit: limits.List}, good)
		if err != nil {
			return nil, err
		}
		return response.Body, nil
	}
	settings, err := config.Load(ctx, options)
	if err != nil {
		return &UsageError{err}
	}
	// Only the first reading knew whether a spare stood in for the file.
	for _, problem := range p.config.Problems {
		if problem.Line == 0 && problem.Source == "" && !problem.Failed && !slices.Contains(settings.Problems, problem) {
			settings.Problems = append(settings.Problems, problem)
		}
	}
	p.config = settings
	return nil
}
