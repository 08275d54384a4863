package ui

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"readersync/cmd/readersync/internal/preview"
	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/config"
	"readersync/internal/web"
	"readersync/opds"
)

// stop is a place in a catalog. It never changes once it has an id.
type stop struct {
	// source gives the login and the folder, and draft is the catalog as Add takes it.
	source config.Source
	draft  setup.Draft

	parent *stop
	title  string
	// selection is how a sync would get here, unless there is no such way.
	selection   opds.Selection
	unreachable bool
	// address is the page's own, if a link gave it.
	address string
	// searches is the first stop on the way here that offers a search.
	searches *stop
}

func (s *stop) child(title, step, address string) *stop {
	child := *s
	child.parent, child.title, child.address = s, title, address
	// A sync follows its path first, and searches last.
	child.unreachable = s.unreachable || s.selection.Query != "" || step == ""
	child.selection = opds.Selection{Path: strings.TrimPrefix(s.selection.Path+"/"+step, "/")}
	return &child
}

type link struct {
	Title, At, Note string
	Active          bool
}

type facetGroup struct {
	Title string
	Links []link
}

type browseView struct {
	Title, At string
	// Search is the id of the stop to search from, or "".
	Search, Query    string
	Trail, Folders   []link
	Facets           []facetGroup
	Books            []bookView
	Next             string
	CanSync          bool
	Total, Omitted   int
	Warnings         []string
	Error, SyncError string
}

func (v *visit) lookInside(draft setup.Draft, notice string) error {
	source, err := v.editor.SourceOf(draft)
	if err != nil {
		return err
	}
	return v.goTo("browse?at="+v.stops.put(v.entrance(source, draft)), notice)
}

func (v *visit) entrance(source config.Source, draft setup.Draft) *stop {
	source.Access.Hide(&v.secrets)
	v.browser.Close() // It remembers a wrong password, which may have been mended since.
	return &stop{source: source, draft: draft, title: source.Name}
}

// entranceOf opens the catalog of one of the owner's sources at its first page.
func (v *visit) entranceOf(id string) (*stop, error) {
	source, listed := v.source(id)
	if !listed {
		return nil, errors.New("this source is no longer in your list; choose another under Sources")
	}
	own, err := v.editor.Attributes(v.ctx, setup.Target{Source: id})
	if err != nil {
		return nil, err
	}
	draft := setup.Draft{URL: source.Access.URL, Folder: v.folderOf(source), Kind: setup.CatalogSource}
	if file := own["caFile"]; file != "" {
		draft = draft.With("caFile", file)
	}
	neighbour, err := v.editor.SourceOf(draft)
	if err != nil {
		return nil, err
	}
	// Another list of this catalog needs whatever of the login it would not inherit.
	inherited := loginOf(neighbour.Access)
	for name, value := range loginOf(source.Access) {
		if value != inherited[name] {
			draft = draft.With(name, value)
		}
	}
	return v.entrance(source, draft), nil
}

func loginOf(a web.Access) map[string]string {
	return map[string]string{"user": a.User, "password": a.Password, "token": a.Token, "header": a.Header, "cookie": a.Cookie, "pin": a.Pin}
}

func (v *visit) browse() error {
	here, err := v.stops.get(v.query("at"))
	if id := v.query("source"); id != "" {
		here, err = v.entranceOf(id)
	}
	if err != nil {
		return err
	}
	if words := strings.TrimSpace(v.query("q")); words != "" {
		results := *here
		results.parent, results.searches, results.title = here, here, "Search for "+quoted(words)
		results.selection.Query, results.address = words, ""
		here = &results
	}
	return v.showStop(here, "")
}

func (v *visit) showStop(at *stop, syncError string) error {
	here := new(*at)
	page, err := preview.Browse(v.ctx, v.browser, here.source.Access, here.selection, here.address)
	if here.searches == nil && page.Searchable && !here.unreachable {
		here.searches = here
	}
	view := browseView{
		Title: v.content(here.title), At: v.stops.put(here), Query: here.selection.Query, SyncError: syncError,
		CanSync: err == nil && !here.unreachable, Total: page.Total, Omitted: page.Omitted,
	}
	if err != nil {
		view.Error = v.explain(err)
	}
	if here.searches != nil {
		view.Search = v.stops.put(here.searches)
	}
	for above := here.parent; above != nil; above = above.parent {
		view.Trail = slices.Insert(view.Trail, 0, v.linkTo(above))
	}
	for _, warning := range page.Warnings {
		view.Warnings = append(view.Warnings, v.sentence(warning))
	}
	v.listLinks(&view, here, page)
	if view.Books, err = v.listBooks(here, view.At, page); err != nil {
		return err
	}
	return v.show(screen{Template: "browse", Title: view.Title, Status: v.formStatus(), Body: view})
}

func (v *visit) linkTo(s *stop) link {
	return link{Title: cmp.Or(v.content(s.title), "Untitled"), At: v.stops.put(s)}
}

func (v *visit) listLinks(view *browseView, here *stop, page preview.CatalogPage) {
	for _, folder := range page.Folders {
		l := v.linkTo(here.child(folder.Title, folder.Title, folder.URL))
		l.Note = v.content(folder.Summary)
		view.Folders = append(view.Folders, l)
	}
	for _, facet := range page.Facets {
		l := v.linkTo(here.child(facet.Title, strings.TrimPrefix(facet.Group+"/"+facet.Title, "/"), facet.URL))
		l.Active = facet.Active
		group := v.content(facet.Group)
		i := slices.IndexFunc(view.Facets, func(g facetGroup) bool { return g.Title == group })
		if i < 0 {
			i, view.Facets = len(view.Facets), append(view.Facets, facetGroup{Title: group})
		}
		view.Facets[i].Links = append(view.Facets[i].Links, l)
	}
	if page.Next != "" {
		next := *here
		next.address = page.Next
		view.Next = v.stops.put(&next)
	}
}

func (v *visit) syncThis() error {
	here, err := v.stops.get(v.posted("at"))
	if err != nil {
		return err
	}
	if here.unreachable {
		return v.showStop(here, "A sync could not find this list again. Sync the search that led to it instead.")
	}
	draft := here.draft
	for name, value := range map[string]string{"path": here.selection.Path, "query": here.selection.Query} {
		if value != "" {
			draft = draft.With(name, value)
		}
	}
	finding, err := v.editor.Probe(v.ctx, draft)
	switch err = cmp.Or(err, finding.Login); {
	case err != nil:
		return v.showStop(here, v.explainProbe(draft, err))
	case len(finding.Shelves)+len(finding.Links) > 0:
		return v.showStop(here, "This page has no list of books of its own. Open one of its folders, and sync that.")
	case here.selection.Query != "":
		finding.Draft.Title += " - " + here.selection.Query
	}
	return v.keep(finding.Draft)
}
