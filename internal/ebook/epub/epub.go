// Package epub streams a book as EPUB 3, with an NCX for older readers, and
// optionally with the spans of Kobo's KEPUB.
package epub

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	_ "embed"
	"hash/crc32"
	"io"
	"time"

	"readersync/internal/ebook/book"
	"readersync/internal/picture"
)

const (
	folder    = "EPUB/"
	coverName = "cover.xhtml"
	memoName  = "META-INF/readersync.memo"
)

//go:embed style.css
var styleSheet string

// Writer is a book.Writer.
type Writer struct {
	out      *bufio.Writer
	archive  *zip.Writer
	text     *bufio.Writer
	kobo     bool
	date     time.Time
	articles int
	pictures []string // media types
}

// New starts a book whose files bear date. With kobo it is a KEPUB.
func New(out io.Writer, kobo bool, date time.Time) (*Writer, error) {
	w := &Writer{out: bufio.NewWriterSize(out, 64<<10), text: bufio.NewWriter(nil), kobo: kobo, date: date}
	w.archive = zip.NewWriter(w.out)
	// One compressor serves every file: it is the largest thing held here.
	compressor, err := flate.NewWriter(nil, flate.DefaultCompression)
	if err != nil {
		return nil, err
	}
	w.archive.RegisterCompressor(zip.Deflate, func(out io.Writer) (io.WriteCloser, error) {
		compressor.Reset(out)
		return compressor, nil
	})
	return w, w.store("mimetype", []byte("application/epub+zip"))
}

// store adds a file uncompressed, with no extra field and its size up front,
// as the mimetype file must be.
func (w *Writer) store(name string, data []byte) error {
	const firstOfJanuary1980 = 1<<5 | 1
	size := uint64(len(data))
	header := &zip.FileHeader{Name: name, ReaderVersion: 10, CRC32: crc32.ChecksumIEEE(data), CompressedSize64: size, UncompressedSize64: size}
	header.ModifiedDate = firstOfJanuary1980 //nolint:staticcheck // Modified would add an extra field.
	file, err := w.archive.CreateRaw(header)
	if err == nil {
		_, err = file.Write(data)
	}
	return err
}

// compress adds a file. A bufio.Writer keeps its first error for Flush.
func (w *Writer) compress(name string, write func(out *bufio.Writer)) error {
	file, err := w.archive.CreateHeader(&zip.FileHeader{Name: name, Method: zip.Deflate, Modified: w.date})
	if err != nil {
		return err
	}
	w.text.Reset(file)
	write(w.text)
	return w.text.Flush()
}

// AddPicture adds the next picture.
func (w *Writer) AddPicture(p picture.Picture) error {
	w.pictures = append(w.pictures, p.Type)
	return w.store(folder+book.PictureName(len(w.pictures), p.Type), p.Data)
}

// AddArticle adds the next article.
func (w *Writer) AddArticle(page book.Page) error {
	w.articles++
	return w.addPage(book.ArticleName(w.articles), page)
}

func (w *Writer) addPage(name string, page book.Page) error {
	return w.compress(folder+name, func(out *bufio.Writer) { writePage(out, page, w.kobo) })
}

// Finish adds the front matter and ends the archive.
func (w *Writer) Finish(front book.Front) error {
	if front.Contents != nil {
		if err := w.addPage(book.ContentsName, *front.Contents); err != nil {
			return err
		}
	}
	for _, file := range []struct {
		name  string
		write func(out *bufio.Writer)
	}{
		{folder + coverName, func(out *bufio.Writer) { writePage(out, front.CoverPage, w.kobo) }},
		{folder + "style.css", func(out *bufio.Writer) { put(out, styleSheet) }},
		{folder + "nav.xhtml", func(out *bufio.Writer) { writeNav(out, front) }},
		{folder + "toc.ncx", func(out *bufio.Writer) { writeNCX(out, front) }},
		{folder + "package.opf", func(out *bufio.Writer) { w.writePackage(out, front) }},
		{"META-INF/container.xml", writeContainer},
		{memoName, func(out *bufio.Writer) { put(out, string(front.Memo)) }},
	} {
		if err := w.compress(file.name, file.write); err != nil {
			return err
		}
	}
	if err := w.archive.Close(); err != nil {
		return err
	}
	return w.out.Flush()
}

// Close has nothing to delete: an EPUB is written straight out.
func (w *Writer) Close() {}

// put writes to a buffer whose Flush reports any failure.
func put(out *bufio.Writer, parts ...string) {
	for _, part := range parts {
		_, _ = out.WriteString(part)
	}
}

// ReadMemo returns the memo that a book was finished with.
func ReadMemo(r io.ReaderAt, size int64) ([]byte, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, book.ErrNoMemo
	}
	for _, file := range archive.File {
		if file.Name != memoName || file.UncompressedSize64 > book.MaxMemo {
			continue
		}
		if content, err := file.Open(); err == nil {
			memo, err := io.ReadAll(content)
			content.Close()
			if err == nil {
				return memo, nil
			}
		}
	}
	return nil, book.ErrNoMemo
}
