// Package edition sets stories as a newspaper: a cover, a contents page and the
// articles with their pictures, streamed out as EPUB, KEPUB or MOBI.
package edition

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"time"

	"golang.org/x/sync/errgroup"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/epub"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/mobi"
	"readersync/internal/news/article"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

// storiesAhead is how many stories are being fetched at once.
const storiesAhead = 4

// Story is an item as its feed gives it, with that feed's settings.
type Story = article.Story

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
type Warning struct{ Section, Text string }

// Write makes an edition of stories, which come grouped by section. Every story
// is in it, if only as a headline: an error is the disk's, ctx's or the stories' own.
func Write(ctx context.Context, out io.Writer, spec Spec, stories iter.Seq2[Story, error]) (Result, error) {
	if spec.Screen.Width <= 0 || spec.Screen.Height <= 0 {
		spec.Screen.Width, spec.Screen.Height = 1072, 1448
	}
	spec.Title = cmp.Or(article.Line(spec.Title, maxNameLength), "News")
	writer, err := newWriter(out, spec)
	if err != nil {
		return Result{}, err
	}
	defer writer.Close()
	p := newPress(spec, writer)
	if err := p.run(ctx, stories); err != nil {
		return Result{}, err
	}
	if len(p.entries) == 0 {
		return Result{}, errors.New("an edition needs at least one story")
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
	spec     Spec
	editor   article.Editor
	gallery  *gallery
	entries  []entry
	warnings warnings
	photo    photo // for the cover
}

func newPress(spec Spec, writer book.Writer) *press {
	return &press{spec: spec, editor: article.Editor{ScreenWidth: spec.Screen.Width}, gallery: newGallery(spec, writer)}
}

// run prepares a few stories side by side. Each waits for the one before it to
// be set, which keeps their order and bounds memory.
func (p *press) run(ctx context.Context, stories iter.Seq2[Story, error]) error {
	group, working := errgroup.WithContext(ctx)
	group.SetLimit(storiesAhead)
	previous := make(chan struct{})
	close(previous)
	for story, err := range stories {
		if err = cmp.Or(err, working.Err()); err != nil {
			group.Go(func() error { return err })
			break
		}
		turn, done := previous, make(chan struct{})
		previous = done
		group.Go(func() error {
			a := p.editor.Prepare(working, story)
			lead, err := p.gallery.illustrate(working, story, &a)
			if err != nil {
				return err
			}
			select {
			case <-turn:
			case <-working.Done():
				return working.Err()
			}
			defer close(done)
			return p.set(story.Section, a, lead)
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// set writes the next article, and keeps what the front matter will say of it.
func (p *press) set(section string, a article.Article, lead picture.Picture) error {
	p.warnings.add(section, a)
	e := entry{section: cmp.Or(article.Line(section, maxNameLength), p.spec.Title), Article: a}
	page := p.articlePage(e)
	if p.photo.Data == nil && lead.Data != nil {
		p.photo = photo{lead, len(p.entries)}
	}
	e.Body, e.Problems = nil, nil
	p.entries = append(p.entries, e)
	return p.gallery.withWriter(func(w book.Writer) error { return w.AddArticle(page) })
}
