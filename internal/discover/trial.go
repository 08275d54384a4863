package discover

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
)

const (
	// maxTries bounds the requests that one page costs.
	maxTries   = 24
	maxVisible = 4
)

// trial tries the places where a page's server may keep its catalog or feed.
type trial struct {
	session *Session
	page    Page
	search  Search
	// at is the address whose origin and folders are tried.
	at    *url.URL
	tried []string
	// listed are the links on the first web page that a visible link led to, as sites list their feeds on one.
	listed []sniff.Link
	// refusal is the most telling answer so far that was no source.
	refusal error
}

func newTrial(s *Session, page Page, search Search) *trial {
	t := &trial{session: s, page: page, search: search, at: page.response.URL}
	if site(t.at) != site(s.Source()) {
		// The page is another site's, such as a Wi-Fi network's or one that signs people in.
		t.at, t.page = s.Source(), Page{response: page.response}
	}
	if t.page.server == nil && s.Source().Query().Has(calibreLibrary) {
		t.page.server = calibre
	}
	return t
}

func (t *trial) run(ctx context.Context) (found []Found, err error) {
	switch server := t.page.server; {
	case server == kavita:
		// It is a person's name too.
		if found, err = t.tryVisible(ctx, t.page.Visible, t.isOwn); len(found) == 0 && err == nil {
			err = errKavita
		}
		return found, err
	case !t.search.Attended && namesSource(t.session.Source()):
		return nil, ErrNoSource
	case server != nil:
		found, err = t.first(ctx, t.catalogsOf(server), true)
		if len(found) == 0 && err == nil && t.refusal != nil {
			err = fmt.Errorf("this looks like %s, but its catalog did not answer: %w", server.name, t.refusal)
		}
	default:
		if found, err = t.tryUnknownSite(ctx); len(found) == 0 && err == nil {
			// Another server's failure is not this site's.
			found, _ = t.tryVisible(ctx, slices.Concat(t.page.Visible, t.listed), t.mayHostFeed)
		}
	}
	if len(found) == 0 && err == nil && t.page.server == nil && t.page.AsksPassword && t.page.response.Guest {
		found, err = t.tryAsMember(ctx)
	}
	if len(found) == 0 && err == nil {
		err = ErrNoSource
	}
	return found, err
}

// catalogsOf returns the addresses of the list that a server's page shows, and else of its whole catalog.
func (t *trial) catalogsOf(s *server) []string {
	typed := t.session.Source()
	if query := calibreSearch(typed.Query()); s == calibre && query != "" {
		return t.within(t.folders(), []string{"opds/search/" + strings.ReplaceAll(url.QueryEscape(query), "+", "%20")})
	}
	addresses := t.within(t.folders(), s.catalogs)
	if list := s.listAt(typed.Path); list != "" {
		addresses = append(t.within(t.folders(), []string{list}), addresses...)
	}
	return addresses
}

func (t *trial) tryUnknownSite(ctx context.Context) (found []Found, err error) {
	if found, err = t.tryVisible(ctx, t.page.Visible, t.isOwn); len(found) > 0 || err != nil {
		return found, err
	}
	if found, err = t.tryVisible(ctx, t.listed, t.isOwn); len(found) > 0 || err != nil {
		return found, err
	}
	own, root := folderOf(t.at.Path), "/"
	if !t.search.Attended {
		own = folderOf(t.session.Source().Path)
		root = own
	}
	var feeds []string
	if !t.search.OnlyCatalog {
		feeds = append(t.within([]string{own}, feedPaths[:4]), t.within([]string{root}, feedPaths)...)
	}
	isApplication := t.page.isApplication()
	catalogs := t.within(t.folders()[:1], catalogPaths())
	if !t.search.Attended && !isApplication {
		catalogs = t.within([]string{own}, catalogPaths())
	}
	if !isApplication && !t.search.Catalog && !t.session.HasPassword() {
		return t.first(ctx, append(feeds, catalogs...), false)
	}
	catalogs = append(catalogs, t.within([]string{root}, catalogPaths())...)
	if found, err = t.first(ctx, catalogs, true); len(found) > 0 || err != nil {
		return found, err
	}
	return t.first(ctx, feeds, false)
}

// tryVisible returns those of a page's links that look like feeds, and are.
func (t *trial) tryVisible(ctx context.Context, links []sniff.Link, allowed func(*url.URL) bool) (all []Found, err error) {
	most := len(t.tried) + maxVisible
	for _, link := range links {
		if u, err := url.Parse(link.URL); err != nil || !allowed(u) || len(t.tried) == most || t.search.OnlyCatalog {
			continue
		}
		found, err := t.first(ctx, []string{link.URL}, false)
		if err != nil {
			return nil, err
		}
		for _, f := range found {
			f.Title = link.Title
			all = append(all, f)
		}
	}
	return all, nil
}

func (t *trial) isOwn(u *url.URL) bool { return identity.SameOrigin(u, t.at) }

// mayHostFeed allows any server if someone will see the result, and else only one that is surely the site's.
func (t *trial) mayHostFeed(u *url.URL) bool {
	return t.search.Attended || strings.HasSuffix("."+site(u), "."+site(t.at)) || site(u) == "feeds.feedburner.com"
}

func site(u *url.URL) string { return strings.TrimPrefix(u.Hostname(), "www.") }

// isGuestsDetour reports whether the address of a catalog or a feed gave a page to log in at.
func (t *trial) isGuestsDetour() bool {
	return t.page.response.Guest && t.page.AsksPassword && namesSource(t.session.Source())
}

func (t *trial) tryAsMember(ctx context.Context) ([]Found, error) {
	t.session.OfferLogin(t.page.response.URL)
	t.tried = nil
	return t.first(ctx, []string{t.session.Source().String()}, t.search.Catalog)
}

// first returns the first of the addresses that is a source, if any is. It fails
// if the rest would fare no better, or if a catalog wants a login.
func (t *trial) first(ctx context.Context, addresses []string, catalogHint bool) ([]Found, error) {
	for _, address := range addresses {
		if slices.Contains(t.tried, address) || len(t.tried) == maxTries {
			continue
		}
		t.tried = append(t.tried, address)
		// A guest's view is enough to tell what is there.
		request := Request(address)
		request.NamedBy = t.at.String()
		doc, err := Open(ctx, t.session.Session, request, catalogHint)
		switch kind := web.KindOf(err); {
		case err == nil && doc.Kind == sniff.Page && t.listed == nil && slices.ContainsFunc(t.page.Visible, func(l sniff.Link) bool { return l.URL == address }):
			page := ReadPage(doc)
			t.listed = append(page.Links, page.Visible...)
		case err == nil:
			_ = doc.Body.Close()
			if doc.Kind == sniff.Catalog || doc.IsSource() && !t.search.OnlyCatalog {
				return []Found{{Link: sniff.Link{URL: address, Kind: doc.Kind}, Tried: true}}, nil
			}
		case kind == web.Login && (catalogHint || strings.Contains(address, "opds")), isOutage(err):
			return nil, err
		case kind != web.NotFound:
			t.refusal = err
		default:
			t.refusal = cmp.Or(t.refusal, err)
		}
	}
	return nil, nil
}

// namesSource reports whether an address reads as a catalog's or a feed's own.
func namesSource(u *url.URL) bool {
	return sniff.NamesFeed(u) || strings.Contains(strings.ToLower(u.Path), "opds")
}
