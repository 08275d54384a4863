// Package textenc turns text in any encoding into UTF-8, and markup into
// plain text. Labels are often wrong, so the bytes have the last word.
package textenc

import (
	"bufio"
	"bytes"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/transform"
)

const (
	headSize   = 4 << 10  // Holds the declaration, even after some junk.
	sampleSize = 32 << 10 // What an encoding is judged on.
	utf8Mark   = "\xef\xbb\xbf"
)

// NewReader returns r as valid UTF-8 with no byte-order mark. The encoding
// comes from such a mark, the charset in contentType, or an XML declaration or
// HTML meta element, and is detected when those are missing or do not fit.
func NewReader(r io.Reader, contentType string) io.Reader {
	return &reader{in: bufio.NewReaderSize(&stickyReader{r: r}, headSize), contentType: contentType}
}

// reader passes ASCII through and decides at the first other byte, which may
// lie megabytes into a document.
type reader struct {
	in          *bufio.Reader
	contentType string
	started     bool
	labelled    []encoding.Encoding
	decoded     io.Reader
}

func (r *reader) Read(p []byte) (int, error) {
	if !r.started {
		r.started = true
		r.readHead()
	}
	if r.decoded != nil {
		return r.decoded.Read(p)
	}
	sample, err := r.in.Peek(r.in.Size())
	if len(sample) == 0 {
		return 0, err
	}
	ascii := asciiPrefix(sample)
	// The words before the first other byte are evidence too.
	const context = 1 << 10
	if ascii == len(sample) || ascii > 2*context {
		if ascii < len(sample) {
			ascii -= context
		}
		return r.in.Read(p[:min(len(p), ascii)])
	}
	if isUTF8(sample, r.labelled) {
		r.decodeUTF8(isDoubled(sample))
	} else {
		r.decode(chooseLegacy(sample, r.labelled))
	}
	return r.decoded.Read(p)
}

func (r *reader) readHead() {
	head, err := r.in.Peek(headSize)
	if err == nil { // Only a longer document needs the larger buffer.
		r.in = bufio.NewReaderSize(r.in, sampleSize)
		head, _ = r.in.Peek(headSize)
	}
	if wide := wideEncoding(head); wide != nil {
		r.decode(wide)
		return
	}
	r.labelled = labelledEncodings(head, r.contentType)
	// The mark is not believed: templates put one before legacy text.
	for ; bytes.HasPrefix(head, []byte(utf8Mark)); head = head[len(utf8Mark):] {
		_, _ = r.in.Discard(len(utf8Mark))
	}
	if len(r.labelled) > 0 && r.labelled[0] == japanese.ISO2022JP && asciiPrefix(head) == len(head) {
		r.decode(japanese.ISO2022JP)
	}
}

func (r *reader) decode(e encoding.Encoding) {
	r.decoded = transform.NewReader(r.in, e.NewDecoder())
}

func (r *reader) decodeUTF8(doubled bool) {
	strays := charmap.Windows1252
	if len(r.labelled) > 0 {
		if single, ok := r.labelled[0].(*charmap.Charmap); ok {
			strays = single
		}
	}
	r.decoded = transform.NewReader(r.in, mendUTF8{strays: strays})
	if doubled {
		r.decoded = transform.NewReader(r.decoded, undoubler{})
	}
}

// mendUTF8 copies UTF-8, and reads each byte that is not UTF-8 as a legacy
// character, which is what text pasted into a template usually is.
type mendUTF8 struct {
	transform.NopResetter
	strays *charmap.Charmap
}

func (m mendUTF8) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	if whole := wholeRunes(src[:min(len(src), len(dst))]); utf8.Valid(whole) {
		read = copy(dst, whole)
		written = read
	}
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		if !utf8.FullRune(src[read:]) {
			if atEOF {
				return written, len(src), nil
			}
			return written, read, transform.ErrShortSrc
		}
		c, size := utf8.DecodeRune(src[read:])
		if c == utf8.RuneError && size == 1 {
			c = m.strays.DecodeByte(src[read])
		}
		read += size
		written += utf8.EncodeRune(dst[written:], c)
	}
	return written, read, nil
}

// wholeRunes drops a last UTF-8 character that is cut short.
func wholeRunes(b []byte) []byte {
	for i := len(b) - 1; i >= max(0, len(b)-utf8.UTFMax); i-- {
		if utf8.RuneStart(b[i]) {
			if !utf8.FullRune(b[i:]) {
				return b[:i]
			}
			break
		}
	}
	return b
}

func asciiPrefix(b []byte) int {
	for i, c := range b {
		if c >= utf8.RuneSelf {
			return i
		}
	}
	return len(b)
}

// stickyReader repeats its first error, which bufio's Peek would hand out only once.
type stickyReader struct {
	r   io.Reader
	err error
}

func (s *stickyReader) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.r.Read(p)
	}
	return n, s.err
}

// Name converts a short string in an unknown encoding, such as the name of an
// archive's member, to UTF-8.
func Name(raw []byte) string {
	if utf8.Valid(raw) {
		return string(raw)
	}
	text, _ := chooseLegacy(raw, nil).NewDecoder().Bytes(raw)
	return strings.ToValidUTF8(string(text), "\ufffd")
}
