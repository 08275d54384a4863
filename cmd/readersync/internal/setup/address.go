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
	return e.change(ctx, Target{Source: source}, func(own *ownerFiles, m match) error { return own.setAddress(m, *address) })
}

func (own *ownerFiles) setAddress(m match, address url.URL) error {
	oldKey, oldAddress := config.KeyOf(m.file.entry(m.node)), m.node.Address()
	login := address.User
	if old, err := m.node.URL(); err == nil {
		login = cmp.Or(login, old.User)
	}
	if address.User = nil; login != nil {
		password, _ := login.Password()
		m.node.Set("user", login.Username())
		m.node.Set("password", password)
	}
	m.file.SetAddress(m.node, address.String())
	newKey := config.KeyOf(m.file.entry(m.node))
	for _, known := range own.config.Sources {
		switch known.Key() {
		case oldKey:
			m.node.Rename(known.Name) // It may have been named for its host.
		case newKey:
			return &agent.UsageError{Err: advice.New(advice.CheckAddress,
				fmt.Sprintf("%q has that address already", known.Name), "remove one of the two, or give another address")}
		}
	}
	if newKey != oldKey {
		own.leftAddresses = append(own.leftAddresses, oldAddress)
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
