package format

import (
	"bufio"
	"bytes"
	"errors"
	"hash/crc32"
	"hash/fnv"
	"io"

	"readersync/internal/ebook/zipfile"
)

// SameWork reports whether two files of one format are one book, though a
// server may have stamped each download with new metadata, a cover or the time.
// In doubt it says no: a duplicate does less harm than a missing book.
func SameWork(a, b *io.SectionReader) bool {
	head, err := Head(a)
	if err != nil {
		return false
	}
	switch {
	case zipfile.Is(head):
		return sameZip(a, b) || a.Size() == b.Size() && same(a, b, digest)
	case Detect(head) == MOBI && (same(a, b, palmConversion) || same(a, b, palmText)),
		Detect(head) == PDF && (same(a, b, pdfStreams) || isAppendedTo(a, b) || isAppendedTo(b, a)),
		Detect(head) == FB2 && same(a, b, fictionBodies):
		return true
	}
	return same(a, b, withoutTimes)
}

// A fingerprint sums up the part of a file that stamping leaves alone. It is
// not ok if the file has no such part or cannot be read.
type fingerprint func(*io.SectionReader) (sum uint64, ok bool)

func same(a, b *io.SectionReader, of fingerprint) bool {
	sumA, okA := of(io.NewSectionReader(a, 0, a.Size()))
	sumB, okB := of(io.NewSectionReader(b, 0, b.Size()))
	return okA && okB && sumA == sumB
}

func digest(file *io.SectionReader) (uint64, bool) {
	sum := fnv.New64a()
	n, err := io.Copy(sum, file)
	return sum.Sum64(), n > 0 && err == nil
}

func palmText(file *io.SectionReader) (uint64, bool) {
	palm, err := ReadPalm(file)
	if err != nil {
		return 0, false
	}
	return digest(palm.text)
}

// isAppendedTo recognises a PDF that was given a small incremental update.
func isAppendedTo(long, short *io.SectionReader) bool {
	added := long.Size() - short.Size()
	return added > 0 && added <= max(smallMember, short.Size()/10) && same(io.NewSectionReader(long, 0, short.Size()), short, digest)
}

// pdfStreams sums a PDF's pages, fonts and pictures in any order, and leaves
// out the streams that hold metadata, objects and cross-references.
func pdfStreams(file *io.SectionReader) (sum uint64, ok bool) {
	in := bufio.NewReaderSize(file, 32<<10)
	for {
		housekeeping := false
		if err := copyUntil(in, "stream", func(text []byte) {
			if at := bytes.LastIndex(text, []byte(" obj")); at >= 0 {
				text, housekeeping = text[at:], false
			}
			for _, kind := range [...]string{"/XML", "/XRef", "/ObjStm"} {
				housekeeping = housekeeping || bytes.Contains(text, []byte(kind))
			}
		}); err != nil {
			return sum, ok && errors.Is(err, io.EOF)
		}
		if next, _ := in.Peek(1); len(next) == 0 || next[0] != '\r' && next[0] != '\n' {
			continue
		}
		crc, err := sumUntil(in, "endstream")
		if err != nil {
			return 0, false
		}
		if !housekeeping {
			sum, ok = sum+uint64(crc), true
		}
	}
}

// fictionBodies sums an FB2's text, without its description and pictures.
func fictionBodies(file *io.SectionReader) (sum uint64, ok bool) {
	in := bufio.NewReaderSize(file, 32<<10)
	for copyUntil(in, "<body", func([]byte) {}) == nil {
		crc, err := sumUntil(in, "</body>")
		if err != nil {
			return 0, false
		}
		sum, ok = sum+uint64(crc), true
	}
	return sum, ok
}

func sumUntil(in *bufio.Reader, end string) (crc uint32, err error) {
	err = copyUntil(in, end, func(text []byte) { crc = crc32.Update(crc, crc32.IEEETable, text) })
	return crc, err
}

// copyUntil hands over, in pieces, all that comes before end, and skips end.
func copyUntil(in *bufio.Reader, end string, take func([]byte)) error {
	for {
		if _, err := in.Peek(len(end)); err != nil {
			return err
		}
		window, _ := in.Peek(in.Buffered())
		if at := bytes.Index(window, []byte(end)); at >= 0 {
			take(window[:at])
			_, err := in.Discard(at + len(end))
			return err
		}
		safe := len(window) - len(end) + 1
		take(window[:safe])
		_, _ = in.Discard(safe) // The bytes are in the buffer.
	}
}

// withoutTimes sums a file but for runs of digits long enough to be a moment
// in time. A date alone is too short, and tells two issues of a paper apart.
func withoutTimes(file *io.SectionReader) (uint64, bool) {
	const prime, timeDigits = 1099511628211, 10
	var sum, beforeRun uint64 = 1, 1
	digits := 0
	buffer := make([]byte, min(32<<10, file.Size()+1))
	for {
		n, err := file.Read(buffer)
		for _, c := range buffer[:n] {
			sum = (sum ^ uint64(c)) * prime
			switch {
			case c >= '0' && c <= '9':
				if digits++; digits >= timeDigits {
					sum = beforeRun
				}
			case digits == 0 || digits > 3*timeDigits || c != '-' && c != ':' && c != '.' && c != 'T' && c != ' ':
				beforeRun, digits = sum, 0
			}
		}
		if err != nil {
			return sum, err == io.EOF
		}
	}
}
