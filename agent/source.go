package agent

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"readersync/internal/config"
	"readersync/internal/limits"
	"readersync/internal/news"
	"readersync/internal/plain"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
	"readersync/internal/web/pagecache"
	"readersync/opds"
)

var (
	errWebPage = errors.New("its address gave a web page, not a catalog or a feed; check the address, and whether the Wi-Fi wants you to sign in")
	errList    = errors.New(`its address gave an OPML list, not a catalog or a feed; use it in an outline with type="include" and url`)
	errUnknown = errors.New("its address gave something that is neither a catalog nor a feed; check the address")
)

// sourceRun is one source in one pass.
type sourceRun struct {
	*tally
	source config.Source
	// parent is the id of the catalog that named the source, if one did.
	parent string
	// typed is set when its URL was given to `fetch`, and so may lead to anything.
	typed bool
	// namedByDocument is set when the owner gave the source no name.
	namedByDocument bool
	// line is for a source that is an unsorted line of the address list.
	line     line
	finished chan struct{}

	session *web.Session
	pages   *pagecache.Pages

	kind       string
	freshUntil time.Time
	// listed are the feeds that a catalog names, and listedAll says that they are all of them.
	listed    []config.Source
	listedAll bool
	feed      news.Feed
}

// The values of a source's kind.
const (
	catalogKind = "catalog"
	feedKind    = "feed"
)

func (run *sourceRun) rename(name string) {
	run.Name, run.source.Name, run.source.Edition = name, name, name
}

// redact hides the source's own secrets in what it publishes: a title, an article or a link.
func (run *sourceRun) redact(text string) string { return run.session.Secrets().Content(text) }

// clean also makes it one line.
func (run *sourceRun) clean(text string) string { return run.redact(plain.Line(text)) }

func (run *sourceRun) cleanAll(texts []string) []string {
	cleaned := make([]string, len(texts))
	for i, text := range texts {
		cleaned[i] = run.clean(text)
	}
	return cleaned
}

// document is a response whose kind is known, and whose body is still whole.
type document struct {
	*web.Response
	kind sniff.Kind
}

type joinedBody struct {
	io.Reader
	io.Closer
}

func (p *pass) runSource(ctx context.Context, run *sourceRun, awaitTurn func()) (err error) {
	if run.session, err = p.options.HTTP.Session(run.source.Access); err != nil {
		return err
	}
	run.pages = p.pages.For(run.source.ID, run.source.Access, run.session)
	var doc *document
	if run.source.Unsorted {
		doc, err = p.sortLine(ctx, run, awaitTurn)
	} else if run.typed {
		// A file's connection stays open while it is dealt with, so it must not wait then.
		awaitTurn()
		doc, err = p.startFetch(ctx, run)
	} else {
		doc, err = findDocument(ctx, run)
	}
	if opds.IsEmptyList(run.source.Access.URL, err) {
		run.kind = catalogKind
		awaitTurn()
		_, err = p.shelf.Sync(ctx, p.shelfSource(run, listOf()))
	}
	if err != nil || doc == nil {
		return err
	}
	defer doc.Body.Close()
	run.freshUntil = doc.FreshUntil
	if doc.kind == sniff.Feed {
		run.kind = feedKind
		return p.desk.Gather(p.feedOf(run), doc.Response)
	}
	run.kind = catalogKind
	awaitTurn()
	return p.syncCatalog(ctx, run, doc)
}

// findDocument returns the source's catalog or feed, from where it has moved
// to if it has.
func findDocument(ctx context.Context, run *sourceRun) (*document, error) {
	moved := run.pages.Address()
	run.pass.secrets.AddURL(moved)
	request := documentRequest(cmp.Or(moved, run.source.Access.URL))
	request.Moved = moved != ""
	doc, err := openDocument(ctx, run.pages, request, run.source.CatalogHint)
	if moved != "" && ctx.Err() == nil && (err != nil || !doc.syncable()) {
		// The move may have been a mistake, so the owner's address is asked again.
		if doc != nil {
			_ = doc.Body.Close()
		}
		doc, err = openDocument(ctx, run.pages, documentRequest(run.source.Access.URL), run.source.CatalogHint)
		if err == nil && doc.syncable() {
			_ = run.pages.SetAddress("")
		}
	}
	switch {
	case err != nil:
		return nil, err
	case doc.syncable():
		// Only now, because a Wi-Fi sign-in page redirects "permanently" too.
		if doc.MovedTo != "" {
			_ = run.pages.SetAddress(doc.MovedTo)
		}
		return doc, nil
	}
	links := sniff.Links(doc.Body, doc.ContentType, doc.Header, doc.URL)
	_ = doc.Body.Close()
	return follow(ctx, run, links, doc.refusal())
}

// follow opens the best of the catalogs and feeds that a page links to.
func follow(ctx context.Context, run *sourceRun, links []sniff.Link, otherwise error) (*document, error) {
	if len(links) == 0 {
		return nil, otherwise
	}
	link := links[max(0, slices.IndexFunc(links, func(l sniff.Link) bool { return (l.Kind == sniff.Catalog) == run.source.CatalogHint }))]
	doc, err := openDocument(ctx, run.pages, documentRequest(link.URL), link.Kind == sniff.Catalog)
	if err == nil && !doc.syncable() {
		_ = doc.Body.Close()
		return nil, doc.refusal()
	}
	return doc, err
}

func documentRequest(url string) web.Request {
	return web.Request{URL: url, Accept: opds.Accept, Limit: limits.Document}
}

func openDocument(ctx context.Context, get web.Getter, request web.Request, catalogHint bool) (*document, error) {
	response, err := get.Get(ctx, request)
	if err != nil {
		return nil, err
	}
	return identify(response, catalogHint)
}

func identify(response *web.Response, catalogHint bool) (*document, error) {
	kind, body, err := sniff.Document(response.Body, response.ContentType, catalogHint)
	if err != nil {
		_ = response.Body.Close()
		return nil, err
	}
	response.Body = joinedBody{body, response.Body}
	return &document{Response: response, kind: kind}, nil
}

func (d *document) syncable() bool { return d.kind == sniff.Catalog || d.kind == sniff.Feed }

func (d *document) refusal() error {
	switch d.kind {
	case sniff.Page:
		return errWebPage
	case sniff.OPML:
		return errList
	}
	return errUnknown
}
