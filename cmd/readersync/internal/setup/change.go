package setup

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/internal/config/opml"
)

// change applies an edit at each place that lists a target, and saves those files.
func (e *Editor) change(ctx context.Context, t Target, edit func(*ownerFiles, match) error) error {
	own, err := e.startEdit(ctx)
	if err != nil {
		return err
	}
	defer own.Close()
	matches, err := own.find(t)
	if err != nil {
		return err
	}
	var changed []*opmlFile
	for _, m := range matches {
		if err := edit(own, m); err != nil {
			return err
		}
		if !slices.Contains(changed, m.file) {
			changed = append(changed, m.file)
		}
	}
	if err := own.save(changed...); err != nil {
		return err
	}
	_, err = own.switchOffLines(own.leftAddresses)
	return err
}

var (
	errNoTarget  = errors.New("no source or folder is named; name one")
	errEmptyName = errors.New("the name is empty; type one")
)

// Removed is an outline that Remove took out.
type Removed struct {
	Name, File string
	Folder     bool
}

// Remove takes a source, an include or a whole folder out of the files that
// list it. Its books and editions stay.
func (e *Editor) Remove(ctx context.Context, t Target) ([]Removed, error) {
	if t == (Target{}) {
		return nil, &agent.UsageError{Err: errNoTarget}
	}
	own, err := e.startEdit(ctx)
	if err != nil {
		return nil, err
	}
	defer own.Close()
	matches, err := own.find(t)
	if err != nil {
		return nil, err
	}
	var (
		removed  []Removed
		changed  []*opmlFile
		unwanted []string
	)
	for _, m := range matches {
		for entry := range m.file.Entries() {
			if entry.Node == m.node || entry.Folder == m.node {
				unwanted = append(unwanted, entry.Address())
			}
		}
		m.file.Remove(m.node)
		if !m.isLine {
			removed = append(removed, Removed{Name: m.node.Name(), File: m.file.path, Folder: m.node.Kind() == opml.KindFolder})
			changed = append(changed, m.file)
		}
	}
	// A line with the same address would take the outline's place.
	lists, err := own.switchOffLines(unwanted)
	if err == nil {
		err = own.save(slices.Compact(changed)...)
	}
	if err != nil {
		return nil, err
	}
	for _, list := range lists {
		removed = append(removed, Removed{Name: matches[0].node.Name(), File: list.path, Folder: matches[0].node.Kind() == opml.KindFolder})
	}
	return removed, nil
}

// Move puts a source (see Target.Source) into a top-level folder of its file,
// which is made if need be, or into none if folder is "".
func (e *Editor) Move(ctx context.Context, source, folder string) error {
	if source == "" {
		return &agent.UsageError{Err: errNoTarget}
	}
	return e.change(ctx, Target{Source: source}, func(_ *ownerFiles, m match) error {
		m.file.Move(m.node, folder)
		return checkName(folder)
	})
}

// Rename gives a source or a folder another name.
func (e *Editor) Rename(ctx context.Context, t Target, name string) error {
	if t == (Target{}) {
		return &agent.UsageError{Err: errNoTarget}
	}
	if name = strings.TrimSpace(name); name == "" {
		return &agent.UsageError{Err: errEmptyName}
	}
	return e.change(ctx, t, func(_ *ownerFiles, m match) error {
		m.node.Rename(name)
		return checkName(name)
	})
}

// SetAttributes writes some attributes on a target and takes others off it.
// If one name or value is wrong, nothing is changed.
func (e *Editor) SetAttributes(ctx context.Context, t Target, set map[string]string, unset []string) error {
	return e.change(ctx, t, func(_ *ownerFiles, m match) error {
		return m.setAttributes(set, unset, t == Target{})
	})
}

func (m match) setAttributes(set map[string]string, unset []string, inDefaults bool) error {
	checked, err := checkAttributes(set, m.file.dir(), inDefaults)
	if err != nil {
		return err
	}
	for _, typed := range unset {
		name, err := attributeName(typed)
		if err != nil {
			return &agent.UsageError{Err: err}
		}
		m.node.Clear(name)
	}
	for _, setting := range ordered(checked) {
		// Of `at` and `every`, the one that is given now counts.
		for _, old := range m.node.Settings() {
			if _, given := checked[old.Name]; !given && opml.Replaces(setting.Name, old.Name) {
				m.node.Clear(old.Name)
			}
		}
		m.node.Set(setting.Name, setting.Value)
	}
	return nil
}

// Changes are several edits to one source or folder. An empty field changes nothing.
type Changes struct {
	Name, Folder, Address string
	Attributes            map[string]string
}

// Change makes all the changes, or none. It returns the target's name after them, and its file.
func (e *Editor) Change(ctx context.Context, t Target, c Changes) (changed Added, err error) {
	var address *url.URL
	if c.Address != "" {
		if address, err = parseAddress(c.Address); err != nil {
			return changed, err
		}
	}
	err = e.change(ctx, t, func(own *ownerFiles, m match) error {
		if m.node.Kind() == opml.KindFolder && c.Folder+c.Address != "" {
			return &agent.UsageError{Err: errors.New("this is a folder, which has no address and goes into no other; name a source in it")}
		}
		if err := errors.Join(checkName(c.Name), checkName(c.Folder)); err != nil {
			return err
		}
		if address != nil {
			if err := own.setAddress(m, *address); err != nil {
				return err
			}
		}
		if name := strings.TrimSpace(c.Name); name != "" {
			m.node.Rename(name)
		}
		if c.Folder != "" {
			m.file.Move(m.node, c.Folder)
		}
		changed = Added{Name: m.node.Name(), File: m.file.path, Existed: true}
		set, unset := splitUnset(c.Attributes)
		return m.setAttributes(set, unset, false)
	})
	return changed, err
}

// splitUnset takes an empty value to mean "take the attribute off", unless the attribute has a use for one.
func splitUnset(typed map[string]string) (set map[string]string, unset []string) {
	set = map[string]string{}
	for name, value := range typed {
		if _, err := checkAttributes(map[string]string{name: ""}, "", false); value == "" && err != nil {
			unset = append(unset, name)
		} else {
			set[name] = value
		}
	}
	return set, unset
}

// Attributes returns those written on a target itself. Those that hold a
// secret (password, token, header, cookie) are there with an empty value.
func (e *Editor) Attributes(ctx context.Context, t Target) (map[string]string, error) {
	matches, err := e.look(ctx, t)
	if err != nil {
		return nil, err
	}
	attributes := map[string]string{}
	for _, s := range matches[0].node.Settings() {
		if attributes[s.Name] = s.Value; opml.IsLogin(s.Name) && s.Name != "user" {
			attributes[s.Name] = ""
		}
	}
	return attributes, nil
}
