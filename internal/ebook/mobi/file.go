package mobi

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"slices"
	"strings"

	"readersync/internal/ebook/book"
)

const (
	maxRecords   = 65535
	none         = math.MaxUint32
	utf8CodePage = 65001

	fileHeaderSize = 78
	signatureAt    = 60
	signature      = "BOOKMOBI"
	memoMark       = "readersync memo\n"
	endRecord      = "\xe9\x8e\r\n"
	// Every Kindle book has these two records. Only the text's length, in the second, varies.
	flisRecord = "FLIS\x00\x00\x00\x08\x00\x41\x00\x00\x00\x00\x00\x00\xff\xff\xff\xff\x00\x01\x00\x03\x00\x00\x00\x03\x00\x00\x00\x01\xff\xff\xff\xff"
	fcisRecord = "FCIS\x00\x00\x00\x14\x00\x00\x00\x10\x00\x00\x00\x01\x00\x00\x00\x00size\x00\x00\x00\x00\x00\x00\x00\x20\x00\x00\x00\x08\x00\x01\x00\x01\x00\x00\x00\x00"
)

func setFields(record []byte, offset int, values ...uint32) {
	for i, value := range values {
		binary.BigEndian.PutUint32(record[offset+4*i:], value)
	}
}

func padded(record []byte) []byte { return append(record, make([]byte, -len(record)&3)...) }

// plan says which records hold what.
type plan struct {
	textLength                 int64
	texts, index, picture, end uint32 // a count, then the first record of each kind
}

// assemble writes the records in order: header, text, index, pictures, and the
// closing ones, of which the memo is the last but one.
func (w *Writer) assemble(front book.Front, textLength int64, textSizes []int, index [][]byte) error {
	p := plan{textLength: textLength, texts: uint32(len(textSizes))}
	p.index = 1 + p.texts
	p.picture = p.index + uint32(len(index))
	p.end = p.picture + uint32(len(w.pictureSizes))
	header := headerRecord(front, p)
	closing := [][]byte{[]byte(flisRecord), []byte(fcisRecord), append([]byte(memoMark), front.Memo...), []byte(endRecord)}
	setFields(closing[1], 20, uint32(textLength))

	sizesOf := func(records [][]byte) (sizes []int) {
		for _, record := range records {
			sizes = append(sizes, len(record))
		}
		return sizes
	}
	table, err := fileHeader(front, slices.Concat([]int{len(header)}, textSizes, sizesOf(index), w.pictureSizes, sizesOf(closing)))
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w.out, 64<<10)
	if _, err := io.Copy(out, io.MultiReader(bytes.NewReader(append(table, header...)), w.records.Reader(),
		bytes.NewReader(slices.Concat(index...)), w.pictures.Reader(), bytes.NewReader(slices.Concat(closing...)))); err != nil {
		return err
	}
	return out.Flush()
}

// fileHeader is a Palm database's: a name, and where each record starts.
func fileHeader(front book.Front, sizes []int) ([]byte, error) {
	header := make([]byte, fileHeaderSize+8*len(sizes)+2)
	copy(header[:31], strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' {
			return '_'
		}
		return r
	}, front.Title))
	setFields(header, 36, uint32(front.Date.Unix()), uint32(front.Date.Unix()))
	copy(header[signatureAt:], signature)
	setFields(header, 68, uint32(2*len(sizes)-1))
	binary.BigEndian.PutUint16(header[76:], uint16(len(sizes)))
	offset := int64(len(header))
	for i, size := range sizes {
		setFields(header, fileHeaderSize+8*i, uint32(offset), uint32(2*i))
		offset += int64(size)
	}
	if len(sizes) > maxRecords || offset > math.MaxUint32 {
		return nil, errTooLarge
	}
	return header, nil
}

