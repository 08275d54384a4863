package opds

import (
	"net/url"
	"slices"
	"strings"

	"readersync/internal/identity"
	"readersync/internal/web"
)

const (
	gutenbergPrefix = "urn:gutenberg:"
	kavitaPrefix    = "kavita:series/"
)

// parse gives an empty URL for one that is not valid.
func parse(raw string) *url.URL {
	u, err := url.Parse(raw)
	if err != nil {
		return &url.URL{}
	}
	return u
}

func isNumber(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

// IsEmptyList reports whether err is how calibre says that the list at this
// address has no books: with a 404.
func IsEmptyList(rawURL string, err error) bool {
	if web.KindOf(err) != web.NotFound {
		return false
	}
	_, rest, _ := strings.Cut(parse(rawURL).Path, "/opds/")
	list, which, _ := strings.Cut(rest, "/")
	isHex := len(which) >= 8 && strings.Trim(which, "0123456789abcdef/") == ""
	return list == "search" && which != "" || isHex && (list == "navcatalog" || list == "category")
}

// isCalibreLibrary spots the entries by which each of calibre's roots leads to all the others.
func isCalibreLibrary(e Entry) bool { return strings.HasPrefix(e.ID, "calibre-library:") }

// tidier undoes servers' habits in the entries of one page.
type tidier struct {
	visit func(Entry) error
	// held is a Gutenberg book, whose next entry may be the same book.
	held *Entry
	// last is the previous book's id, title and link, as listed.
	last [3]string
	// waiting are a Kavita page's entries, while its first may prove a copy of a later one.
	waiting backlog
}

func (t *tidier) add(e Entry) error {
	if !tidyKavita(&e) {
		return nil
	}
	// With progress marks turned off, only the copy's translated words and a colon set it apart.
	mayBeCopy := t.last == [3]string{} && strings.HasPrefix(e.ID, kavitaPrefix) && strings.ContainsAny(e.Title, ":：")
	if len(t.waiting.entries) == 0 && !mayBeCopy {
		return t.tidy(e)
	}
	if held := t.waiting.entries; len(held) > 0 && held[0].ID == e.ID && strings.Contains(held[0].Title, e.Title) {
		t.waiting.entries = append(slices.Delete(held, 0, 1), e)
	} else if t.waiting.add(e) {
		return nil
	}
	return t.waiting.flush(t.tidy)
}

// end gives the entries that are still held.
func (t *tidier) end() error {
	if err := t.waiting.flush(t.tidy); err != nil {
		return err
	}
	return t.flush()
}

func (t *tidier) tidy(e Entry) error {
	tidyCalibre(&e)
	tidyAudiobookshelf(&e)
	isGutenberg := tidyGutenberg(&e)
	if t.held != nil && t.held.ID == e.ID {
		// The later entry has the pictures.
		t.held.Acquisitions = append(e.Acquisitions, t.held.Acquisitions[:min(len(t.held.Acquisitions), maxPerPage)]...)
		return nil
	}
	if err := t.flush(); err != nil {
		return err
	}
	if isGutenberg {
		held := e
		t.held = &held
		return nil
	}
	if e.publication {
		t.tellApart(&e)
	}
	return t.visit(e)
}

func (t *tidier) flush() error {
	held := t.held
	if t.held = nil; held == nil {
		return nil
	}
	return t.visit(*held)
}

// tellApart keeps the books of a server that gives one id to several.
func (t *tidier) tellApart(e *Entry) {
	last := t.last
	t.last = [3]string{e.ID, e.Title, e.firstLink()}
	if e.ID == last[0] && e.Title != last[1] && identity.Unsigned(e.firstLink()) != identity.Unsigned(last[2]) {
		e.ID += " " + e.Title
	}
}

// tidyKavita drops the reading progress from a title, and names the book by
// its chapter, as Kavita's ids are row numbers of several tables. It reports
// false for the copy of the book that is being read.
func tidyKavita(e *Entry) bool {
	const glyphs = "⭘◔◑◕⬤"
	if !e.publication {
		return true
	}
	e.Title = strings.TrimLeft(e.Title, glyphs+" ")
	_, rest, _ := strings.Cut(e.firstLink(), "/series/")
	chapter, _, isFile := strings.Cut(rest, "/download/")
	if !isFile || !strings.Contains(chapter, "/chapter/") {
		return true
	}
	e.ID = kavitaPrefix + chapter
	// The words are translated; a glyph after them is not.
	return !strings.HasPrefix(e.Title, "Continue Reading from") && !strings.ContainsAny(e.Title, glyphs)
}

// tidyCalibre asks for more than the default thumbnail of 60x80, and splits the joined authors.
func tidyCalibre(e *Entry) {
	if !strings.Contains(e.Thumbnail, "/get/thumb/") {
		return
	}
	u := parse(e.Thumbnail)
	if query := u.Query(); !query.Has("sz") {
		query.Set("sz", "400x600")
		u.RawQuery = query.Encode()
		e.Thumbnail = u.String()
	}
	if len(e.Authors) == 1 {
		e.Authors = strings.Split(e.Authors[0], " & ")
	}
}

// tidyAudiobookshelf drops abs-opds's first link, which is the whole item with its audio.
func tidyAudiobookshelf(e *Entry) {
	if len(e.Acquisitions) != 2 {
		return
	}
	item, isWhole := strings.CutSuffix(parse(e.Acquisitions[0].URL).Path, "/download")
	if isWhole && parse(e.Acquisitions[1].URL).Path == item+"/ebook" {
		e.Acquisitions = e.Acquisitions[1:]
	}
}

// tidyGutenberg gives a book's two entries one id. It also makes a list's link
// to a book's feed a partial entry, so that only new books cost a request: the
// site blocks those who ask for much.
func tidyGutenberg(e *Entry) bool {
	if rest, ok := strings.CutPrefix(e.ID, gutenbergPrefix); ok && e.publication {
		book, _, _ := strings.Cut(rest, ":")
		e.ID = gutenbergPrefix + book
		return true
	}
	if !e.Folder {
		return false
	}
	u := parse(e.URL)
	book, ok := strings.CutSuffix(strings.TrimPrefix(u.Path, "/ebooks/"), ".opds")
	if !ok || !isNumber(book) {
		return false
	}
	picture := u.Scheme + "://" + u.Host + "/cache/epub/" + book + "/pg" + book + ".cover.medium.jpg"
	partial := Entry{ID: gutenbergPrefix + book, Title: e.Title, URL: e.URL, Thumbnail: picture, Cover: picture, Authors: e.Authors, Page: e.Page, complete: e.URL, publication: true}
	if len(e.Authors) == 0 && !strings.HasSuffix(e.Summary, " downloads") {
		partial.Authors = appendName(nil, e.Summary)
	}
	*e = partial
	return true
}
