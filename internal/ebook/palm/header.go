package palm

import (
	"encoding/binary"
	"hash/crc32"
	"slices"
	"strings"

	"readersync/internal/ebook/book"
)

// The versions of the format.
const (
	MOBI = 6
	KF8  = 8
)

const (
	utf8CodePage = 65001
	// EndRecord is every book's last.
	EndRecord = "\xe9\x8e\r\n"
)

// Header is a book's first record. It says which of the others hold what.
type Header struct {
	book.Metadata
	EXTH
	Version    uint32
	TextLength int64
	// TextRecords is a count, and the rest are records' numbers.
	TextRecords, FirstIndex, Contents, FirstResource uint32
	// Closing is the first of the two records that AddClosing adds.
	Closing uint32
	// These are KF8's alone.
	Fragments, Skeletons, Guide, Flows, FlowCount uint32
	HasFonts                                      bool
}

// AddClosing adds FLIS and FCIS, two records that every Kindle book has. Only
// the text's length, in the second, varies.
func (h *Header) AddClosing(d *Database) {
	flis := []byte("FLIS\x00\x00\x00\x08\x00\x41\x00\x00\x00\x00\x00\x00\xff\xff\xff\xff\x00\x01\x00\x03\x00\x00\x00\x03\x00\x00\x00\x01\xff\xff\xff\xff")
	fields := []uint32{20, 16, 1, 0, uint32(h.TextLength), 0, 32, 8, 1<<16 | 1, 0}
	if h.Version == KF8 {
		fields = []uint32{20, 16, 2, 0, uint32(h.TextLength), 0, 40, 0, 40, 8, 1<<16 | 1, 0}
	}
	fcis := append([]byte("FCIS"), make([]byte, 4*len(fields))...)
	SetFields(fcis, 4, fields...)
	h.Closing = d.Add(flis, fcis)
}

// Record returns the header's bytes.
func (h *Header) Record() []byte {
	const (
		palmDOC, plainBook = 2, 2
		hasEXTH, hasFonts  = 0x50, 0x1000
		trailers           = 3 // the split character, and the chapters
	)
	length, flags := uint32(232), uint32(hasEXTH)
	if h.Version == KF8 {
		length = 264
	}
	if h.HasFonts {
		flags |= hasFonts
	}
	record, exth := make([]byte, 16+length), h.block(h.Metadata)
	SetFields(record, 0, palmDOC<<16, uint32(h.TextLength), h.TextRecords<<16|RecordSize)
	copy(record[16:], "MOBI")
	SetFields(record, 20, length, plainBook, utf8CodePage, crc32.ChecksumIEEE([]byte(h.ID)), h.Version)
	SetFields(record, 40, slices.Repeat([]uint32{None}, 10)...) // dictionaries
	SetFields(record, 80, h.FirstIndex, uint32(len(record)+len(exth)), uint32(len(h.Title)), locale(h.Language), 0, 0, h.Version, h.FirstResource)
	SetFields(record, 128, flags)
	SetFields(record, 164, None, None)                                           // no DRM
	SetFields(record, 192, 1<<16|(h.Closing-1), 1, h.Closing+1, 1, h.Closing, 1) // first and last content; FCIS; FLIS
	SetFields(record, 224, None, 0, None, None, trailers, h.Contents)
	if h.Version == KF8 {
		SetFields(record, 192, h.Flows, h.FlowCount)
		SetFields(record, 248, h.Fragments, h.Skeletons, None, h.Guide, None, 0, None, 0)
	}
	// Tools that edit metadata in place need the room after the title.
	return padded(slices.Concat(record, exth, []byte(h.Title), make([]byte, 2048)))
}

// EXTH holds the metadata that a book has beyond its book.Metadata.
type EXTH struct {
	entries []byte
	count   uint32
}

// Text adds an entry, unless value is empty.
func (e *EXTH) Text(kind uint32, values ...string) {
	for _, value := range values {
		if value != "" {
			e.entries = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(e.entries, kind), uint32(8+len(value)))
			e.entries, e.count = append(e.entries, value...), e.count+1
		}
	}
}

// Number adds an entry.
func (e *EXTH) Number(kind uint32, value int) {
	e.Text(kind, string(binary.BigEndian.AppendUint32(nil, uint32(value))))
}

// Cover names the cover and its thumbnail by their numbers among the pictures, from 1.
func (e *EXTH) Cover(cover, thumbnail int) {
	const coverAt, thumbnailAt, isGeneric = 201, 202, 203
	e.Number(coverAt, cover-1)
	e.Number(thumbnailAt, thumbnail-1)
	e.Number(isGeneric, 0)
}

// block marks the book as a personal document: newer Kindles show a side-loaded
// cover only for those. They name its thumbnail after that mark and the ASIN.
func (e *EXTH) block(m book.Metadata) []byte {
	const (
		author, publisher, description, isbn, subject, date = 100, 101, 103, 104, 105, 106
		asin, documentType, title, language, direction      = 113, 501, 503, 524, 527
	)
	var all EXTH
	all.Text(asin, m.ID)
	all.Text(documentType, "PDOC")
	all.Text(title, m.Title)
	all.Text(author, m.Authors...)
	all.Text(publisher, m.Publisher)
	all.Text(description, m.Description)
	all.Text(isbn, m.ISBN)
	all.Text(subject, m.Subjects...)
	all.Text(date, m.Date)
	all.Text(language, m.Language)
	if m.Direction == "rtl" {
		all.Text(direction, m.Direction)
	}
	block := slices.Concat([]byte("EXTH"), make([]byte, 8), all.entries, e.entries)
	SetFields(block, 4, uint32(len(block)), all.count+e.count)
	return padded(append(block, 0))
}

// locale returns Windows' number for a language, by which a Kindle picks a dictionary.
func locale(language string) uint32 {
	language, _, _ = strings.Cut(strings.ToLower(language), "-")
	byNumber := strings.Fields("ar bg ca zh cs da de el en es fi fr he hu is it ja ko nl no pl pt rm ro ru hr sk sq sv th tr ur id uk " +
		"be sl et lv lt tg fa vi hy az eu hsb mk st ts tn ve xh zu af ka fo hi")
	return uint32(slices.Index(byNumber, language) + 1)
}
