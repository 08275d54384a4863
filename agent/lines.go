package agent

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"
	"sync"

	"readersync/internal/config"
	"readersync/internal/ebook/format"
	"readersync/internal/plain/advice"
	"readersync/internal/scan/sniff"
	"readersync/internal/storage/safefile"
	"readersync/internal/web"
)

// A line of the address list is unsorted until a pass has read it. A catalog or
// a feed is a source like any other from then on; an article or a book is done with.

// line is what a pass has made of an unsorted line. The addressList's mutex guards it.
type line int

const (
	undecidedLine line = iota
	articleLine
	bookLine
	putOffLine // The edition is full, so it waits for the next pass.
)

// addressList follows what a pass makes of the unsorted lines.
type addressList struct {
	pass *pass

	mu       sync.Mutex
	articles int
}

// decide notes what a line is, once.
func (l *addressList) decide(run *sourceRun, kind line) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if run.line != undecidedLine {
		return
	}
	if run.line = kind; kind == articleLine {
		l.articles++
	}
}

var errNoArticle = advice.New(advice.CheckAddress, "no article was found on the page", "delete the line, or give the address of the site's feed")

// sortLine brings the article or the book at a line's address, and returns anything else.
func (run *sourceRun) sortLine(ctx context.Context, awaitTurn func()) (*document, error) {
	if run.pass.lines.putOff(run) {
		return nil, nil
	}
	doc, err := run.openLine(ctx, awaitTurn)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s line %d: %w", run.source.File, run.source.Line, err)
	case doc == nil:
	case doc.kind == sniff.Feed:
		run.namedByDocument = true
	default:
		awaitTurn()
		run.rename(run.freeName())
	}
	return doc, nil
}

func (run *sourceRun) openLine(ctx context.Context, awaitTurn func()) (*document, error) {
	address := run.source.Access.URL
	if format.FromName(web.LastSegment(address)) == "" || strings.Contains(web.LastSegment(address), ".htm") {
		doc, err := openDocument(ctx, run.finder, documentRequest(address), run.source.CatalogHint)
		if err != nil {
			return nil, err
		}
		switch {
		case doc.kind == sniff.Page:
			return run.openLinePage(ctx, doc)
		case doc.syncable():
			return run.keepCopy(ctx, doc)
		}
		// A file's connection must not stay open while it waits for its turn.
		_ = doc.Body.Close()
	}
	awaitTurn()
	// A book that has a line of its own is wanted, whatever the defaults would leave out.
	listed := run.source.Settings
	defer func() { run.source.Settings = listed }()
	run.source.Mirror, run.source.Include, run.source.Exclude, run.source.MaxAge = false, nil, nil, 0
	doc, err := run.startFetch(ctx)
	if doc == nil && err == nil && ctx.Err() == nil {
		run.pass.lines.decide(run, bookLine)
	}
	return doc, err
}

// openLinePage takes no page for an article whose address promises a source.
func (run *sourceRun) openLinePage(ctx context.Context, page *document) (*document, error) {
	if looksLikeSource(run.source) {
		// This may be a Wi-Fi sign-in page, and a line that is taken for an article is never read again.
		_ = page.Body.Close()
		return findDocument(ctx, run)
	}
	return run.fetchPage(ctx, page)
}

// looksLikeSource reports whether an address is spelt as those of catalogs, feeds and a site's lists of posts are.
func looksLikeSource(source config.Source) bool {
	address, query, _ := strings.Cut(strings.ToLower(source.Access.URL), "?")
	end, above := web.LastSegment(address), path.Base(path.Dir(strings.TrimSuffix(address, "/")))
	listsPosts := query == "" && (end == "blog" || end == "news" || above == "category" || above == "tag")
	return source.CatalogHint || listsPosts || strings.Contains(address+"/", "/opds/") || slices.Contains([]string{"feed", "rss", "atom"}, end) ||
		slices.Contains([]string{".xml", ".rss", ".atom", ".opds"}, path.Ext(end))
}

// looksLikeStory reports whether an address ends in a headline, a long number, a page's file or a query.
func looksLikeStory(address *url.URL) bool {
	const fewestHyphens, fewestDigits = 2, 5
	end, digits := web.LastSegment(address.String()), 0
	for _, c := range end {
		if c >= '0' && c <= '9' {
			digits++
		}
	}
	return strings.Count(end, "-")+strings.Count(end, "_") >= fewestHyphens || digits >= fewestDigits ||
		!strings.HasPrefix(end, "index.") && (strings.Contains(end, ".htm") || end != "" && address.RawQuery != "")
}

// freeName gives a catalog a folder of its own. Call it in the catalog's turn.
func (run *sourceRun) freeName() string {
	p := run.pass
	taken := map[string]bool{}
	for _, source := range p.config.Sources {
		taken[safefile.Fold(source.Name)] = taken[safefile.Fold(source.Name)] || !source.Unsorted
	}
	for _, earlier := range p.runs[:slices.Index(p.runs, run)] {
		taken[safefile.Fold(earlier.Name)] = taken[safefile.Fold(earlier.Name)] || earlier.kind == catalogKind
	}
	name := run.Name
	for n := 2; taken[safefile.Fold(name)]; n++ {
		name = fmt.Sprintf("%s (%d)", run.Name, n)
	}
	return name
}

// record notes what the unsorted lines were, after their files are in place.
func (l *addressList) record() {
	p := l.pass
	found := config.KnownLines{}
	for _, run := range p.runs {
		switch {
		case !run.source.Unsorted:
		case run.line == bookLine && run.shelved(), run.line == articleLine && run.delivered():
			found[run.source.BroughtID()] = config.KnownLine{Kind: config.BroughtLine}
		case run.kind == catalogKind:
			found[run.source.ID] = config.KnownLine{Kind: config.CatalogLine, Name: run.Name}
		case run.kind == feedKind && run.failure == nil:
			found[run.source.ID] = config.KnownLine{Kind: config.FeedLine, Name: run.Name}
		}
	}
	for i, source := range p.config.Sources {
		p.config.Sources[i].Name = cmp.Or(found[source.ID].Name, source.Name)
	}
	l.reportArticlesAsOne(found)
	if len(found) == 0 || p.readOnly {
		return
	}
	known, err := config.ReadKnownLines(p.options.Library)
	if err == nil {
		maps.Copy(known, found)
		err = p.library.WriteFile(config.LinesFile, known.Bytes())
	}
	if err != nil && p.library.Present() == nil {
		p.warn("what " + config.AddressList + " has brought could not be noted: " + err.Error())
	}
}

// shelved reports whether a line's book has come, now or earlier. A large one is left to the end of a pass, which may be cut short.
func (run *sourceRun) shelved() bool {
	return run.Failed+run.Skipped == 0 && (run.Added > 0 || len(run.pass.later) == 0)
}

// keepCopy has the cache read a document off the connection, and learn its validators.
func (run *sourceRun) keepCopy(ctx context.Context, doc *document) (*document, error) {
	pages := run.pass.pages.For(run.source.ID, run.source.Access, answered(doc.Response, run.session))
	copied, err := pages.Get(ctx, documentRequest(run.source.Access.URL))
	return &document{Response: copied, kind: doc.kind}, err
}
