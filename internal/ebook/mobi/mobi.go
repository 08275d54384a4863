// Package mobi streams a book in Mobipocket's format, version 6, for the stock
// reader of a Kindle.
//
// The file starts with a table of its records' offsets, and its links are byte
// positions in the whole text. So articles and pictures wait in temporary files
// until the front matter is known.
package mobi

import (
	"bufio"
	"errors"
	"io"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/palm"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

var errTooLarge = errors.New("the edition is past MOBI's limit of 65,535 records; set a lower limit on its feeds")

// Writer is a book.Writer.
type Writer struct {
	out io.Writer

	articles, pictures, records *safefile.Temp
	articleStarts               []int64
	pictureSizes                []int64
}

// New starts a book. Close must follow, whether or not it is finished.
func New(out io.Writer, newTemp func() (*safefile.Temp, error)) (*Writer, error) {
	w := &Writer{out: out}
	for _, temp := range []**safefile.Temp{&w.articles, &w.pictures, &w.records} {
		var err error
		if *temp, err = newTemp(); err != nil {
			w.Close()
			return nil, err
		}
	}
	return w, nil
}

// Close deletes the temporary files.
func (w *Writer) Close() {
	for _, temp := range []*safefile.Temp{w.articles, w.pictures, w.records} {
		if temp != nil {
			temp.Discard()
		}
	}
}

// AddPicture adds the next picture, which must be a baseline JPEG.
func (w *Writer) AddPicture(p picture.Picture) error {
	data := palm.WithJFIF(p.Data)
	w.pictureSizes = append(w.pictureSizes, int64(len(data)))
	_, err := w.pictures.Write(data)
	return err
}

// AddArticle adds the next article.
func (w *Writer) AddArticle(page book.Page) error {
	start := w.articles.Size()
	if start > palm.MaxRecords*palm.RecordSize {
		return errTooLarge
	}
	w.articleStarts = append(w.articleStarts, start)
	// The first run finds where the footnotes will be.
	measure := newTypesetter(io.Discard, start, articleLinks(nil))
	measure.page(page)
	final := newTypesetter(w.articles, start, articleLinks(measure.anchors))
	final.page(page)
	return final.out.Flush()
}

// Finish writes the whole file.
func (w *Writer) Finish(front book.Front) error {
	err := w.finish(front)
	if errors.Is(err, palm.ErrTooLarge) {
		return errTooLarge
	}
	return err
}

func (w *Writer) finish(front book.Front) error {
	// Links have a fixed width, so a run with wrong ones gives the right positions.
	places, err := w.writeFront(io.Discard, front, layout{})
	if err != nil {
		return err
	}
	contents := palm.NewContents(w.chapters(front, places), places.articles+w.articles.Size(), palm.MOBI)
	text := palm.NewText(w.records, contents)
	if _, err := w.writeFront(text, front, places); err != nil {
		return err
	}
	if err := copyArticles(text, bufio.NewReader(io.MultiReader(w.articles.Reader(), strings.NewReader(textEnd))), places); err != nil {
		return err
	}
	return w.assemble(front, text, contents)
}

// chapters places the edition's outline in its text.
func (w *Writer) chapters(front book.Front, places layout) []palm.Chapter {
	var chapters []palm.Chapter
	for _, entry := range front.Outline() {
		start := places.contents
		if number := book.Number(entry.Link); number > 0 {
			start = places.articles + w.articleStarts[number-1]
		}
		chapters = append(chapters, palm.Chapter{Title: entry.Title, Depth: entry.Depth, Start: start})
	}
	return chapters
}
