package opds

import (
	"context"
	"errors"
	"fmt"
	"sort"

	"readersync/internal/identity"
	"readersync/internal/plain/advice"
	"readersync/internal/web"
)

// location is where a selection leads.
type location struct {
	link    Link
	catalog string // The first page's title.
	// searches are those of the last page on the way that had any.
	searches []Link
	// shelf says that the way led through a shelf, or a folder of them.
	shelf bool
}

func (l location) scope() scope {
	s := scopeOf(l.link)
	s.shelf = s.shelf || l.shelf
	return s
}

// locate follows a selection from the first page, which it closes.
func (f *fetcher) locate(ctx context.Context, first *web.Response, sel Selection) (location, error) {
	t := trail{fetcher: f}
	response := first
	if path := trimPath(sel.Path); path != "" {
		err := t.follow(ctx, first, path, 1)
		if miss, missed := errors.AsType[*missError](err); missed && sel.searches() && t.followResults(ctx, sel, miss.path) == nil {
			return t.location, nil
		}
		if err != nil || !sel.searches() {
			return t.location, err
		}
		if response, err = f.fetch(ctx, t.link); err != nil {
			return t.location, err
		}
	}
	page := new(Page)
	if err := page.consume(response, func(Entry) error { return nil }); err != nil {
		return t.location, err
	}
	t.pass(page)
	var err error
	t.link, err = f.search(ctx, t.searches, sel)
	return t.location, err
}

// followResults takes the rest of a path through a search's results, which some servers give as folders.
func (t *trail) followResults(ctx context.Context, sel Selection, path string) error {
	results, err := t.search(ctx, t.searches, sel)
	if err != nil {
		return err
	}
	return t.enter(ctx, match{results, path}, 1)
}

type trail struct {
	*fetcher
	location
}

func (t *trail) pass(page *Page) {
	if t.catalog == "" {
		t.catalog = page.Title
	}
	if page.Searchable() {
		t.searches = page.searches
	}
}

// match is a link whose title is the start of a path.
type match struct {
	link Link
	rest string
}

// missError says that a page has no title that fits.
type missError struct {
	path, page string
	titles     choices
}

func (m *missError) Error() string {
	if len(m.titles.shown) == 0 {
		return fmt.Sprintf("%q has no folders, so none named %q; %s", m.page, m.path, m.NextStep().Text)
	}
	return fmt.Sprintf("%q has nothing named %q; %s", m.page, m.path, m.NextStep().Text)
}

func (m *missError) NextStep() advice.Step {
	if len(m.titles.shown) == 0 {
		return advice.Step{Kind: advice.ChoosePath, Text: "shorten path"}
	}
	return advice.Step{Kind: advice.ChoosePath, Text: "in path, choose from " + m.titles.String()}
}

// follow finds the link that path names. A title may hold "/", so the longest
// title that fits is tried first, then the others, then later pages, and last
// the titles that nearly fit.
func (t *trail) follow(ctx context.Context, response *web.Response, path string, level int) error {
	miss := &missError{path: path}
	var deeper error
	try := func(matches []match) (bool, error) {
		sort.SliceStable(matches, func(i, j int) bool { return len(matches[i].rest) < len(matches[j].rest) })
		for _, m := range matches {
			err := t.enter(ctx, m, level)
			if !errors.As(err, new(*missError)) {
				t.shelf = t.shelf || err == nil && isShelf(m.link)
				return true, err
			}
			if deeper == nil {
				deeper = err
			}
		}
		return false, nil
	}
	var near []match
	for seen := (hashSet{}); ; {
		var exact []match
		page := new(Page)
		consider := func(l Link, title string) {
			if rest, ok := cutTitle(path, title); ok {
				exact = appendCapped(exact, match{l, rest})
			} else if rest, ok := cutNearTitle(path, title); ok {
				near = appendCapped(near, match{l, rest})
			}
		}
		folders := 0
		err := page.consume(response, func(e Entry) error {
			if e.Folder {
				folders++
				consider(e.target, e.Title)
				miss.titles.add(e.Title)
			}
			return nil
		})
		if err != nil {
			return err
		}
		if t.pass(page); len(seen) == 0 {
			miss.page = page.Title
			page.eachLink(func(l Link, names ...string) {
				miss.titles.add(l.Title)
				for _, name := range names {
					consider(l, name)
				}
			})
		}
		if done, err := try(exact); done {
			return err
		}
		if len(page.Warnings) > 0 {
			return errors.New(page.Warnings[0])
		}
		// Later pages of books have no folders either.
		if seen.add(identity.Page(page.url)); page.Next == "" || folders == 0 || !seen.add(identity.Page(page.Next)) {
			break
		}
		if response, err = t.fetch(ctx, page.next()); err != nil {
			return err
		}
	}
	if done, err := try(near); done {
		return err
	}
	if deeper != nil {
		return deeper
	}
	return miss
}

func (t *trail) enter(ctx context.Context, m match, level int) error {
	if m.rest == "" {
		t.link = m.link
		return nil
	}
	if level == maxLevels {
		return errManyLevels
	}
	response, err := t.fetch(ctx, m.link)
	if IsEmptyList(m.link.URL, err) {
		return &missError{path: m.rest, page: m.link.Title}
	}
	if err != nil {
		return err
	}
	return t.follow(ctx, response, m.rest, level+1)
}

// eachLink gives the page's lists and facets, with the names that each goes by.
func (p *Page) eachLink(use func(l Link, names ...string)) {
	for _, l := range p.Lists {
		if name := listTitle(l.rel); name != l.Title {
			use(l, l.Title, name)
		} else {
			use(l, name)
		}
	}
	for _, f := range p.Facets {
		use(f.Link, f.Title, f.Group+"/"+f.Title)
	}
}

// Browse gives the entries of the one page that a selection leads to, with
// servers' habits undone as in a walk. It closes first.
func Browse(ctx context.Context, get web.Getter, first *web.Response, sel Selection, visit func(Entry) error) (Page, error) {
	var page Page
	var folder Link
	if sel.searches() || trimPath(sel.Path) != "" {
		f := fetcher{get: get}
		found, err := f.locate(ctx, first, sel)
		if err != nil {
			return page, err
		}
		folder = found.link
		first, err = f.fetch(ctx, found.link)
		if IsEmptyList(found.link.URL, err) {
			return Page{Title: found.link.Title}, nil
		}
		if err != nil {
			return page, err
		}
	}
	err := page.consume(first, func(e Entry) error {
		if !e.Folder && !e.publication {
			return nil
		}
		if e.publication {
			page.addSeries(&e, folder)
		}
		return visit(e)
	})
	return page, err
}
