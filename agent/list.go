package agent

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"readersync/internal/config"
	"readersync/shelf"
)

// List visits what a source offered at its last pass, or what all did if name
// is "", with no network. A book's thumbnail, a JPEG or nil, can be had until visit returns.
func (a *Agent) List(ctx context.Context, name string, visit func(book shelf.Offered, thumbnail func() []byte) error) error {
	settings, _, err := a.readConfig(ctx, "")
	if err != nil {
		return err
	}
	w, err := a.openWorkspace(settings, true)
	if err != nil {
		return err
	}
	return cmp.Or(w.list(name, visit), w.close())
}

func (w *workspace) list(name string, visit func(shelf.Offered, func() []byte) error) error {
	settings, last := *w.config, readHistory(w.state)
	if len(settings.Unfetched) > 0 {
		settings.Sources = slices.Concat(settings.Sources, last.sourcesBeyond(settings.Sources))
	}
	sources := settings.Sources
	if name != "" {
		if sources = settings.Named(name); len(sources) == 0 {
			sources = slices.DeleteFunc(slices.Clone(settings.Sources), func(s config.Source) bool { return !isAmong(name, []string{s.Edition}) })
		}
		if len(sources) == 0 {
			return &UsageError{settings.NoSuchName("no source or folder is named", name)}
		}
	}
	if err := w.openShelf(); err != nil {
		return err
	}
	moves, err := w.shelf.FollowSources(rosterOf(w.config, last))
	for _, source := range sources {
		if source.ID = formerID(moves, source.ID); err == nil {
			err = w.shelf.List(shelf.Source{Source: source}, func(book shelf.Offered) error {
				return visit(book, func() []byte { return w.shelf.Thumbnail(book.Key) })
			})
		}
	}
	return err
}

// sourcesBeyond returns the names and ids of the last pass's other sources: those of lists on the web.
func (h history) sourcesBeyond(listed []config.Source) (others []config.Source) {
	for id, last := range h.Sources {
		if last.Parent == "" && !slices.ContainsFunc(listed, func(s config.Source) bool { return s.ID == id || s.Name == last.Name }) {
			others = append(others, config.Source{ID: id, Name: last.Name, Edition: last.Name})
		}
	}
	sort.Slice(others, func(i, j int) bool { return others[i].Name < others[j].Name })
	return others
}
