package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"readersync/agent"
	"readersync/cmd/readersync/internal/preview"
	"readersync/feeds"
	"readersync/internal/config"
	"readersync/internal/config/opml"
	"readersync/internal/discover"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
	"readersync/opds"
)

// SourceKind is what an address turned out to be. Its value is the outline's type.
type SourceKind string

// The kinds of address that can be added.
const (
	CatalogSource SourceKind = "opds"
	FeedSource    SourceKind = "rss"
	ListSource    SourceKind = "include" // An OPML list of other sources.
)

// Draft is a source that is about to be added. Only URL is needed.
type Draft struct {
	URL string
	// Name defaults to Title, and that to the host. Folder is the top-level folder, or "".
	Name, Folder string
	// Attributes are those of the OPML file, by name: user, password, path and so on.
	Attributes map[string]string
	// Kind and Title are filled in by Probe.
	Kind  SourceKind
	Title string

	namedBy    string // The page that linked it.
	undeclared bool   // The feed that its page declares has proved dead.
}

// With returns a copy of the draft that has one more attribute.
func (d Draft) With(name, value string) Draft {
	attributes := map[string]string{}
	maps.Copy(attributes, d.Attributes)
	attributes[name] = value
	d.Attributes = attributes
	return d
}

// Finding is what Probe learnt. If no field but Draft is set, that is ready for Add.
type Finding struct {
	Draft Draft
	// Login is the server's refusal of a missing or wrong login: set user and password, and probe again.
	Login error
	// Links are the sources that a web page offers, best first: probe one of them.
	Links []Draft
	// Shelves are the titles in a catalog that has no list of its own: set path to one, and probe again.
	Shelves []string
}

// Probe asks a server what an address is. It changes nothing, and follows a
// page that leads to only one source. An error holds no secret, and its kind is advice.Of it.
func (e *Editor) Probe(ctx context.Context, d Draft) (Finding, error) {
	finding, err := e.probe(ctx, d)
	if err != nil || len(finding.Links) != 1 {
		return finding, err
	}
	if finding, err = e.probe(ctx, finding.Links[0]); discover.IsDead(err) && !d.undeclared {
		d.undeclared = true
		if other, err := e.Probe(ctx, d); err == nil {
			return other, nil
		}
	}
	return finding, err
}

func (e *Editor) probe(ctx context.Context, d Draft) (Finding, error) {
	source, err := e.draftSource(&d)
	if err != nil {
		return Finding{}, err
	}
	// The client remembers a wrong password, and the next probe may bring the right one.
	defer e.options.HTTP.Close()
	p := prober{client: e.options.HTTP, source: source, Finding: Finding{Draft: d}}
	err = p.run(ctx)

	secrets := source.Access.Secrets()
	p.Draft.Title = asTitle(secrets.Content(p.Draft.Title))
	for i := range p.Links {
		p.Links[i].Title = asTitle(secrets.Content(p.Links[i].Title))
	}
	if err == nil || ctx.Err() != nil {
		return p.Finding, err
	}
	worded := secrets.Error(fmt.Errorf("%s: %w", source.Name, err))
	if web.KindOf(err) == web.Login {
		return Finding{Draft: d, Login: worded}, nil
	}
	return Finding{}, worded
}

// draftSource places a draft in a copy of the file, to give it what it will inherit there.
func (e *Editor) draftSource(d *Draft) (config.Source, error) {
	file, err := e.openMain()
	if err != nil {
		return config.Source{}, err
	}
	if err := d.tidy(file.dir()); err != nil {
		return config.Source{}, err
	}
	source, err := config.SourceOf(file.entry(file.add(*d)), file.path)
	if err != nil {
		return config.Source{}, &agent.UsageError{Err: err}
	}
	source.Access.NamedBy = d.namedBy
	return source, nil
}

func asTitle(text string) string {
	if strings.Contains(text, "://") {
		return ""
	}
	return plain.Shorten(strings.Join(strings.Fields(plain.Line(text)), " "), 80)
}

type prober struct {
	Finding
	client *web.Client
	source config.Source
}

// errSeen ends the reading of a document once it has shown what it is.
var errSeen = errors.New("seen enough")

var (
	errNoPath    = advice.New(advice.AddAsFeed, "this is not a catalog, so it has no path and no query", "leave them out")
	errFile      = advice.New(advice.FetchInstead, "this is neither a catalog, a feed nor a page that links one", "to get a single book, use readersync fetch")
	errOtherPage = advice.New(advice.CheckAddress, "the page's link leads to another web page", "look on the site for the address of its feed or catalog")
	errPlainPage = advice.New(advice.CheckAddress, "this is a web page that links no feed and no catalog", "look on the site for its RSS or OPDS address")
)

