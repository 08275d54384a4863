package agent

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"readersync/internal/identity"
	"readersync/internal/plain"
	"readersync/internal/plain/advice"
	"readersync/shelf"
)

const maxSuggestions = 5

// pick is the one book that a fetch is for. Sources use it in their turns.
type pick struct {
	title, id string
	found     bool
	// near are some titles that hold the wanted one.
	near []string
}

func (k *pick) wants(id, title string) bool {
	wanted, offered := identity.TitleKey(k.title), identity.TitleKey(title)
	if k.id != "" && id == k.id || k.id == "" && offered == wanted {
		k.found = true
		return true
	}
	if k.id == "" && strings.Contains(withoutAccents(offered), withoutAccents(wanted)) && len(k.near) < maxSuggestions && !slices.Contains(k.near, title) {
		k.near = append(k.near, title)
	}
	return false
}

func withoutAccents(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= '\u0300' && r <= '\u036f' {
			return -1
		}
		return r
	}, norm.NFD.String(text))
}

// isDone is true once no further entry can be wanted. Several may have one title.
func (k *pick) isDone() bool { return k != nil && k.found && k.id != "" }

// fetch brings a book from the trash if it is there, and else from its source.
func (k *pick) fetch(ctx context.Context, p *pass) error {
	if err := p.prepareShelf(); err != nil {
		return err
	}
	restored, err := k.restore(p)
	if err == nil && !k.found && len(k.near) == 1 {
		k.title = k.near[0]
		restored, err = k.restore(p)
	}
	if err != nil || restored {
		return err
	}
	if k.found || len(k.near) < 2 {
		p.pick, k.found = k, false
		for _, run := range p.runs {
			// Only a feed heeds this, which is to make no edition of its other stories.
			run.source.Include, run.source.Exclude = []string{k.title}, nil
		}
		err = p.work(ctx)
	}
	for _, run := range p.runs {
		if err == nil && !k.found && run.failure == nil {
			run.fail(k.notFound())
		}
	}
	return err
}

// restore goes through what the sources offered at their last pass.
func (k *pick) restore(p *pass) (restored bool, err error) {
	for _, run := range p.runs {
		var trashed []shelf.Offered
		if err := p.shelf.List(shelf.Source{Source: run.source}, func(book shelf.Offered) error {
			if k.wants(book.ID, book.Title) && book.State == shelf.StateTrashed {
				trashed = append(trashed, book)
			}
			return nil
		}); err != nil {
			return restored, err
		}
		for _, book := range trashed {
			name, err := p.shelf.Restore(book.TrashID)
			if err != nil {
				return restored, err
			}
			restored = true
			run.onEvent(shelf.Event{Kind: shelf.Added, Title: book.Title, Name: name})
		}
	}
	return restored, nil
}

func (k *pick) notFound() error {
	title := plain.Shorten(k.title, maxTitleLength)
	switch {
	case k.id != "":
		return advice.New(advice.CheckName, "it no longer offers that book", "sync, and look at the list again")
	case len(k.near) > 0:
		return advice.New(advice.CheckName, fmt.Sprintf(`%q is only part of "%s"`, title, strings.Join(k.near, `", "`)), "give a whole title")
	}
	return advice.New(advice.CheckName, fmt.Sprintf("it offers no book with %q in its title", title), "readersync list shows what it offers")
}
