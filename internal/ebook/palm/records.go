package palm

import (
	"bufio"
	"io"
	"unicode/utf8"

	"readersync/internal/storage/safefile"
)

// RecordSize is how much text a record holds.
const RecordSize = 4096

// Text cuts a book's text into compressed records, which wait in a file.
type Text struct {
	file     *safefile.Temp
	from     int64 // where in the file they start
	out      *bufio.Writer
	trailers *trailers
	// waiting has room for a record and the rest of a character that it splits.
	waiting []byte
	record  []byte
	sizes   []int64
	length  int64
}

// NewText starts the text at the end of file.
func NewText(file *safefile.Temp, contents *Contents) *Text {
	return &Text{
		file: file, from: file.Size(), out: bufio.NewWriterSize(file, 64<<10),
		trailers: contents.trailers(), waiting: make([]byte, 0, RecordSize+utf8.UTFMax),
	}
}

func (t *Text) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n := min(len(rest), cap(t.waiting)-len(t.waiting))
		if t.waiting, rest = append(t.waiting, rest[:n]...), rest[n:]; len(t.waiting) == cap(t.waiting) {
			if err := t.writeRecord(); err != nil {
				return 0, err
			}
		}
	}
	return len(p), nil
}

func (t *Text) writeRecord() error {
	if len(t.sizes) == MaxRecords {
		return ErrTooLarge
	}
	size := min(RecordSize, len(t.waiting))
	text, rest := t.waiting[:size], t.waiting[size:]
	t.record = compress(t.record[:0], text)
	// A character that the cut splits is completed after the record.
	overlap := 0
	for overlap < min(len(rest), utf8.UTFMax-1) && !utf8.RuneStart(rest[overlap]) {
		overlap++
	}
	t.record = append(append(t.record, rest[:overlap]...), byte(overlap))
	trailerAt := len(t.record)
	t.record = t.trailers.next(t.record, size)
	t.record = appendSize(t.record, len(t.record)-trailerAt)

	t.sizes, t.length = append(t.sizes, int64(len(t.record))), t.length+int64(size)
	t.waiting = t.waiting[:copy(t.waiting, rest)]
	_, err := t.out.Write(t.record)
	return err
}

// Finish makes the text a database's first records, and notes them in its header.
func (t *Text) Finish(d *Database, h *Header) error {
	for len(t.waiting) > 0 {
		if err := t.writeRecord(); err != nil {
			return err
		}
	}
	if err := t.out.Flush(); err != nil {
		return err
	}
	size := t.file.Size() - t.from
	d.AddFrom(io.NewSectionReader(t.file, t.from, size), t.sizes...)
	if size%4 != 0 { // The indexes that follow start on a word's boundary.
		d.Add(make([]byte, -size&3))
	}
	h.TextLength, h.TextRecords, h.FirstIndex = t.length, uint32(len(t.sizes)), d.Next()
	return nil
}

// compress is PalmDOC's LZ77, for at most one record of text.
func compress(out, text []byte) []byte {
	const maxDistance, minMatch, maxMatch, maxRun = 2047, 3, 10, 8
	var last [4096]uint16 // by the hash of three bytes: where they were last seen, plus 1
	run := -1             // where the count of the open run of escaped bytes is
	for i := 0; i < len(text); {
		length, from := 0, 0
		if i+minMatch <= len(text) {
			hash := (uint32(text[i])<<16 | uint32(text[i+1])<<8 | uint32(text[i+2])) * 2654435761 >> 20
			from, last[hash] = int(last[hash])-1, uint16(i+1)
			for from >= 0 && i-from <= maxDistance && length < min(maxMatch, i-from, len(text)-i) && text[from+length] == text[i+length] {
				length++
			}
		}
		switch c := text[i]; {
		case length >= minMatch:
			pair := 0x8000 | (i-from)<<3 | (length - minMatch)
			out, i, run = append(out, byte(pair>>8), byte(pair)), i+length, -1
		case c == ' ' && i+1 < len(text) && text[i+1] >= 0x40 && text[i+1] < 0x80:
			out, i, run = append(out, text[i+1]|0x80), i+2, -1
		case c == 0 || c > maxRun && c < 0x80:
			out, i, run = append(out, c), i+1, -1
		default:
			if run < 0 || out[run] == maxRun {
				run, out = len(out), append(out, 0)
			}
			out[run]++
			out, i = append(out, c), i+1
		}
	}
	return out
}