func (p *prober) run(ctx context.Context) error {
	selection := opds.Selection{Path: p.source.Path, Query: p.source.Query}
	session, err := discover.NewSession(p.client, p.source.Access, selection)
	if err != nil {
		return err
	}
	catalogHint := p.source.CatalogHint || selection != opds.Selection{}
	request := discover.Request(p.source.Access.URL)
	request.Limit = 0 // It may be a book.
	doc, err := discover.Open(ctx, session, request, catalogHint)
	if err != nil {
		return err
	}
	defer doc.Body.Close()
	switch doc.Kind {
	case sniff.Catalog:
		return p.catalog(ctx, session, doc.Response, selection)
	case sniff.Page:
		return p.page(ctx, session, discover.ReadPage(doc), doc.URL, catalogHint)
	case sniff.Feed, sniff.OPML:
		if p.Draft.Attributes["path"]+p.Draft.Attributes["query"] != "" {
			return errNoPath
		}
		return p.news(doc.Kind, doc.Response)
	}
	return errFile
}

func (p *prober) news(kind sniff.Kind, response *web.Response) error {
	if kind == sniff.OPML {
		list, err := opml.Read(response.Body, response.ContentType)
		if err == nil {
			p.Draft.Kind, p.Draft.Title = ListSource, list.Title
		}
		return err
	}
	feed, err := feeds.Read(response.Body, response.URL, response.ContentType, func(feeds.Item) error { return nil })
	p.Draft.Kind, p.Draft.Title = FeedSource, cmp.Or(feed.Title, p.Draft.Title)
	return err
}

// catalog begins the walk that a pass would make, as far as the first book.
func (p *prober) catalog(ctx context.Context, get web.Getter, first *web.Response, selection opds.Selection) error {
	listing, err := opds.Walk(ctx, get, first, selection, func(opds.Book) error { return errSeen })
	p.Draft.Kind, p.Draft.Title = CatalogSource, cmp.Or(listing.Title, p.Draft.Title)
	if err == nil || errors.Is(err, errSeen) {
		return nil
	}
	if web.KindOf(err) == 0 && selection == (opds.Selection{}) {
		if p.Shelves, _ = shelves(ctx, p.client, p.source.Access, ""); len(p.Shelves) > 0 {
			return nil
		}
	}
	return err
}

// Shelves lists the folders at a catalog draft's path. Each, after a "/", makes a longer path.
func (e *Editor) Shelves(ctx context.Context, d Draft) ([]string, error) {
	source, err := e.draftSource(&d)
	if err != nil {
		return nil, err
	}
	return shelves(ctx, e.options.HTTP, source.Access, source.Path)
}

func shelves(ctx context.Context, client *web.Client, access web.Access, path string) ([]string, error) {
	const most = 200
	var titles []string
	for next, pages := "", 0; pages == 0 || next != "" && pages < 20 && len(titles) < most; pages++ {
		page, err := preview.Browse(ctx, client, access, opds.Selection{Path: path}, next)
		if err != nil || len(page.Books) > 0 && path != "" {
			return titles, err
		}
		for _, folder := range page.Folders {
			if folder.Title != "" && len(titles) < most && !slices.Contains(titles, folder.Title) {
				titles = append(titles, folder.Title)
			}
		}
		next = page.Next
	}
	return titles, nil
}

func (p *prober) page(ctx context.Context, session *discover.Session, page discover.Page, at *url.URL, catalogHint bool) error {
	if p.Draft.namedBy != "" {
		return errOtherPage
	}
	links, err := session.Sources(ctx, page, discover.Search{Catalog: catalogHint, Attended: true, Undeclared: p.Draft.undeclared})
	if err != nil && !errors.Is(err, discover.ErrNoSource) {
		return err
	}
	for _, link := range links {
		to, err := opml.ParseURL(link.URL)
		if err != nil {
			continue
		}
		d := p.Draft
		d.URL, d.Title, d.Kind, d.namedBy = to.String(), link.Title, FeedSource, at.String()
		if link.Kind == sniff.Catalog {
			d.Kind = CatalogSource
		}
		if !session.Owns(to) {
			d.Attributes = maps.Clone(d.Attributes)
			maps.DeleteFunc(d.Attributes, func(name, _ string) bool { return opml.IsForOneServer(name) })
		}
		p.Links = append(p.Links, d)
	}
	if len(p.Links) == 0 {
		return errPlainPage
	}
	return nil
}
