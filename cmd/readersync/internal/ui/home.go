package ui

import (
	"errors"
	"net/url"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/devices"
	"readersync/internal/config"
	"readersync/internal/plain"
)

const coversAtHome = 6

type homeView struct {
	Device        devices.Info
	IsReader      bool
	Library, Free string
	// CanSwitch is set when there is another reader or folder to turn to.
	CanSwitch bool

	Agent     agentView
	Offers    []offer
	Loopbacks []loopbackView
	Paper     paperForm

	// Broken says why the OPML file cannot be used.
	Broken   string
	LastPass string
	// Locked is set while some other program syncs this library.
	Locked   bool
	Rows     []sourceRow
	Warnings []string
	Shelf    shelfView
	Form     addView
}

type sourceRow struct {
	Name, Kind, Result, When string
	// Mood is "good", "mixed", "bad" or "new".
	Mood     string
	Problems []string
	// Options and Browse are links, or "".
	Options, Browse string
	// Syncs is set if it can be synced by itself.
	Syncs bool
}

func (v *visit) home() error { return v.showHome("") }

func (v *visit) showHome(installError string) error {
	info, free, err := v.engine.Device(v.ctx)
	if err != nil {
		return err
	}
	view := homeView{
		Device: info, IsReader: info.Kind != devices.Generic, Library: v.library, Agent: v.agentView(info, installError),
		CanSwitch: slices.ContainsFunc(v.finder.choices(), func(c choice) bool { return c.Model != "" && c.Dir != v.library }),
	}
	if free >= 0 {
		view.Free = plain.Size(free)
	}
	switch {
	case v.unusable == nil:
		if err := v.listSources(&view); err != nil {
			return err
		}
	case !errors.Is(v.unusable, config.ErrMissing):
		view.Broken = v.explain(v.unusable)
	}
	if !view.Locked {
		view.Shelf = v.readShelf("", 1, coversAtHome)
	}
	return v.show(screen{Template: "home", Title: "Sources", Tab: "home", Status: v.formStatus(), Body: view})
}

func (v *visit) listSources(view *homeView) error {
	status, err := v.engine.Status(v.ctx)
	if err != nil {
		return err
	}
	checked, err := v.editor.Check(v.ctx)
	if err != nil {
		return err
	}
	view.Locked = status.Running && !v.worker.view().Running
	if status.LastPass != nil {
		view.LastPass = v.ago(*status.LastPass)
	}
	var feeds []config.Source
	hasBooks := false
	for _, last := range status.Sources {
		view.Rows = append(view.Rows, v.rowOf(last))
		switch source, listed := v.source(last.ID); {
		case isCatalog(source, last):
			hasBooks = true
		case listed && (last.Kind != "" || !source.Unsorted):
			feeds = append(feeds, source)
		}
	}
	view.Offers, view.Paper = v.offers(view.Device, hasBooks), v.paperForm(feeds)
	for _, loopback := range v.editor.Loopbacks(v.ctx) {
		view.Loopbacks = append(view.Loopbacks, v.loopbackView(loopback))
		checked.Problems = slices.DeleteFunc(checked.Problems, func(p setup.CheckedProblem) bool { return p.Text == loopback.Warning().Error() })
	}
	for _, name := range checked.Unfetched {
		view.Rows = append(view.Rows, sourceRow{Name: name, Kind: "List on the web", Result: "read at each sync", Mood: "new", Options: optionsLink("source", name)})
	}
	for _, p := range checked.Problems {
		text := v.sentence(config.Problem(p).Error())
		switch i := slices.IndexFunc(view.Rows, func(row sourceRow) bool { return row.Name == p.Source }); {
		case i >= 0:
			view.Rows[i].Problems = append(view.Rows[i].Problems, text)
		case p.Failed && p.Source != "":
			view.Rows = append(view.Rows, sourceRow{
				Name: p.Source, Kind: "Source", Result: "left out until this is mended", Mood: "bad",
				Problems: []string{text}, Options: optionsLink("source", p.Source),
			})
		default:
			view.Warnings = append(view.Warnings, text)
		}
	}
	return nil
}

func (v *visit) rowOf(status agent.SourceStatus) sourceRow {
	row := sourceRow{Name: v.content(status.Name), Kind: "From a list or a catalog", Result: status.Summary(), Mood: "bad"}
	switch status.Result {
	case agent.Synced:
		row.Mood = "good"
	case agent.PartlyFailed:
		row.Mood = "mixed"
	case agent.NeverSynced:
		row.Mood = "new"
	}
	if status.LastRun != nil {
		row.When = v.ago(*status.LastRun)
	}
	for _, problem := range status.Problems {
		row.Problems = append(row.Problems, v.advise(strings.TrimPrefix(problem, status.Name+": "), status.Steps...))
	}
	source, listed := v.source(status.ID)
	if !listed {
		return row
	}
	row.Options, row.Syncs, row.Kind = optionsLink("source", source.ID), true, "News"
	if isCatalog(source, status) {
		row.Kind, row.Browse = "Books", "browse?source="+source.ID
	} else if edition := v.folderOf(source); edition != "" {
		row.Kind = "News in " + edition
	}
	return row
}

// isCatalog goes by the server's answer once there has been one.
func isCatalog(source config.Source, status agent.SourceStatus) bool {
	return status.Kind == "catalog" || status.Kind == "" && (source.CatalogHint || source.Path+source.Query != "")
}

func (v *visit) source(id string) (config.Source, bool) {
	i := slices.IndexFunc(v.sources, func(s config.Source) bool { return s.ID == id })
	if i < 0 {
		return config.Source{}, false
	}
	return v.sources[i], true
}

func optionsLink(kind, name string) string { return "options?" + url.Values{kind: {name}}.Encode() }
