package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/devices"
	"readersync/internal/plain"
	"readersync/internal/service"
	"readersync/internal/storage/safefile"
	"readersync/internal/web"
)

func (a *app) client() *web.Client {
	options := web.Options{UserAgent: "readersync/" + version + " (OPDS and feed client for e-ink readers)", Now: a.now}
	if a.verbose {
		options.Trace = func(request web.Trace) { fmt.Fprintln(a.stderr, plain.Line(request.String())) }
	}
	return web.New(options)
}

// say prints a line that only confirms what was done, unless --quiet.
func (a *app) say(format string, args ...any) {
	if !a.quiet {
		fmt.Fprintln(a.stdout, plain.Line(fmt.Sprintf(format, args...)))
	}
}

// warn prints a problem that does not stop the command.
func (a *app) warn(format string, args ...any) {
	fmt.Fprintln(a.stderr, "readersync: warning:", plain.Line(fmt.Sprintf(format, args...)))
}

// openInput opens a file that the user named, or standard input for "-", and names it for messages.
func (a *app) openInput(path string) (_ io.ReadCloser, name string, _ error) {
	switch info, err := os.Stat(path); {
	case path == "-":
		return io.NopCloser(a.stdin), "the input", nil
	case err != nil && strings.Contains(path, "://"): // It may hold a key.
		return nil, "", usageErrorf("this takes a file, and was given an address; save the file first, or follow the address with readersync add")
	case errors.Is(err, fs.ErrNotExist):
		return nil, "", usageErrorf("the file %q does not exist; check its name", path)
	case err == nil && info.IsDir():
		return nil, "", usageErrorf("%q is a folder; name a file", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, "", usageError{safefile.Describe(path, err)}
	}
	return file, filepath.Base(path), nil
}

// options settles which library is meant, and says so unless it was named.
func (a *app) options() (agent.Options, error) {
	kind, err := devices.ParseKind(a.device)
	if err != nil {
		return agent.Options{}, usageError{err}
	}
	host, library := devices.SystemHost(a.systemRoot), a.library
	if library == "" {
		var why string
		if library, why, err = devices.Locate(host); err != nil {
			return agent.Options{}, err
		}
		if !a.quiet {
			fmt.Fprintf(a.stderr, "Library: %s (%s)\n", plain.Line(library), plain.Line(why))
		}
	}
	return agent.Options{
		Library: library, Config: a.config, State: a.state, Device: kind, Host: host, Now: a.now, HTTP: a.client(),
		LastGood: service.LastGood(service.Options{Library: library, Config: a.config, Device: kind, Host: host}),
	}, nil
}

func (a *app) agent() (*agent.Agent, error) {
	options, err := a.options()
	if err != nil {
		return nil, err
	}
	return agent.New(options), nil
}

func (a *app) editor() (*setup.Editor, error) {
	options, err := a.options()
	return setup.New(options), err
}

// editorWithWarning is for the commands that do not go on to print the file's problems.
func (a *app) editorWithWarning() (*setup.Editor, error) {
	editor, err := a.editor()
	if err == nil {
		if note := editor.SpareNote(); note != "" {
			a.warn("%s", note)
		}
	}
	return editor, err
}

func (a *app) printJSON(v any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}
