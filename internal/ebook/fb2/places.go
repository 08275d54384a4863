package fb2

import (
	"crypto/sha256"
	"strconv"
	"strings"

	"readersync/internal/ebook/href"
	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/publication"
)

// maxPlaces bounds the one table that grows with a book.
const maxPlaces = 100_000

// places are a book's ids, by a hash. They are numbered, as FB2's own need not be valid or unique.
type places map[[8]byte]*place

type place struct {
	number int32
	// These are the pages that hold it, and the first link to it, or 0.
	page, citedOn int32
	// These say that the second reading has passed it, and that link.
	written, cited bool
}

func (p places) of(id string) *place {
	sum := sha256.Sum256([]byte(strings.TrimSpace(id)))
	key := [8]byte(sum[:])
	found := p[key]
	if found == nil {
		if found = (&place{number: int32(len(p) + 1)}); len(p) <= maxPlaces {
			p[key] = found
		}
	}
	return found
}

func pageName(number int32) string { return "text-" + strconv.Itoa(int(number)) + ".xhtml" }

func (p *place) id() string         { return "id-" + strconv.Itoa(int(p.number)) }
func (p *place) citationID() string { return "to-" + strconv.Itoa(int(p.number)) }

// anchor gives tag the id of the element t, unless an earlier one had it.
func (w *textWriter) anchor(tag, t *markup.Token) *place {
	if t.Attr("id") == "" {
		return nil
	}
	p := w.places.of(t.Attr("id"))
	switch {
	case w.trial && p.page == 0:
		p.page = w.page
	case w.trial, p.written:
		return nil
	default:
		p.written = true
	}
	tag.Set("id", p.id())
	return p
}

// link makes an a element. The first link to a place gets an id, for a note to lead back to.
func (w *textWriter) link(t *markup.Token) markup.Token {
	tag, link := markup.Start("a"), strings.TrimSpace(t.LocalAttr("href"))
	if publication.IsExternal(link) {
		if address := href.Spell(href.Resolve(nil, link)); address != "" {
			tag.Set("href", address)
		} else if !w.trial {
			w.job.Warn("a link to %s is no web address, and is left as text", link)
		}
		return tag
	}
	p := w.places.of(strings.TrimPrefix(link, "#"))
	switch {
	case w.trial && p.citedOn == 0:
		p.citedOn = w.page
	case w.trial:
	case p.page == 0:
		w.job.Warn("a link to %s leads nowhere, and is left as text", link)
	default:
		if tag.Set("href", pageName(p.page)+"#"+p.id()); !p.cited {
			tag.Set("id", p.citationID())
			p.cited = true
		}
		if t.Attr("type") == "note" {
			tag.Set("class", "mark")
			tag.Set("epub:type", "noteref")
		}
	}
	return tag
}

// backLink leads from a note to where it is first cited. It has no address if it never is.
func backLink(note *place) markup.Token {
	tag := markup.Start("a", "class", "back")
	if note.citedOn != 0 {
		tag.Set("href", pageName(note.citedOn)+"#"+note.citationID())
	}
	return tag
}
