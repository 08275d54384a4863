package opds

import (
	"errors"
	"slices"
)

const (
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
	p.addresses.add(pageKey(page.url))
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
		switch {
		case reached:
			return false
		case page.Next != "", p.entries < p.total && len(p.addresses) > 1:
			report(errEmptyPage)
		}
	} else if _, repeated := p.contents[sum]; repeated {
		report(errLoop)
		return false
	} else {
		p.contents[sum], p.empties = struct{}{}, 0
	}

	switch {
	case page.Next == "":
		p.doubtful = p.doubtful || p.entries < p.total
		return false
	case p.addresses.has(pageKey(page.Next)):
		if !reached {
			report(errLoop)
		}
		return false
	}
	return p.empties < maxEmptyPages
}
