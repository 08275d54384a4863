package agent

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"slices"

	"readersync/internal/config"
	"readersync/internal/scan/sniff"
	"readersync/internal/storage/safefile"
	"readersync/internal/web/secret"
)

// FetchRequest asks for things by their URLs, with no OPML file needed.
type FetchRequest struct {
	// URLs lead to catalogs, entries, feeds, web pages, books or containers.
	URLs []string
	// Limit is the most books or stories to take from each; 0 means the default.
	Limit          int
	Path           string
	User, Password string
	Borrow         bool
	// Observe hears of the pass as it goes, one event at a time.
	Observe func(Event)
}

// Fetch gets things now, books that the owner deleted included.
func (a *Agent) Fetch(ctx context.Context, request FetchRequest) (Report, error) {
	settings := a.configOrDefault(ctx)
	var sources []config.Source
	for _, address := range request.URLs {
		source, err := request.source(address, settings)
		if err != nil {
			return Report{}, &UsageError{err}
		}
		sources = append(sources, source)
	}
	if err := safefile.MakeFolder(a.options.Library); err != nil {
		return Report{}, err
	}
	p, err := a.startPass(settings, false, request.Observe)
	if err != nil {
		return Report{}, err
	}
	p.byHand = true
	for _, source := range sources {
		run := p.enlist(source)
		run.typed = true
		run.namedByDocument = !slices.ContainsFunc(settings.Sources, func(known config.Source) bool { return known.ID == source.ID })
	}
	err = p.work(ctx)
	return p.report(), cmp.Or(err, p.closeAndRefresh(ctx, true))
}

// source takes the name, folder and login of the same source in the OPML file,
// or else the login of one at the same address.
func (r FetchRequest) source(address string, settings *config.Config) (config.Source, error) {
	wanted := config.DefaultSettings()
	wanted.Path = r.Path
	source, err := config.Single(address, wanted)
	if err != nil {
		return source, err
	}
	typed := source.Access
	for _, known := range settings.Sources {
		if secret.Identity(known.Access.URL) != secret.Identity(typed.URL) {
			continue
		}
		if known.ID == source.ID {
			source = known
			break
		}
		source.Access = known.Access
	}
	if u, err := url.Parse(typed.URL); err == nil && u.User != nil || typed.User != "" {
		source.Access.URL, source.Access.User, source.Access.Password = typed.URL, typed.User, typed.Password
	}
	if r.User != "" {
		source.Access.User, source.Access.Password = r.User, r.Password
	}
	source.Limit = cmp.Or(config.Count(min(r.Limit, int(config.All))), source.Limit)
	source.Borrow, source.Mirror = source.Borrow || r.Borrow, false
	return source, nil
}

// startFetch asks once, and lets the answer decide. It deals with a file or an
// article itself, and returns anything else.
func (p *pass) startFetch(ctx context.Context, run *sourceRun) (*document, error) {
	request := documentRequest(run.source.Access.URL)
	request.Limit = 0 // It may be a book.
	response, err := run.session.Get(ctx, request)
	if err != nil {
		return nil, err
	}
	doc, err := identify(response, run.source.CatalogHint)
	switch {
	case err != nil:
		return nil, err
	case doc.syncable():
		// The cache reads the document off the connection, and learns its validators.
		copied, err := p.pages.For(run.source.ID, run.source.Access, answered(doc.Response, run.session)).Get(ctx, documentRequest(request.URL))
		return &document{Response: copied, kind: doc.kind}, err
	case doc.kind == sniff.Page:
		return p.fetchPage(ctx, run, doc)
	case doc.kind == sniff.OPML:
		_ = doc.Body.Close()
		return nil, errors.New("it is an OPML list of sources; save it, and run readersync import on it")
	}
	return nil, p.fetchFile(ctx, run, doc)
}
