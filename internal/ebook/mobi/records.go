package mobi

import (
	"bufio"
	"io"
	"unicode/utf8"
)

const recordSize = 4096

// recorder cuts the text into compressed records.
type recorder struct {
	out      *bufio.Writer
	chapters []chapter
	first    int // the first chapter that may reach into the next record
	waiting  []byte
	record   []byte
	sizes    []int
}

func newRecorder(out io.Writer, chapters []chapter) *recorder {
	return &recorder{out: bufio.NewWriterSize(out, 32<<10), chapters: chapters}
}

func (r *recorder) Write(p []byte) (int, error) {
	r.waiting = append(r.waiting, p...)
	return len(p), r.drain(recordSize + utf8.UTFMax)
}

func (r *recorder) finish() error {
	if err := r.drain(1); err != nil {
		return err
	}
	return r.out.Flush()
}

func (r *recorder) drain(least int) error {
	for len(r.waiting) >= least {
		size := min(recordSize, len(r.waiting))
		text, rest := r.waiting[:size], r.waiting[size:]
		r.record = compress(r.record[:0], text)
		// A character that the cut splits is completed after the record.
		overlap := 0
		for overlap < len(rest) && !utf8.RuneStart(rest[overlap]) {
			overlap++
		}
		r.record = append(append(r.record, rest[:overlap]...), byte(overlap))
		start := int64(len(r.sizes)) * recordSize
		trailer := r.chaptersIn(start, start+int64(size))
		r.record = append(append(r.record, trailer...), 0x80|byte(len(trailer)+1))

		r.sizes, r.waiting = append(r.sizes, len(r.record)), rest
		if _, err := r.out.Write(r.record); err != nil {
			return err
		}
	}
	return nil
}

// chaptersIn tells the reader which chapters a record touches: the first one's
// number, shifted left to make room for three flags, then a value for each flag.
func (r *recorder) chaptersIn(start, end int64) []byte {
	const spanned, present, several = 1, 2, 4
	for r.first < len(r.chapters) && r.chapters[r.first].end <= start {
		r.first++
	}
	count := 0
	for r.first+count < len(r.chapters) && r.chapters[r.first+count].start < end {
		count++
	}
	if count == 0 {
		return nil
	}
	number := int64(r.first) << 3
	switch begins, ends := r.chapters[r.first].start >= start, r.chapters[r.first].end <= end; {
	case count > 1 || begins && ends:
		return append(appendNumbers(nil, number|present|several, 0), byte(min(count, 255)))
	case begins || ends:
		return appendNumbers(nil, number|present, 0)
	}
	return appendNumbers(nil, number|present|spanned, 0, 0)
}

// appendNumbers writes seven bits to a byte, the highest first, and marks each number's last byte.
func appendNumbers(out []byte, numbers ...int64) []byte {
	for _, n := range numbers {
		for shift := 28; shift > 0; shift -= 7 {
			if n>>shift != 0 {
				out = append(out, byte(n>>shift)&0x7f)
			}
		}
		out = append(out, byte(n)|0x80)
	}
	return out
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
