package opds

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"readersync/internal/identity"
)

const (
	// maxEmptyPages in a row end a list whose server links a next page from every page.
	maxEmptyPages = 5
	// edge is how many entries of a page's end are looked for on the next page.
	edge = 64
)

var (
	errLoop      = errors.New("the catalog's pages go round in a loop, so books may be missing; tell the catalog's owner")
	errEmptyPage = errors.New("a page in the middle of the list is empty, so books may be missing; the next sync reads it again")
	errShifted   = errors.New("the list changed while its pages were read, so books may be missing; the next sync reads it again")
)

// paging watches the pages of one feed for signs that books were missed.
type paging struct {
	// doubtful means that books may be missing, though nothing is surely wrong.
	doubtful bool

	addresses hashSet
	contents  map[uint64]struct{}
	total     int // As first announced.
	entries   int
	empties   int // In a row.

	// Of the page in hand:
	size           int
	sum            uint64
	tail, lastTail []uint64
}

func newPaging() paging {
	return paging{addresses: hashSet{}, contents: map[uint64]struct{}{}}
}

func (p *paging) add(e Entry) {
	if e.grouped { // Groups are the same on every page.
		return
	}
	id := hash(hashSeed, e.ID)
	if !e.publication {
		id = hash(id, e.URL)
	} else if slices.Contains(p.lastTail, id) {
		p.doubtful = true // The list has moved down by a new book.
	}
	if len(p.tail) < edge {
		p.tail = append(p.tail, id)
	}
	p.tail[p.size%edge] = id
	p.size++
	p.sum = p.sum*31 + id
}

// turn ends a page, and reports whether to read the next.
func (p *paging) turn(page *Page, report func(error)) bool {
	size, sum := p.size, p.sum
	p.lastTail, p.tail, p.size, p.sum = p.tail, nil, 0, 0
	p.entries += size
	p.addresses.add(identity.Page(page.url))
	for _, warning := range page.Warnings {
		report(errors.New(warning))
	}
	if p.total == 0 {
		p.total = page.Total
	} else if page.Total != 0 && page.Total != p.total {
		report(errShifted)
	}
	reached := p.total > 0 && p.entries >= p.total

	if size == 0 {
		p.empties++
		if reached {
			return false
		}
	} else if _, repeated := p.contents[sum]; repeated {
		report(errLoop)
		return false
	} else {
		if p.empties > 0 {
			report(errEmptyPage)
		}
		p.contents[sum], p.empties = struct{}{}, 0
	}

	switch {
	case page.Next == "":
		return false
	case p.addresses.has(identity.Page(page.Next)):
		if !reached && size > 0 {
			report(errLoop)
		}
		return false
	}
	return p.empties < maxEmptyPages
}

// shortfall words how a list that has ended falls short of its announced total, or is "".
func (p *paging) shortfall(first *Page) string {
	// Kavita gives this list the same total whatever it holds.
	if p.entries >= p.total || strings.HasSuffix(lowerPath(first.url), "/recently-updated") {
		return ""
	}
	return fmt.Sprintf("the server announced %d entries and listed %d, so books may be missing; the next sync reads the list again", p.total, p.entries)
}
