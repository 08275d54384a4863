package zipfile

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"hash/crc32"
	"io"
	"time"
)

// Writer writes an archive whose bytes depend on its members alone. After a
// failure it does nothing more, and Err and Close report it.
type Writer struct {
	out     *bufio.Writer
	archive *zip.Writer
	member  *bufio.Writer
	date    time.Time
	err     error
}

// NewWriter starts an archive whose compressed members bear date, unless it is zero.
func NewWriter(out io.Writer, date time.Time) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 64<<10), member: bufio.NewWriterSize(io.Discard, 16<<10), date: date}
	w.archive = zip.NewWriter(w.out)
	// One compressor serves every member: it is the largest thing held here.
	var compressor *flate.Writer
	w.archive.RegisterCompressor(zip.Deflate, func(out io.Writer) (_ io.WriteCloser, err error) {
		if compressor == nil {
			compressor, err = flate.NewWriter(out, flate.DefaultCompression)
		} else {
			compressor.Reset(out)
		}
		return compressor, err
	})
	return w
}

// Create starts a compressed member, which ends where the next one starts.
func (w *Writer) Create(name string) *bufio.Writer {
	return w.start(w.archive.CreateHeader, &zip.FileHeader{Name: name, Method: zip.Deflate, Modified: w.date})
}

// Store adds a member uncompressed, with no extra field and its size up front,
// as an EPUB's mimetype must be.
func (w *Writer) Store(name string, data []byte) {
	size := uint64(len(data))
	header := &zip.FileHeader{Name: name, ReaderVersion: 10, CRC32: crc32.ChecksumIEEE(data), CompressedSize64: size, UncompressedSize64: size}
	_, _ = w.start(w.archive.CreateRaw, header).Write(data)
}

// Copy adds a member of another archive, under name, without recompressing it.
// It returns that archive's failures as well as this one's.
func (w *Writer) Copy(name string, m Member) error {
	if m.method != stored && m.method != deflated { // Readers know no other method.
		content, err := m.Open()
		if err == nil {
			_, err = io.Copy(w.Create(name), content)
		}
		return err
	}
	start, err := m.dataStart()
	if err != nil {
		return err
	}
	header := &zip.FileHeader{Name: name, ReaderVersion: 20, Method: m.method, CRC32: m.CRC, CompressedSize64: uint64(m.packed), UncompressedSize64: uint64(m.Size)}
	_, err = io.Copy(w.start(w.archive.CreateRaw, header), io.NewSectionReader(m.archive.file, start, m.packed))
	return err
}

func (w *Writer) start(create func(*zip.FileHeader) (io.Writer, error), header *zip.FileHeader) *bufio.Writer {
	const firstOfJanuary1980, utf8Name = 1<<5 | 1, 0x800
	header.ModifiedDate = firstOfJanuary1980 //nolint:staticcheck // Modified would add an extra field.
	for _, c := range []byte(header.Name) {
		if c >= 0x80 {
			header.Flags |= utf8Name
		}
	}
	var content io.Writer
	if w.Err() == nil {
		content, w.err = create(header)
	}
	if w.err != nil {
		content = io.Discard
	}
	w.member.Reset(content)
	return w.member
}

// Err returns the first failure to write.
func (w *Writer) Err() error {
	if w.err == nil {
		w.err = w.member.Flush()
	}
	return w.err
}

// Close ends the archive.
func (w *Writer) Close() error {
	if err := w.Err(); err != nil {
		return err
	}
	if err := w.archive.Close(); err != nil {
		return err
	}
	return w.out.Flush()
}
