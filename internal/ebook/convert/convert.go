// Package convert turns a book into a format that a reader opens. It streams,
// and the same input and options give the same bytes.
//
// EPUB is the hub: FB2 and comics become one first, and go on from there.
package convert

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"readersync/internal/ebook/azw3"
	"readersync/internal/ebook/book"
	"readersync/internal/ebook/comic"
	"readersync/internal/ebook/container"
	"readersync/internal/ebook/epub"
	"readersync/internal/ebook/fb2"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/publication"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

// Options say what a book is to become.
type Options struct {
	To format.Format
	// NewTemp makes a working file. Each is discarded before Convert returns.
	NewTemp func() (*safefile.Temp, error)
	// Fitter is the process's one, or nil for a new one.
	Fitter *picture.Fitter
	// Screen is what a comic's pages are fitted to. Without a size, a common one is taken.
	Screen picture.Box
	// These are the catalog's, and are used only where the book has none.
	Title               string
	Authors             []string
	Series, SeriesIndex string
	// Name names a book that has no title, such as by its file.
	Name string
	// WantCover asks for Result.Cover.
	WantCover bool
	// Progress, if set, is told how much of the input has been read.
	Progress func(done, total int64)
}

// Result describes a converted book.
type Result struct {
	Title string
	// Cover is a JPEG that fits the screen, or nil.
	Cover []byte
	// Warnings say what was left out, in a few lines. They quote the book's own text.
	Warnings []string
}

// Refusal means that these bytes will never convert: the book has DRM, is past
// a limit, or is damaged. Any other error of Convert is the storage's or the context's.
type Refusal struct {
	Title string
	// Reason is the cause and the next step.
	Reason error
}

func (r *Refusal) Error() string {
	return fmt.Sprintf("%q cannot be converted: %v", cmp.Or(r.Title, "the book"), r.Reason)
}

// Unwrap gives the reason, and container.ErrHopeless as the class.
func (r *Refusal) Unwrap() []error { return []error{r.Reason, container.ErrHopeless} }

// Convert writes the book in file to out. Its bytes tell what it is. After an
// error, what was written to out is of no use.
func Convert(ctx context.Context, out io.Writer, file io.ReaderAt, size int64, o Options) (Result, error) {
	c := &conversion{Options: o, job: newJob(ctx, o)}
	c.job.ID = format.ConversionID(c.watch(file, size, nil))
	err := c.run(out, c.watch(file, size, o.Progress))
	switch {
	case ctx.Err() != nil:
		return Result{}, ctx.Err()
	case c.failure != nil:
		return Result{}, c.failure
	case isFault(err):
		return Result{}, &Refusal{Title: c.job.Title, Reason: err}
	case err != nil:
		return Result{}, err
	}
	return Result{Title: c.job.Title, Cover: c.cover, Warnings: c.job.Warnings()}, nil
}

func isFault(err error) bool {
	return errors.As(err, new(book.Fault)) || errors.Is(err, container.ErrHopeless) || errors.Is(err, container.ErrBroken)
}

func newJob(ctx context.Context, o Options) *book.Job {
	job := &book.Job{
		Context: ctx, NewTemp: o.NewTemp, Fitter: o.Fitter, Screen: o.Screen, Title: cmp.Or(o.Title, o.Name),
		Known: book.Metadata{Title: o.Title, Authors: o.Authors, Series: o.Series, SeriesIndex: o.SeriesIndex},
	}
	if job.Fitter == nil {
		job.Fitter = picture.NewFitter()
	}
	if job.Screen.Width <= 0 || job.Screen.Height <= 0 {
		job.Screen.Width, job.Screen.Height = 1264, 1680
	}
	return job
}

type conversion struct {
	Options
	job   *book.Job
	cover []byte
	// failure is the first error in reading a file. It is kept here because
	// decoders report their input's errors as damage.
	failure error
}

func (c *conversion) run(out io.Writer, file *io.SectionReader) error {
	in, err := examine(file)
	switch {
	case err != nil:
		return err
	case in.format != c.To && !slices.Contains(Targets(in.format), c.To):
		return book.Fault{Cause: fmt.Sprintf("%s cannot become %s", in.format, c.To), Step: "choose another format"}
	case in.format == format.EPUB:
		return c.fromEPUB(out, file)
	case c.To == format.CBZ:
		return comic.WriteCBZ(out, in.kind, file, c.job)
	case c.To == format.EPUB && !c.WantCover:
		return c.toEPUB(out, in, file)
	}
	return c.through(func(temp io.Writer) error { return c.toEPUB(temp, in, file) }, func(made *io.SectionReader) error { return c.fromEPUB(out, made) })
}

// through hands what one step writes to the next, in a working file.
func (c *conversion) through(write func(io.Writer) error, read func(*io.SectionReader) error) error {
	temp, err := c.NewTemp()
	if err != nil {
		return err
	}
	defer temp.Discard()
	if err := write(temp); err != nil {
		return err
	}
	return read(c.watch(temp, temp.Size(), nil))
}

func (c *conversion) toEPUB(out io.Writer, in input, file *io.SectionReader) error {
	fromFB2 := func(text *io.SectionReader) error { return fb2.Write(out, text, c.job) }
	switch {
	case in.format != format.FB2:
		return comic.WriteEPUB(out, in.kind, file, c.job)
	case in.kind == "":
		return fromFB2(file)
	}
	return c.through(func(temp io.Writer) error { return in.unpack(temp, file) }, fromFB2)
}

func (c *conversion) fromEPUB(out io.Writer, file *io.SectionReader) error {
	b, err := publication.Open(file, c.job)
	if err != nil {
		return err
	}
	if c.WantCover {
		c.fitCover(b)
	}
	if c.To == format.AZW3 {
		return azw3.Write(out, b, c.job)
	}
	return epub.Rewrite(out, b, c.To == format.KEPUB)
}

// fitCover passes over a cover that cannot be read: the book is whole without its thumbnail.
func (c *conversion) fitCover(b *publication.Book) {
	if _, open := b.CoverPicture(); open != nil {
		if content, err := open(); err == nil {
			fitted, _ := c.job.Fitter.JPEG(c.job.Context, content, c.job.Screen)
			c.cover = fitted.Data
		}
	}
}

// watched is a file whose failures are noted, and whose reading ends with the context.
type watched struct {
	*conversion
	file       io.ReaderAt
	size, done int64
	progress   func(done, total int64)
}

func (c *conversion) watch(file io.ReaderAt, size int64, progress func(done, total int64)) *io.SectionReader {
	return io.NewSectionReader(&watched{conversion: c, file: file, size: size, progress: progress}, 0, size)
}

func (w *watched) ReadAt(p []byte, offset int64) (int, error) {
	if err := cmp.Or(w.job.Context.Err(), w.failure); err != nil {
		return 0, err
	}
	n, err := w.file.ReadAt(p, offset)
	if err != nil && n < len(p) {
		w.failure = err
	}
	if w.done += int64(n); w.progress != nil {
		w.progress(min(w.done, w.size), w.size)
	}
	return n, err
}
