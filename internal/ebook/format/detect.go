package format

import (
	"bytes"
	"encoding/binary"
	"io"
	"strings"
)

// HeadSize is how many leading bytes tell what a file is.
const HeadSize = 4096

// Head returns a file's leading bytes.
func Head(file io.ReaderAt) ([]byte, error) {
	return io.ReadAll(io.NewSectionReader(file, 0, HeadSize))
}

// Detect returns the format that a file's leading bytes prove, or "". Plain
// text and web pages prove nothing, and a ZIP must be opened to be told.
// Every Mobipocket file is MOBI here: see ReadPalm.
func Detect(head []byte) Format {
	text := string(head)
	switch {
	case len(text) >= 68 && (text[60:68] == "BOOKMOBI" || text[60:68] == "TEXtREAd"):
		return MOBI
	case strings.HasPrefix(text, "AT&TFORM"):
		return DJVU
	case strings.HasPrefix(text, "ITSF\x03\x00\x00\x00"):
		return CHM
	case strings.HasPrefix(text, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"):
		return DOC
	case strings.HasPrefix(ASCII(head), `{\rtf`):
		return RTF
	}
	switch root := RootElement(head); {
	case root == "fictionbook":
		return FB2
	case root == "" && strings.Contains(text[:min(len(text), 1024)], "%PDF-"): // Readers allow junk before the header.
		return PDF
	}
	return ""
}

// IsWebPage reports whether the leading bytes of a file are HTML.
func IsWebPage(head []byte) bool {
	switch RootElement(head) {
	case "html", "head", "body", "title", "meta", "link", "script", "style", "base", "iframe", "frameset", "noscript",
		"div", "p", "a", "b", "br", "h1", "h2", "h3", "center", "font", "form", "pre", "span", "table":
		return true
	}
	return false
}

// RootElement returns, in lower case and with no prefix, the name of the
// element or document type that markup begins with, or "" if it is no markup.
func RootElement(head []byte) string {
	text := strings.ToLower(ASCII(head))
	for strings.HasPrefix(text, "<?") || strings.HasPrefix(text, "<!--") {
		end := ">"
		if text[1] == '!' {
			end = "-->"
		}
		_, text, _ = strings.Cut(text, end)
		text = strings.TrimSpace(text)
	}
	text, isMarkup := strings.CutPrefix(text, "<")
	if rest, found := strings.CutPrefix(text, "!doctype"); found {
		text = strings.TrimSpace(rest)
	}
	end := strings.IndexAny(text, " \t\r\n/>[")
	if !isMarkup || end < 0 {
		return ""
	}
	return text[strings.IndexByte(text[:end], ':')+1 : end]
}

// ASCII returns text with no byte-order mark, zero bytes or outer space, so
// that ASCII words can be found in it even when it is UTF-16.
func ASCII(text []byte) string {
	for _, mark := range [...]string{"\xef\xbb\xbf", "\xff\xfe", "\xfe\xff"} {
		text = bytes.TrimPrefix(text, []byte(mark))
	}
	return strings.TrimSpace(strings.ReplaceAll(string(text), "\x00", ""))
}

// Palm is what the headers of a Mobipocket file say.
type Palm struct {
	Format    Format // MOBI, AZW3, or "" if the records are not laid out as usual
	Encrypted bool
	text      *io.SectionReader
}

// ReadPalm reads a Mobipocket file's headers. It fails with
// io.ErrUnexpectedEOF if they point outside the file.
func ReadPalm(file *io.SectionReader) (Palm, error) {
	const countAt, tableAt, entrySize = 76, 78, 8
	var failure error
	number := func(at int64, size int) int64 {
		var field [4]byte
		if _, err := io.ReadFull(io.NewSectionReader(file, at, int64(size)), field[4-size:]); err != nil && failure == nil {
			failure = err
		}
		return int64(binary.BigEndian.Uint32(field[:]))
	}
	count := number(countAt, 2)
	record := func(i int64) int64 {
		if i >= count {
			return file.Size()
		}
		return number(tableAt+i*entrySize, 4)
	}
	header := record(0)
	if gap := header - tableAt - count*entrySize; count == 0 || gap < 0 || gap > entrySize {
		return Palm{text: io.NewSectionReader(file, 0, 0)}, nil
	}
	from, to := record(1), record(1+number(header+8, 2))
	palm := Palm{Format: MOBI, Encrypted: number(header+12, 2) != 0, text: io.NewSectionReader(file, from, to-from)}
	const mobiTag = 'M'<<24 | 'O'<<16 | 'B'<<8 | 'I'
	if from-header >= 40 && number(header+16, 4) == mobiTag && number(header+36, 4) >= 8 {
		palm.Format = AZW3
	}
	cut := record(count-1) > file.Size() || to < from
	if failure == io.EOF || failure == nil && cut {
		failure = io.ErrUnexpectedEOF
	}
	return palm, failure
}

// IsText reports whether leading bytes are text. It allows any encoding, and so
// asks only for few control characters.
func IsText(head []byte) bool {
	if bytes.HasPrefix(head, []byte("\xff\xfe")) || bytes.HasPrefix(head, []byte("\xfe\xff")) {
		return true
	}
	controls := 0
	for _, c := range head {
		if c < '\t' || c > '\r' && c < ' ' && c != '\x1a' && c != '\x1b' {
			controls++
		}
	}
	return controls <= len(head)/100
}
