package ui

import (
	"cmp"
	"errors"
	"slices"

	"readersync/internal/config"
)

type editionsView struct {
	// Editions has the feeds that stand alone last, under no name.
	Editions []editionView
	Paper    paperForm
	Error    string
}

type editionView struct {
	Name, Options string
	Feeds         []feedRow
}

type feedRow struct{ ID, Name, Edition, Error string }

// folderOf returns the top-level folder that a source is in, or "".
func (v *visit) folderOf(source config.Source) string {
	if slices.ContainsFunc(v.sources, func(other config.Source) bool { return other.Edition == source.Edition && other.Name != other.Edition }) {
		return source.Edition
	}
	return ""
}

func (v *visit) editions() error { return v.showEditions(nil, nil) }

// showEditions keeps what was typed for the feeds that have a problem, or for a paper that was refused.
func (v *visit) showEditions(problems map[string]string, refused *paperForm) error {
	var view editionsView
	status, err := v.engine.Status(v.ctx)
	if err != nil && !errors.Is(err, config.ErrMissing) {
		view.Error = v.explain(err)
	}
	var alone editionView
	var feeds []config.Source
	for _, last := range status.Sources {
		source, listed := v.source(last.ID)
		if !listed || isCatalog(source, last) {
			continue
		}
		feeds = append(feeds, source)
		folder, edition := v.folderOf(source), &alone
		if folder != "" {
			i := slices.IndexFunc(view.Editions, func(e editionView) bool { return e.Name == folder })
			if i < 0 {
				i, view.Editions = len(view.Editions), append(view.Editions, editionView{Name: folder, Options: optionsLink("edition", folder)})
			}
			edition = &view.Editions[i]
		}
		row := feedRow{ID: source.ID, Name: source.Name, Edition: folder, Error: problems[source.ID]}
		if row.Error != "" {
			row.Edition = v.posted(source.ID)
		}
		edition.Feeds = append(edition.Feeds, row)
	}
	if len(alone.Feeds) > 0 {
		view.Editions = append(view.Editions, alone)
	}
	if view.Paper = v.paperForm(feeds); refused != nil {
		view.Paper.Name, view.Paper.At, view.Paper.Error = refused.Name, refused.At, refused.Error
	}
	return v.show(screen{Template: "editions", Title: "Editions", Tab: "editions", Status: v.formStatus(), Body: view})
}

func (v *visit) arrange() error {
	problems, notice := map[string]string{}, ""
	for _, source := range v.sources {
		if edition := v.posted(source.ID); v.r.PostForm.Has(source.ID) && edition != v.folderOf(source) {
			if err := v.stillThere(); err != nil {
				return err
			}
			if err := v.editor.Move(v.ctx, source.ID, edition); err != nil {
				problems[source.ID] = v.explain(err)
			}
			notice = "Saved. The next editions will be arranged like this."
		}
	}
	if len(problems) > 0 {
		v.sources, v.unusable = v.editor.Sources(v.ctx)
		return v.showEditions(problems, nil)
	}
	return v.goTo("editions", cmp.Or(notice, "Nothing was changed."))
}
