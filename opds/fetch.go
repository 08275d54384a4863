package opds

import (
	"context"
	"errors"
	"strings"

	"readersync/internal/limits"
	"readersync/internal/plain/advice"
	"readersync/internal/web"
)

const (
	maxPages  = 10_000
	maxLevels = 8
)

var (
	errManyPages  = advice.New(advice.ChoosePath, "the catalog has more than "+limits.Count(maxPages, "pages"), "use path or query to choose a part of it")
	errManyLevels = errors.New("the catalog's folders go past " + limits.Count(maxLevels, "levels") + "; use the address of a deeper folder")
	errLogin      = advice.New(advice.GiveLogin, "the catalog asks for a login", "give user and password")
)

// fetcher gets the pages of one walk, up to the limit.
type fetcher struct {
	get   web.Getter
	pages int
}

func (f *fetcher) fetch(ctx context.Context, l Link) (*web.Response, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if f.pages++; f.pages > maxPages {
		return nil, errManyPages
	}
	return f.get.Get(ctx, web.Request{URL: l.URL, NamedBy: l.page, Accept: Accept, Limit: limits.Document})
}

// consume reads a response into the page, undoing servers' habits, and closes it.
func (p *Page) consume(response *web.Response, visit func(Entry) error) error {
	defer response.Body.Close()
	tidy := tidier{visit: func(e Entry) error {
		// Gutenberg's lists begin with links to other orders and to whole subjects.
		p.menus = p.menus || strings.HasPrefix(e.ID, gutenbergPrefix)
		if err := p.otherLibrary(); err != nil {
			return err
		}
		return visit(e)
	}}
	if err := p.read(response.Body, response.URL, response.ContentType, tidy.add); err != nil {
		return err
	}
	if p.login {
		return errLogin
	}
	return tidy.end()
}

// hashSet holds strings as 8-byte hashes.
type hashSet map[uint64]struct{}

// add reports whether s is new.
func (h hashSet) add(s string) bool {
	before := len(h)
	h[hash(hashSeed, s)] = struct{}{}
	return len(h) > before
}

func (h hashSet) has(s string) bool {
	_, ok := h[hash(hashSeed, s)]
	return ok
}

const hashSeed = 14695981039346656037

// hash continues an FNV-1a sum.
func hash(sum uint64, s string) uint64 {
	for i := range len(s) {
		sum = (sum ^ uint64(s[i])) * 1099511628211
	}
	return sum
}

// Reread fetches the page that listed b again, and returns the same entry as it is now.
func Reread(ctx context.Context, get web.Getter, b Book) (Entry, error) {
	response, err := (&fetcher{get: get}).fetch(ctx, Link{URL: b.Page, page: b.Page})
	if err != nil {
		return Entry{}, err
	}
	var found Entry
	err = new(Page).consume(response, func(e Entry) error {
		// Several books may share an id.
		if e.publication && e.ID == b.ID && (found.ID == "" || e.Title == b.Title) {
			if found = e; e.Title == b.Title {
				return ErrEnough
			}
		}
		return nil
	})
	switch {
	case found.ID != "":
		return found, nil
	case err == nil:
		err = errors.New("the book has left its page of the catalog; the next sync looks again")
	}
	return Entry{}, err
}
