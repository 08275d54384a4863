// Package mobi streams a book in Mobipocket's format, version 6, for the stock
// reader of a Kindle.
//
// The file starts with a table of its records' offsets, and its links are byte
// positions in the whole text. So articles and pictures wait in temporary files
// until the front matter is known.
package mobi

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/picture"
	"readersync/internal/storage/safefile"
)

var errTooLarge = errors.New("the edition is past MOBI's limit of 65,535 records; set a lower limit on its feeds")

// Writer is a book.Writer.
type Writer struct {
	out io.Writer

	articles, pictures, records *safefile.Temp
	articleStarts               []int64
	pictureSizes                []int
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
	data := p.Data
	// Kindles are reported not to show a JPEG that lacks this header.
	const jfif = "\xff\xd8\xff\xe0\x00\x10JFIF\x00\x01\x01\x00\x00\x01\x00\x01\x00\x00"
	if !bytes.HasPrefix(data, []byte(jfif[:4])) {
		data = slices.Concat([]byte(jfif), bytes.TrimPrefix(data, []byte(jfif[:2])))
	}
	w.pictureSizes = append(w.pictureSizes, len(data))
	_, err := w.pictures.Write(data)
	return err
}

// AddArticle adds the next article.
func (w *Writer) AddArticle(page book.Page) error {
	start := w.articles.Size()
	if start > maxRecords*recordSize {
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
	// Links have a fixed width, so a run with wrong ones gives the right positions.
	places, err := w.writeFront(io.Discard, front, layout{})
	if err != nil {
		return err
	}
	chapters := w.chapters(front, places)
	text := newRecorder(w.records, chapters)
	if _, err := w.writeFront(text, front, places); err != nil {
		return err
	}
	if err := copyArticles(text, bufio.NewReader(io.MultiReader(w.articles.Reader(), strings.NewReader(textEnd))), places); err != nil {
		return err
	}
	if err := text.finish(); err != nil {
		return err
	}
	return w.assemble(front, places.articles+w.articles.Size()+int64(len(textEnd)), text.sizes, index(chapters))
}

// chapter is a span of the text that the reader can jump to.
type chapter struct {
	title      string
	start, end int64
}

// chapters is flat: this version of the format nests only in periodicals. The
// contents page shows the sections.
func (w *Writer) chapters(front book.Front, places layout) []chapter {
	var chapters []chapter
	if front.Contents != nil {
		chapters = append(chapters, chapter{front.Contents.Title, places.contents, places.articles})
	}
	bounds := append(w.articleStarts, w.articles.Size())
	for _, section := range front.Sections {
		for _, headline := range section.Headlines {
			chapters = append(chapters, chapter{headline, places.articles + bounds[0], places.articles + bounds[1]})
			bounds = bounds[1:]
		}
	}
	return chapters
}
