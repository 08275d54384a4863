// Package edition sets stories as a newspaper: a cover, a contents page and the
// articles with their pictures, streamed out as EPUB, KEPUB or MOBI.
package edition

import (
	"cmp"
	"context"
	"errors"
	"io"
	"time"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/epub"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/mobi"
	"readersync/internal/news/article"
	"readersync/internal/news/intake"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

// Spec describes an edition.
type Spec struct {
	// Title is the edition's name, without a date. ID is a UUID.
	Title, ID string
	// Date is in the reader's time zone.
	Date   time.Time
	Format format.Format // EPUB, KEPUB or MOBI
	Screen picture.Box
	// Single makes a book of one story, titled and credited as that story, with no contents page.
	Single bool
	// Memo is kept in the file for ReadMemo.
	Memo    []byte
	Fitter  *picture.Fitter
	NewTemp func() (*safefile.Temp, error)
}

// Result describes the edition that was written.
type Result struct {
	Title    string
	Authors  []string
	Articles int
	Cover    []byte // JPEG
	Warnings []Warning
}

// Warning tells of pages or pictures that a section lacks.
type Warning struct {
	// Item is the place of the first article that has the problem.
	Item  int
	Text  string
	Cause error
}

// Write makes an edition of items that have been fetched, and come grouped by
// section. Every one is in it, if only as a headline: an error is the disk's or ctx's.
func Write(ctx context.Context, out io.Writer, spec Spec, items []*intake.Item) (Result, error) {
	if len(items) == 0 {
		return Result{}, errors.New("an edition needs at least one story")
	}
	spec.Title = cmp.Or(article.Line(spec.Title, maxNameLength), "News")
	writer, err := newWriter(out, spec)
	if err != nil {
		return Result{}, err
	}
	defer writer.Close()
	p := &press{spec: spec, gallery: newGallery(spec.Screen, writer), articles: len(items)}
	for _, item := range items {
		if err := cmp.Or(ctx.Err(), p.set(item)); err != nil {
			return Result{}, err
		}
	}
	return p.finish(ctx)
}

func newWriter(out io.Writer, spec Spec) (book.Writer, error) {
	if spec.Format == format.MOBI {
		return mobi.New(out, spec.NewTemp)
	}
	return epub.New(out, spec.Format == format.KEPUB, spec.Date)
}

// ReadMemo returns the Memo that an edition was written with.
func ReadMemo(r io.ReaderAt, size int64) ([]byte, error) {
	if memo, err := mobi.ReadMemo(r, size); err == nil {
		return memo, nil
	}
	return epub.ReadMemo(r, size)
}

// press makes one edition.
type press struct {
	spec    Spec
	gallery *gallery
	// articles is how many there will be, and entries are those that have been set.
	articles int
	entries  []entry
	warnings warnings
	photo    photo // for the cover
}

// set writes the next article, and keeps what the front matter will say of it.
func (p *press) set(item *intake.Item) error {
	a, downloads, err := item.Open()
	if err != nil {
		return err
	}
	lead, err := p.gallery.illustrate(&a, downloads)
	if err != nil {
		return err
	}
	e := entry{section: cmp.Or(article.Line(item.Section, maxNameLength), p.spec.Title), sectionNumber: 1, Article: a}
	if last := len(p.entries) - 1; last >= 0 {
		if e.sectionNumber = p.entries[last].sectionNumber; e.section != p.entries[last].section {
			e.sectionNumber++
		}
	}
	p.warnings.add(len(p.entries), e)
	if p.photo.Data == nil && lead.Data != nil {
		p.photo = photo{lead, len(p.entries)}
	}
	page := p.articlePage(e)
	e.Body, e.Problems = nil, nil
	p.entries = append(p.entries, e)
	return p.gallery.writer.AddArticle(page)
}
