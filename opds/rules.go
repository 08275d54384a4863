package opds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/plain/advice"
	"readersync/internal/web"
)

// walkSource decides what an address means when nothing is selected.
//
// The page's first books are held back, as the links that decide may follow
// them. On a longer page, the links so far decide.
func (w *walker) walkSource(ctx context.Context, first *web.Response) error {
	own := Link{URL: first.URL.String()}
	l := w.newList(own, scopeOf(own), 0)
	page := new(Page)
	var held backlog
	var books, ownBooks int
	var offered []Link // The folders, as far as a root's menu can go.
	var takes, decided bool
	decide := func() error {
		decided, takes = true, page.isOwnList(offered, ownBooks > 0, books > 0)
		if !takes {
			return nil
		}
		for _, personal := range page.personal(offered) {
			if ownBooks > 0 && sameFeed(personal.URL, page.url) {
				l.scope = scopeOf(personal)
			}
		}
		return held.flush(func(e Entry) error { return l.add(page, e) })
	}
	err := page.consume(first, func(e Entry) error {
		if !e.publication {
			if e.Folder {
				offered = appendCapped(offered, e.target)
			}
			return l.add(page, e)
		}
		if books++; !e.grouped {
			ownBooks++
		}
		switch {
		case takes:
			return l.add(page, e)
		case decided, held.add(e):
			return nil
		}
		return decide()
	})
	w.listing.Title = page.Title
	if !decided && (err == nil || books > 0) {
		err = cmp.Or(decide(), err)
	}
	if errors.Is(err, ErrEnough) {
		l.begin(page)
	}
	if err != nil {
		return w.failed(ctx, "", err)
	}
	if takes {
		return l.continueFrom(ctx, page)
	}
	for _, warning := range page.Warnings {
		w.report("", errors.New(warning))
	}
	// The folders that were queued are not going to be read from here.
	clear(w.queued)
	w.queued.add(identity.Page(page.url))
	return w.walkChosen(ctx, page, offered, l)
}

// isOwnList reports whether the first page is the start of the list, by rules 3 and 5.
func (p *Page) isOwnList(folders []Link, hasOwnBooks, hasBooks bool) bool {
	personal := p.personal(folders)
	isPersonal := slices.ContainsFunc(personal, func(l Link) bool { return sameFeed(l.URL, p.url) })
	isRoot := p.isRoot()
	switch {
	case p.single:
		return true
	case isPersonal:
		return hasOwnBooks && (len(personal) == 1 || !isRoot)
	case len(personal) > 0 && (isRoot || !hasOwnBooks && (len(folders) > 0 || p.start == "")):
		return false
	case hasOwnBooks, !isRoot:
		return true
	}
	_, hasNewest := p.newest(folders)
	return !hasNewest && (hasBooks || len(folders) == 0 && (p.acquisition || p.Next != ""))
}

// walkChosen walks the lists that the first page points to, by rules 2 and 4.
func (w *walker) walkChosen(ctx context.Context, page *Page, folders []Link, own *list) error {
	lists := page.personal(folders)
	if i := slices.IndexFunc(lists, func(l Link) bool { return sameFeed(l.URL, page.url) }); i >= 0 && !page.isRoot() {
		lists = lists[i : i+1]
	}
	if newest, ok := page.newest(folders); ok && len(lists) == 0 {
		lists = []Link{newest}
	}
	if len(lists) == 0 {
		if len(folders) == 0 {
			return errors.New("the catalog lists nothing; check the address and the login")
		}
		if len(own.news) == len(folders) {
			w.addNews(own.news...)
			return nil
		}
		var titles choices
		for _, l := range slices.Concat(folders, page.Lists) {
			titles.add(l.Title)
		}
		return advice.New(advice.ChoosePath, "the catalog has no shelf and no list of new books", fmt.Sprintf("set path to one of %s", titles))
	}
	for _, l := range lists {
		if err := w.walkList(ctx, l, scopeOf(l), 0); err != nil && !errors.Is(err, ErrEnough) {
			return err
		}
	}
	return nil
}

// personal returns the page's links to the shelf, then to the subscriptions.
func (p *Page) personal(folders []Link) []Link {
	var found []Link
	all := slices.Concat(p.Lists, folders)
	for _, rel := range []string{relShelf, relSubscriptions} {
		for _, l := range all {
			if l.rel == rel && !slices.ContainsFunc(found, func(other Link) bool { return identity.Page(other.URL) == identity.Page(l.URL) }) {
				found = append(found, l)
			}
		}
	}
	return found
}

func (p *Page) newest(folders []Link) (Link, bool) {
	best, bestScore := Link{}, 0
	for _, l := range slices.Concat(p.Lists, folders) {
		if score := newestScore(l); score > bestScore {
			best, bestScore = l, score
		}
	}
	return best, bestScore > 0
}

// isRoot goes by the start link, and without one by the look of the address.
func (p *Page) isRoot() bool {
	if p.start != "" && sameFeed(p.start, p.url) {
		return true
	}
	if p.up != "" || p.start != "" && !sameFeed(p.start, p.self) {
		return false
	}
	name := strings.ToLower(path.Base("/" + parse(p.url).Path))
	name = strings.TrimSuffix(name, path.Ext(name))
	return strings.HasSuffix(identity.List(p.url), "?") && slices.Contains([]string{"/", "", "opds", "opds2", "catalog", "root", "index", "feed", "home"}, name)
}

// sameFeed is false for a link that a page does not have.
func sameFeed(a, link string) bool { return link != "" && identity.List(a) == identity.List(link) }
