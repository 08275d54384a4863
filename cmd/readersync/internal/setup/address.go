package setup

import (
	"cmp"
	"context"
	"fmt"
	"net/url"

	"readersync/agent"
	"readersync/internal/config"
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

func parseAddress(typed string) (*url.URL, error) {
	address, err := config.ParseAddress(typed)
	if err != nil {
		return nil, &agent.UsageError{Err: err}
	}
	return address, nil
}
