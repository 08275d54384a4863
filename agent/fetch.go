package agent

import (
	"cmp"
	"context"
	"net/url"
	"slices"
	"strings"

	"readersync/internal/config"
	"readersync/internal/identity"
	"readersync/internal/plain/advice"
	"readersync/internal/scan/sniff"
	"readersync/internal/storage/safefile"
)

// FetchRequest asks for things by their URLs, with no OPML file needed.
type FetchRequest struct {
	// URLs lead to catalogs, entries, feeds, web pages, books or containers.
	// A source's name stands for its address, login and settings.
	URLs []string
	// Title takes just the book with that title, whatever the source's filters
	// say, and Book just the one with that ID in List.
	Title, Book string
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
	for _, typed := range request.URLs {
		found, err := request.sources(typed, settings)
		if err != nil {
			return Report{}, &UsageError{err}
		}
		sources = append(sources, found...)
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
		p.enlistFetched(request.adjust(source))
	}
	p.attendant.begin(ctx)
	if request.Title != "" || request.Book != "" {
		err = (&pick{title: request.Title, id: request.Book}).fetch(ctx, p)
	} else {
		err = p.work(ctx)
	}
	return p.finish(ctx, p.report(), err, true)
}

func (p *pass) enlistFetched(source config.Source) {
	listed := slices.ContainsFunc(p.config.Sources, func(known config.Source) bool { return known.ID == source.ID && !known.Unsorted })
	run := p.enlist(source)
	// A catalog that is listed is found as a sync finds it, wherever it has moved.
	run.typed, run.namedByDocument = !listed || p.calendar.Sources[source.ID].Kind != catalogKind, !listed
}

// sources returns what a name or an address stands for. An address that the
// OPML file has, with no path given, stands for the lists that it selects there.
func (r FetchRequest) sources(typed string, settings *config.Config) ([]config.Source, error) {
	named, isName, err := settings.Lookup(typed)
	switch {
	case err != nil:
		return nil, err
	case !isName && r.Title != "" && !strings.ContainsAny(typed, ".:/"):
		return nil, settings.NoSuchName("no source is named", typed)
	case isName && r.Path == "":
		return []config.Source{named}, nil
	case isName:
		typed = named.Access.URL
	}
	wanted := config.DefaultSettings()
	wanted.Path = r.Path
	single, err := config.Single(typed, wanted)
	if err != nil {
		return nil, err
	}
	address := single.Access.URL
	found := sourcesAtAddress(settings.Sources, address)
	if isName {
		found = slices.DeleteFunc(found, func(known config.Source) bool { return known.Key().User != named.Key().User })
	}
	if len(found) > 0 {
		single.Access, single.Formats, single.Convert = found[0].Access, found[0].Formats, found[0].Convert
	}
	single.ID = single.ExactID()
	if at := slices.IndexFunc(found, func(known config.Source) bool { return known.Key().List == single.Key().List }); at >= 0 {
		found = found[at : at+1]
	} else if r.Path != "" || len(found) == 0 {
		found = []config.Source{single}
	}
	if u, err := url.Parse(address); err == nil && u.User != nil && !isName {
		for i := range found {
			found[i].Access.URL, found[i].Access.User, found[i].Access.Password = address, "", ""
		}
	}
	return found, nil
}

// sourcesAtAddress forgives a slip such as a final slash, if no source has the very address.
func sourcesAtAddress(sources []config.Source, address string) (found []config.Source) {
	for _, form := range []func(string) string{identity.Address, identity.Page} {
		if len(found) == 0 {
			found = slices.DeleteFunc(slices.Clone(sources), func(s config.Source) bool { return form(s.Access.URL) != form(address) })
		}
	}
	return found
}

func (r FetchRequest) adjust(source config.Source) config.Source {
	if r.User != "" && r.User != source.Access.User {
		source.Access.User, source.Access.Password = r.User, ""
	}
	source.Access.Password = cmp.Or(r.Password, source.Access.Password)
	source.Limit = cmp.Or(config.Count(min(r.Limit, int(config.All))), source.Limit)
	source.Borrow, source.Mirror, source.Unsorted = source.Borrow || r.Borrow, false, false
	return source
}

// startFetch asks once, and lets the answer decide. It deals with a file or an
// article itself, and returns anything else.
func (run *sourceRun) startFetch(ctx context.Context) (*document, error) {
	request := documentRequest(run.source.Access.URL)
	request.Limit = 0 // It may be a book.
	doc, err := openDocument(ctx, run.finder, request, run.source.CatalogHint)
	switch {
	case err != nil:
		return nil, err
	case doc.syncable():
		return run.keepCopy(ctx, doc)
	case doc.kind == sniff.Page:
		return run.fetchPage(ctx, doc)
	case doc.kind == sniff.OPML:
		_ = doc.Body.Close()
		return nil, advice.New(advice.ImportInstead, "it is an OPML list of sources", "save it, and run readersync import on it")
	}
	return nil, run.fetchFile(ctx, doc)
}
