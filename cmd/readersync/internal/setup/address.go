package setup

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"readersync/agent"
	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/plain/advice"
)

// SetAddress gives a source or an include (see Target.Source) another address.
// A source keeps its login and its name, by which the shelf knows its history.
func (e *Editor) SetAddress(ctx context.Context, source, typed string) error {
	if source == "" {
		return &agent.UsageError{Err: errNoTarget}
	}
	address, err := parseAddress(typed)
	if err != nil {
		return err
	}
	return e.change(ctx, Target{Source: source}, func(w *workbench, s spot) error { return w.setAddress(s, *address) })
}

func (w *workbench) setAddress(s spot, address url.URL) error {
	oldKey, oldAddress := config.KeyOf(s.file.entry(s.node)), s.node.Address()
	login := address.User
	if old, err := s.node.URL(); err == nil {
		login = cmp.Or(login, old.User)
	}
	if address.User = nil; login != nil {
		password, _ := login.Password()
		s.node.Set("user", login.Username())
		s.node.Set("password", password)
	}
	s.file.SetAddress(s.node, address.String())
	newKey := config.KeyOf(s.file.entry(s.node))
	for _, known := range w.config.Sources {
		switch known.Key() {
		case oldKey:
			s.node.Rename(known.Name) // It may have been named for its host.
		case newKey:
			return &agent.UsageError{Err: advice.New(advice.CheckAddress,
				fmt.Sprintf("%q has that address already", known.Name), "remove one of the two, or give another address")}
		}
	}
	if newKey != oldKey {
		w.leftAddresses = append(w.leftAddresses, oldAddress)
	}
	return nil
}

// parseAddress reads what the owner gave as an address, which may be a path on this PC.
func parseAddress(typed string) (*url.URL, error) {
	if isCalibreLibrary(typed) {
		return nil, &agent.UsageError{Err: advice.New(advice.StartCalibre,
			"this is a calibre library's folder, and a reader gets its books from calibre's server",
			`in calibre, choose "Connect/share" and then "Start Content server"; that menu then shows an address such as `+
				"192.168.1.20, port 8080: add it as http://192.168.1.20:8080")}
	}
	address, err := opml.ParseURL(typed)
	if err != nil {
		return nil, &agent.UsageError{Err: err}
	}
	return address, nil
}

// isCalibreLibrary takes a path as it is typed, pasted from Explorer or dropped on a browser.
func isCalibreLibrary(typed string) bool {
	path := strings.Trim(strings.TrimSpace(typed), `"'`)
	if link, err := url.Parse(path); err == nil && link.Scheme == "file" {
		if path = link.Path; len(path) > 2 && path[2] == ':' {
			path = path[1:] // As in /C:/Users.
		}
	}
	if rest, inHome := strings.CutPrefix(path, "~"); inHome {
		home, _ := os.UserHomeDir()
		path = home + rest
	}
	if path == "" || strings.Contains(path, "://") {
		return false
	}
	const database = "metadata.db"
	if strings.EqualFold(filepath.Base(path), database) {
		path = filepath.Dir(path)
	}
	info, err := os.Stat(filepath.Join(path, database))
	return err == nil && info.Mode().IsRegular()
}
