package azw3

import (
	"cmp"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"sort"

	"readersync/internal/ebook/palm"
	"readersync/internal/limits"
)

// maxFont is the most that a font may unpack to.
const maxFont = 64 << 20

var (
	errWOFF2     = errors.New("a Kindle cannot use a WOFF2 font; it is left out")
	errLargeFont = errors.New("the font is past " + limits.Text(maxFont) + "; it is left out")
)

// addFont writes a FONT record: a header, and TrueType or OpenType in zlib's form.
func (w *writer) addFont(s source) (string, error) {
	const headerSize, compressed = 24, 1
	content, err := s.open(true)
	head := make([]byte, min(s.size, woffHeaderSize))
	if err == nil {
		_, err = io.ReadFull(content, head)
	}
	if err != nil || len(head) < woffHeaderSize {
		return "", errDamagedFile
	}
	size, write := s.size, func(out io.Writer) error {
		_, _ = out.Write(head) // A failure is repeated by the next write.
		_, err := io.Copy(out, content)
		return err
	}
	switch string(head[:4]) {
	case "wOF2":
		return "", errWOFF2
	case "wOFF":
		font, err := readWOFF(head, content)
		if err != nil {
			return "", errDamagedFile
		}
		size, write = font.size, font.unpack
	}
	if size > maxFont {
		return "", errLargeFont
	}
	r := &w.resources
	start, header := r.at, append([]byte("FONT"), make([]byte, headerSize-4)...)
	palm.SetFields(header, 4, uint32(size), compressed, headerSize, 0, headerSize)
	r.put(header)
	out := zlib.NewWriter(&r.spool)
	if cmp.Or(write(out), out.Close()) != nil {
		return "", errDamagedFile
	}
	r.hasFonts = true
	return r.addSpooled(start), nil
}

const woffHeaderSize = 44

// woff is a font whose tables are compressed one by one, which a Kindle cannot read.
type woff struct {
	in        io.Reader
	at        int64       // in the WOFF
	directory []byte      // the plain font's
	tables    []woffTable // in the WOFF's order
	size      int64       // the plain font's
}

type woffTable struct {
	number               int
	offset, packed, size int64
}

func readWOFF(header []byte, in io.Reader) (*woff, error) {
	const entrySize, plainHeaderSize, plainEntrySize = 20, 12, 16
	be := binary.BigEndian
	count := int(be.Uint16(header[12:]))
	entries := make([]byte, count*entrySize)
	if _, err := io.ReadFull(in, entries); err != nil || count == 0 {
		return nil, errDamagedFile
	}
	f := &woff{in: in, at: woffHeaderSize + int64(len(entries)), directory: make([]byte, plainHeaderSize+count*plainEntrySize)}
	power := bits.Len(uint(count)) - 1 // The header has hints for a binary search.
	palm.SetFields(f.directory, 0, be.Uint32(header[4:]), uint32(count)<<16|uint32(plainEntrySize<<power)&0xffff,
		uint32(power)<<16|uint32((count-1<<power)*plainEntrySize)&0xffff)
	for i := range count {
		entry := entries[i*entrySize:]
		f.tables = append(f.tables, woffTable{i, int64(be.Uint32(entry[4:])), int64(be.Uint32(entry[8:])), int64(be.Uint32(entry[12:]))})
	}
	sort.SliceStable(f.tables, func(i, j int) bool {
		a, b := f.tables[i], f.tables[j]
		return a.offset < b.offset || a.offset == b.offset && a.packed < b.packed // An empty table shares its offset.
	})
	f.size = int64(len(f.directory))
	for _, t := range f.tables {
		entry := entries[t.number*entrySize:] // Its tag comes first, and its checksum last.
		palm.SetFields(f.directory, plainHeaderSize+t.number*plainEntrySize, be.Uint32(entry), be.Uint32(entry[16:]), uint32(f.size), uint32(t.size))
		f.size += (t.size + 3) &^ 3
	}
	return f, nil
}

func (f *woff) unpack(out io.Writer) error {
	_, _ = out.Write(f.directory) // A failure is repeated by the next write.
	for _, t := range f.tables {
		if _, err := io.CopyN(io.Discard, f.in, t.offset-f.at); err != nil || t.offset < f.at {
			return errDamagedFile
		}
		packed := &io.LimitedReader{R: f.in, N: t.packed}
		var table io.Reader = packed
		var err error
		if t.packed < t.size {
			table, err = zlib.NewReader(packed)
		}
		if err == nil {
			_, err = io.CopyN(out, table, t.size)
		}
		if err != nil {
			return err
		}
		_, _ = out.Write(make([]byte, -t.size&3))
		f.at = t.offset + t.packed - packed.N
	}
	return nil
}
