package config

import (
	"fmt"
	"slices"
	"strings"

	"readersync/internal/plain"
	"readersync/internal/plain/advice"
)

// Named returns the sources that have this ID, name or "Folder/Name", in any letter case.
func (c *Config) Named(name string) []Source {
	var named []Source
	name = fold(strings.TrimSpace(name))
	for _, s := range c.Sources {
		if s.ID == name || fold(s.Name) == name || fold(s.Edition+"/"+s.Name) == name {
			named = append(named, s)
		}
	}
	return named
}

// Lookup reads a word that is a source's name or else an address, for which
// found is false. The error is for a word that is neither.
func (c *Config) Lookup(typed string) (source Source, found bool, err error) {
	named, shown := c.Named(typed), plain.Shorten(typed, 80)
	// A line of the address list that leads nowhere is named for its host, as a catalog there may be.
	if known := slices.DeleteFunc(slices.Clone(named), func(s Source) bool { return s.Unsorted }); len(known) == 1 {
		named = known
	}
	switch {
	case len(named) == 1:
		return named[0], true, nil
	case len(named) > 1:
		return Source{}, false, advice.New(advice.CheckName, fmt.Sprintf("%q names %d sources", shown, len(named)),
			"give its address, or its folder and name as Folder/Name")
	}
	for _, problem := range c.Problems {
		if problem.Failed && strings.EqualFold(problem.Source, typed) {
			return Source{}, false, problem
		}
	}
	for _, s := range c.Sources {
		if fold(s.Edition) == fold(typed) {
			return Source{}, false, advice.New(advice.CheckName, fmt.Sprintf("%q is a folder", shown), fmt.Sprintf("name a source in it, such as %q", s.Name))
		}
	}
	switch {
	case IsCalibreLibrary(typed):
		return Source{}, false, ErrCalibreLibrary
	case c.mayBeAddress(typed):
		return Source{}, false, nil
	}
	return Source{}, false, c.NoSuchName("no source is named", typed)
}

// mayBeAddress tells an address, even a bad one, from a misspelt name.
func (c *Config) mayBeAddress(typed string) bool {
	host, _, hasPath := strings.Cut(strings.TrimSpace(typed), "/")
	switch {
	case strings.Contains(typed, "://"), strings.ContainsAny(typed, `@?\`), host == "":
		return true
	case strings.Contains(host, " "):
		return false
	case strings.ContainsAny(host, ".:"):
		return true
	}
	// One word may be a host on the home network, which is not written as names are.
	isCapitalised := host != strings.ToLower(host) && host != strings.ToUpper(host)
	return c.nearestName(typed) == "" && (!isCapitalised || hasPath || len(c.Sources) == 0)
}

// NoSuchName is the error for a name that fits nothing: the cause, the name, and what may have been meant.
func (c *Config) NoSuchName(cause, typed string) error {
	step := advice.Step{Kind: advice.CheckName, Text: "readersync check lists the names"}
	switch meant := c.nearestName(typed); {
	case meant != "":
		step.Text, step.Value = fmt.Sprintf("did you mean %q?", meant), meant
	case len(c.Unfetched) > 0:
		step.Text = "it may come from a list on the web, which only a sync reads"
	}
	return step.After(fmt.Errorf("%s %q", cause, plain.Shorten(typed, 80)))
}

func (c *Config) nearestName(typed string) string {
	var names []string
	for _, s := range c.Sources {
		names = append(names, s.Name, s.Edition, s.Edition+"/"+s.Name)
	}
	if meant := plain.Nearest(typed, names); meant != typed {
		return meant
	}
	return ""
}
