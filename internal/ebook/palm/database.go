// Package palm writes what MOBI and AZW3 files have in common: the Palm
// database, its header and metadata, compressed text, and indexes.
package palm

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strings"
	"time"
)

const (
	// MaxRecords is the most that a database can count.
	MaxRecords = 65535
	// None stands for a record that a book does not have.
	None = math.MaxUint32

	headerSize  = 78
	signatureAt = 60
	signature   = "BOOKMOBI"
)

// ErrTooLarge means that a book has more than MaxRecords records, or 4 GiB.
var ErrTooLarge = errors.New("the book is past the format's limit of 65,535 records and 4 GiB")

// SetFields writes 32-bit numbers one after another.
func SetFields(record []byte, offset int, values ...uint32) {
	for i, value := range values {
		binary.BigEndian.PutUint32(record[offset+4*i:], value)
	}
}

func padded(record []byte) []byte { return append(record, make([]byte, -len(record)&3)...) }

// Database is a list of records that wait, in memory or elsewhere, until all
// their sizes are known. The zero value is ready, and keeps record 0 for the header.
type Database struct {
	sizes    []int64
	contents []func(io.Writer) error
}

// Next is the number that the next record will have.
func (d *Database) Next() uint32 { return uint32(len(d.sizes) + 1) }

// Add appends records, and returns the first one's number, or None if there are none.
func (d *Database) Add(records ...[]byte) uint32 {
	if len(records) == 0 {
		return None
	}
	first := d.Next()
	for _, record := range records {
		d.AddFrom(bytes.NewReader(record), int64(len(record)))
	}
	return first
}

// AddFrom appends records of these sizes, which lie one after another in content.
func (d *Database) AddFrom(content io.Reader, sizes ...int64) {
	d.AddLater(func(out io.Writer) error {
		_, err := io.Copy(out, content)
		return err
	}, sizes...)
}

// AddLater appends records of these sizes, which write will give.
func (d *Database) AddLater(write func(io.Writer) error, sizes ...int64) {
	d.sizes, d.contents = append(d.sizes, sizes...), append(d.contents, write)
}

// Write writes the file: a name, where each record starts, the header and the other records.
func (d *Database) Write(w io.Writer, title string, date time.Time, header []byte) error {
	count := len(d.sizes) + 1
	table := make([]byte, headerSize+8*count+2)
	copy(table[:31], strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' {
			return '_'
		}
		return r
	}, title))
	SetFields(table, 36, uint32(date.Unix()), uint32(date.Unix()))
	copy(table[signatureAt:], signature)
	SetFields(table, 68, uint32(2*count-1))
	binary.BigEndian.PutUint16(table[76:], uint16(count))
	SetFields(table, headerSize, uint32(len(table)))
	offset := int64(len(table) + len(header))
	for i, size := range d.sizes {
		SetFields(table, headerSize+8*(i+1), uint32(offset), uint32(2*(i+1)))
		offset += size
	}
	if count > MaxRecords || offset > math.MaxUint32 {
		return ErrTooLarge
	}
	out := bufio.NewWriterSize(w, 64<<10)
	_, _ = out.Write(append(table, header...)) // Flush reports a failure.
	for _, write := range d.contents {
		if err := write(out); err != nil {
			return err
		}
	}
	return out.Flush()
}

// LastButOne finds the record before the one that ends a book, or returns nil.
func LastButOne(r io.ReaderAt, size int64) *io.SectionReader {
	var header [headerSize]byte
	if _, err := r.ReadAt(header[:], 0); err != nil || !bytes.HasPrefix(header[signatureAt:], []byte(signature)) {
		return nil
	}
	var lastTwo [16]byte
	count := int64(binary.BigEndian.Uint16(header[76:]))
	if _, err := r.ReadAt(lastTwo[:], headerSize+8*(count-2)); err != nil {
		return nil
	}
	start, end := int64(binary.BigEndian.Uint32(lastTwo[:])), int64(binary.BigEndian.Uint32(lastTwo[8:]))
	if start > end || end >= size {
		return nil
	}
	return io.NewSectionReader(r, start, end-start)
}

// JFIF starts a JPEG. Kindles are reported not to show one that lacks this header.
const JFIF = "\xff\xd8\xff\xe0\x00\x10JFIF\x00\x01\x01\x00\x00\x01\x00\x01\x00\x00"

// WithJFIF returns a picture, or its start, with that header if it is a JPEG.
func WithJFIF(data []byte) []byte {
	if rest, isJPEG := bytes.CutPrefix(data, []byte(JFIF[:2])); isJPEG && !bytes.HasPrefix(data, []byte(JFIF[:4])) {
		return append([]byte(JFIF), rest...)
	}
	return data
}