func headerRecord(front book.Front, p plan) []byte {
	const (
		palmDOC, plainBook, version = 2, 2, 6
		headerLength                = 232
		hasEXTH                     = 0x50
		trailers                    = 3 // the split character, and the chapters
	)
	record := make([]byte, 16+headerLength)
	exth := exthBlock(front)
	setFields(record, 0, palmDOC<<16, uint32(p.textLength), p.texts<<16|recordSize)
	copy(record[16:], "MOBI")
	setFields(record, 20, headerLength, plainBook, utf8CodePage, crc32.ChecksumIEEE([]byte(front.ID)), version)
	setFields(record, 40, slices.Repeat([]uint32{none}, 10)...) // dictionaries
	setFields(record, 80, p.index, uint32(len(record)+len(exth)), uint32(len(front.Title)), locale(front.Language), 0, 0, version, p.picture)
	setFields(record, 128, hasEXTH)
	setFields(record, 164, none, none)                               // no DRM
	setFields(record, 192, 1<<16|(p.end-1), 1, p.end+1, 1, p.end, 1) // first and last content; FCIS; FLIS
	setFields(record, 224, none, 0, none, none, trailers, p.index)
	// Tools that edit metadata in place need the room after the title.
	return padded(slices.Concat(record, exth, []byte(front.Title), make([]byte, 2048)))
}

// exthBlock holds the metadata. A Kindle names a book's thumbnail after records
// 113 and 501, and newer ones show a side-loaded cover only for a personal document.
func exthBlock(front book.Front) []byte {
	block, count := append([]byte("EXTH"), make([]byte, 8)...), uint32(0)
	add := func(kind uint32, value string) {
		block = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(block, kind), uint32(8+len(value)))
		block = append(block, value...)
		count++
	}
	number := func(n int) string { return string(binary.BigEndian.AppendUint32(nil, uint32(n))) }
	for _, author := range front.Authors {
		add(100, author)
	}
	add(106, front.Date.UTC().Format("2006-01-02T15:04:05+00:00"))
	add(113, front.ID)
	add(201, number(front.Cover-1))
	add(202, number(front.Cover-1)) // the thumbnail
	add(203, number(0))             // the cover is not a generic one
	add(501, "PDOC")
	add(503, front.Title)
	add(524, front.Language)
	if front.Direction == "rtl" {
		add(527, "rtl")
	}
	setFields(block, 4, uint32(len(block)), count)
	return padded(append(block, 0))
}

// locale returns Windows' number for a language, by which a Kindle picks a dictionary.
func locale(language string) uint32 {
	language, _, _ = strings.Cut(language, "-")
	byNumber := strings.Fields("ar bg ca zh cs da de el en es fi fr he hu is it ja ko nl no pl pt rm ro ru hr sk sq sv th tr ur id uk")
	return uint32(slices.Index(byNumber, language) + 1)
}

// ReadMemo returns the memo that a book was finished with.
func ReadMemo(r io.ReaderAt, size int64) ([]byte, error) {
	var header [fileHeaderSize]byte
	if _, err := r.ReadAt(header[:], 0); err != nil || !bytes.HasPrefix(header[signatureAt:], []byte(signature)) {
		return nil, book.ErrNoMemo
	}
	var lastTwo [16]byte
	count := int64(binary.BigEndian.Uint16(header[76:]))
	if _, err := r.ReadAt(lastTwo[:], fileHeaderSize+8*(count-2)); err != nil {
		return nil, book.ErrNoMemo
	}
	start, end := int64(binary.BigEndian.Uint32(lastTwo[:])), int64(binary.BigEndian.Uint32(lastTwo[8:]))
	if start > end || end >= size || end-start > book.MaxMemo {
		return nil, book.ErrNoMemo
	}
	record := make([]byte, end-start)
	if _, err := r.ReadAt(record, start); err != nil || !bytes.HasPrefix(record, []byte(memoMark)) {
		return nil, book.ErrNoMemo
	}
	return record[len(memoMark):], nil
}
