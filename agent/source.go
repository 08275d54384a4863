package agent

import (
	"cmp"
	"context"
	"time"

	"readersync/internal/config"
	"readersync/internal/discover"
	"readersync/internal/news"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
	"readersync/internal/web/pagecache"
	"readersync/opds"
)

var (
	errList    = advice.New(advice.ImportInstead, "its address gave an OPML list, not a catalog or a feed", `use it in an outline with type="include" and url`)
	errUnknown = advice.New(advice.CheckAddress, "its address gave something that is neither a catalog nor a feed", "check the address")
)

// sourceRun is one source in one pass.
type sourceRun struct {
	*tally
	pass   *pass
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

	// session gets files and articles, and finder the source's own documents.
	session *web.Session
	finder  *discover.Session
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

func (run *sourceRun) sync(ctx context.Context, awaitTurn func()) (err error) {
	p := run.pass
	if run.finder, err = discover.NewSession(p.options.HTTP, run.source.Access, run.selection()); err != nil {
		return err
	}
	run.session, run.pages = run.finder.Session, p.pages.For(run.source.ID, run.source.Access, run.finder)
	run.secrets = run.session.Secrets()
	run.session.Recall(run.pages.Login())
	defer run.rememberLogin()
	var doc *document
	if run.source.Unsorted {
		doc, err = run.sortLine(ctx, awaitTurn)
	} else if run.typed {
		// A file's connection stays open while it is dealt with, so it must not wait then.
		awaitTurn()
		doc, err = run.startFetch(ctx)
	} else {
		doc, err = findDocument(ctx, run)
	}
	if err != nil || doc == nil {
		return err
	}
	defer doc.Body.Close()
	run.freshUntil = doc.FreshUntil
	if doc.kind == sniff.Feed {
		run.kind = feedKind
		return p.desk.Gather(run.asFeed(), doc.Response)
	}
	run.kind = catalogKind
	awaitTurn()
	return run.syncCatalog(ctx, doc)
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
	page := discover.ReadPage(doc.found())
	if doc.kind != sniff.Page && len(page.Links) == 0 {
		return nil, doc.refusal()
	}
	return run.follow(ctx, page, discover.Search{Catalog: run.source.CatalogHint || run.selection() != opds.Selection{}})
}

// follow opens the catalog or feed that a page leads to.
func (run *sourceRun) follow(ctx context.Context, page discover.Page, search discover.Search) (*document, error) {
	doc, found, err := run.finder.Follow(ctx, run.pages, page, search)
	if err == nil && found.Tried {
		// So that the next pass need not look for it again.
		_ = run.pages.SetAddress(found.URL)
	}
	return documentOf(doc, err)
}

func (run *sourceRun) selection() opds.Selection {
	return opds.Selection{Path: run.source.Path, Query: run.source.Query}
}

// rememberLogin keeps how the password has worked, until the owner takes it away.
func (run *sourceRun) rememberLogin() {
	if record := run.session.LoginRecord(); record != "" || !run.session.HasPassword() {
		// Without it, the next pass waits to be asked.
		_ = run.pages.SetLogin(record)
	}
}

func documentRequest(url string) web.Request { return discover.Request(url) }

func openDocument(ctx context.Context, get web.Getter, request web.Request, catalogHint bool) (*document, error) {
	return documentOf(discover.Open(ctx, get, request, catalogHint))
}

func documentOf(doc discover.Document, err error) (*document, error) {
	if err != nil {
		return nil, err
	}
	return &document{Response: doc.Response, kind: doc.Kind}, nil
}

func (d *document) found() discover.Document {
	return discover.Document{Response: d.Response, Kind: d.kind}
}

func (d *document) syncable() bool { return d.found().IsSource() }

func (d *document) refusal() error {
	if d.kind == sniff.OPML {
		return errList
	}
	return errUnknown
}
