package discover

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/scan/sniff"
	"readersync/internal/web"
)

const (
	// maxTries bounds the requests that one page costs.
	maxTries   = 16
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
	// refusal is the most telling answer so far that was no source.
	refusal error
}

func newTrial(s *Session, page Page, search Search) *trial {
	t := &trial{session: s, page: page, search: search, at: page.response.URL}
	site := func(u *url.URL) string { return strings.TrimPrefix(u.Hostname(), "www.") }
	if site(t.at) != site(s.Source()) {
		// The page is another site's, such as a Wi-Fi network's or one that signs people in.
		t.at, t.page = s.Source(), Page{response: page.response}
	}
	return t
}

func (t *trial) run(ctx context.Context) (found []Found, err error) {
	switch server := t.page.server; {
	case server == kavita:
		return nil, errKavita
	case !t.search.Attended && namesSource(t.session.Source()):
		return nil, ErrNoSource
	case server != nil:
		found, err = t.first(ctx, t.catalogsOf(server), true)
		if len(found) == 0 && err == nil && t.refusal != nil {
			err = fmt.Errorf("this looks like %s, but its catalog did not answer: %w", server.name, t.refusal)
		}
	default:
		found, err = t.tryUnknownSite(ctx)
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
	if !t.search.OnlyCatalog {
		if found, err = t.tryVisible(ctx); len(found) > 0 || err != nil {
			return found, err
		}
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
	// An application's page has a form for a password, or no links at all until its script has run.
	isApplication := t.page.AsksPassword || t.page.Anchors == 0 && len(t.page.Assets) > 0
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

// tryVisible returns those of the page's own links that look like feeds, and are.
func (t *trial) tryVisible(ctx context.Context) (all []Found, err error) {
	for _, link := range t.page.Visible {
		if u, err := url.Parse(link.URL); err != nil || !identity.SameOrigin(u, t.at) || len(t.tried) == maxVisible {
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
		doc, err := Open(ctx, t.session.Session, Request(address), catalogHint)
		switch kind := web.KindOf(err); {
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

// within joins folders and paths into addresses, which keep calibre's and COPS's choice of library.
func (t *trial) within(folders, paths []string) (addresses []string) {
	query := url.Values{}
	for _, name := range []string{"library_id", "db"} {
		if value := t.session.Source().Query().Get(name); value != "" {
			query.Set(name, value)
		}
	}
	for _, folder := range folders {
		for _, name := range paths {
			u := url.URL{Scheme: t.at.Scheme, Host: t.at.Host, Path: folder}
			addresses = append(addresses, strings.TrimSuffix(u.String()+name+"?"+query.Encode(), "?"))
		}
	}
	return addresses
}

// folders are where the server's front page may be, the likeliest first: where
// the page says that it is, and then from the page's own folder up to the root.
func (t *trial) folders() []string {
	const deepest = 4
	segments := strings.FieldsFunc(folderOf(t.at.Path), func(r rune) bool { return r == '/' })
	var folders []string
	for depth := min(len(segments), deepest); depth > 0; depth-- {
		folders = append(folders, "/"+strings.Join(segments[:depth], "/")+"/")
	}
	folders = append(folders, "/")
	for _, stated := range t.statedFolders() {
		// A proxy that moves a server to a sub-path may leave its pages saying "/".
		if i := slices.Index(folders, stated); i > 0 && stated != "/" {
			return slices.Insert(slices.Delete(folders, i, i+1), 0, stated)
		}
	}
	return folders
}

// statedFolders reads the page's base, and where its scripts and styles come from.
func (t *trial) statedFolders() []string {
	folders := []string{t.page.Base}
	for _, asset := range t.page.Assets {
		folder, _ := path.Split(asset)
		for _, usual := range []string{"/static/", "/assets/", "/js/", "/css/"} {
			if before, _, found := strings.Cut(folder, usual); found {
				folder = before + "/"
			}
		}
		folders = append(folders, folder)
	}
	return folders
}

// folderOf takes a page's path for a folder, but for a script, a file or a login page and what follows it.
func folderOf(pagePath string) string {
	folder := "/"
	for segment := range strings.FieldsFuncSeq(pagePath, func(r rune) bool { return r == '/' }) {
		if segment == "login" || slices.Contains([]string{".php", ".html", ".htm"}, path.Ext(segment)) {
			break
		}
		folder += segment + "/"
	}
	return folder
}

// namesSource reports whether an address reads as a catalog's or a feed's own.
func namesSource(u *url.URL) bool {
	return sniff.NamesFeed(u) || strings.Contains(strings.ToLower(u.Path), "opds")
}
