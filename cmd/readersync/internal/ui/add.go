package ui

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"strings"

	"readersync/agent"
	"readersync/cmd/readersync/internal/setup"
	"readersync/internal/config/opml"
	"readersync/internal/limits"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
)

// addView is the form for an address, or the question that its server raised.
type addView struct {
	URL                addressField
	Error, ImportError string
	// AsksForPin is set when the error gives a certificate's fingerprint.
	AsksForPin bool
	// Look is set when the owner wants to see a catalog before adding it.
	Look bool
	// Draft is the id of the address that needs a login.
	Draft, Host, User string
	Links             []offeredLink
	Pin, Token        field
}

type offeredLink struct {
	Draft, Title string
	Catalog      bool
}

func (v *visit) addPage() error { return v.showAdd(addView{}) }

func (v *visit) showAdd(view addView) error {
	view.Token = field{Name: "token", Label: "Token", Secret: true}
	view.Pin = field{Name: "pin", Label: "Certificate fingerprint", Hint: "Only for a server that you trust. Copy it from the message above.", Value: v.posted("pin")}
	page := screen{Template: "add", Title: "Add", Tab: "add", Body: view}
	if view.Error+view.ImportError != "" {
		page.Status = http.StatusUnprocessableEntity
	}
	return v.show(page)
}

func (v *visit) add() error {
	typed, err := v.postedAddress()
	if err != nil {
		return v.showAdd(addView{URL: addressField{masked(v.posted("url")), v.posted("hidden")}, Error: v.explain(err)})
	}
	draft := setup.Draft{URL: typed}
	if id := v.posted("draft"); id != "" {
		if draft, err = v.drafts.get(id); err != nil {
			return err
		}
	}
	if draft.URL == "" {
		return v.showAdd(addView{Error: "Paste the address of a catalog, a feed or a web site."})
	}
	if user, password := v.posted("user"), v.r.PostFormValue("password"); user+password != "" {
		draft = draft.With("user", user).With("password", password)
	}
	for _, name := range []string{"token", "pin"} {
		if value := v.posted(name); value != "" {
			draft = draft.With(name, value)
		}
	}
	if v.posted("once") != "" {
		return v.bringOnce(draft)
	}
	view := addView{URL: v.addressField(cmp.Or(typed, draft.URL)), Look: v.posted("look") != "", User: v.posted("user"), AsksForPin: v.posted("pin") != ""}
	finding, err := v.editor.Probe(v.ctx, draft)
	switch {
	case err != nil:
		view.Error, view.AsksForPin = v.explainProbe(draft, err), view.AsksForPin || advice.Of(err).Kind == advice.Pin
	case finding.Login != nil:
		// The next try starts from no login, so that a wrong one does not linger.
		next := finding.Draft
		next.Attributes = maps.Clone(next.Attributes)
		maps.DeleteFunc(next.Attributes, func(name, _ string) bool { return opml.IsLogin(name) })
		view.Draft, view.Host = v.drafts.put(next), hostOf(next)
		if len(next.Attributes) < len(finding.Draft.Attributes) {
			view.Error = "The server did not accept this login. Check it and try again."
		}
	case len(finding.Links) > 0:
		for _, link := range finding.Links {
			view.Links = append(view.Links, offeredLink{v.drafts.put(link), cmp.Or(link.Title, "Untitled"), link.Kind == setup.CatalogSource})
		}
	case len(finding.Shelves) > 0:
		return v.lookInside(finding.Draft, "This catalog has several lists. Open the one that you want, and choose Sync this.")
	case view.Look && finding.Draft.Kind == setup.CatalogSource:
		return v.lookInside(finding.Draft, "")
	case view.Look:
		view.Error = "This is news, not a catalog of books, so there is nothing to look inside. Choose Add to follow it."
	default:
		return v.keep(finding.Draft)
	}
	return v.showAdd(view)
}

func hostOf(draft setup.Draft) string {
	address, err := opml.ParseURL(draft.URL)
	if err != nil {
		return ""
	}
	return opml.HostName(address)
}

// explainProbe leaves out the host that an error begins with, as it stands beside the address.
func (v *visit) explainProbe(draft setup.Draft, err error) string {
	return v.advise(strings.TrimPrefix(err.Error(), hostOf(draft)+": "), advice.Of(err))
}

// bringOnce does as `fetch` does, and adds no source.
func (v *visit) bringOnce(draft setup.Draft) error {
	if _, err := opml.ParseURL(draft.URL); err != nil {
		return v.showAdd(addView{URL: v.addressField(draft.URL), Error: v.explain(err)})
	}
	v.secrets.AddURL(draft.URL)
	request := agent.FetchRequest{URLs: []string{draft.URL}, User: draft.Attributes["user"], Password: draft.Attributes["password"]}
	view := progressView{Title: "Bringing it", Draft: v.drafts.put(setup.Draft{URL: draft.URL})}
	return v.start(view, func(ctx context.Context, observe func(agent.Event)) (agent.Report, error) {
		request.Observe = observe
		return v.engine.Fetch(ctx, request)
	})
}

// keep adds a draft that has been probed.
func (v *visit) keep(draft setup.Draft) error {
	if err := v.stillThere(); err != nil {
		return err
	}
	added, err := v.editor.Add(v.ctx, draft)
	switch {
	case err != nil:
		return err
	case added.Existed:
		return v.goTo("", quoted(added.Name)+" is one of your sources already.")
	}
	return v.goTo("", "Added "+quoted(added.Name)+". Choose Sync now to bring it to the reader.")
}

func (v *visit) importList() error {
	imported, err := v.importUpload()
	switch {
	case err != nil:
		return v.showAdd(addView{ImportError: v.explain(err)})
	case imported.Added+imported.Existed == 0:
		return v.showAdd(addView{ImportError: "This file lists no address; export the list again."})
	}
	notice := "Imported " + plain.Count(imported.Added, "source") + "."
	if imported.AsLines {
		notice = "Imported " + plain.Count(imported.Added, "link") + "; the next sync sorts them into sources and articles."
	}
	if imported.Existed > 0 {
		notice += fmt.Sprintf(" You had %d of the file's already.", imported.Existed)
	}
	for _, note := range imported.Notes {
		notice += " " + v.sentence(note)
	}
	return v.goTo("", notice)
}

func (v *visit) importUpload() (setup.Imported, error) {
	file, header, err := v.r.FormFile("file")
	if errors.As(err, new(*http.MaxBytesError)) {
		return setup.Imported{}, fmt.Errorf("this file is larger than the limit of %s; check that it is a list of addresses", limits.Text(limits.List))
	}
	if err != nil {
		return setup.Imported{}, errors.New("no file was chosen; choose the list that you exported or saved")
	}
	defer func() { _ = file.Close() }()
	if err := v.stillThere(); err != nil {
		return setup.Imported{}, err
	}
	return v.editor.Import(v.ctx, header.Filename, file)
}
