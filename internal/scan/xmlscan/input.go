package xmlscan

import (
	"bytes"
	"io"
)

const (
	firstRead = 4 << 10
	chunkSize = 32 << 10
	// maxWindow leaves room to see that a tag is past the limit.
	maxWindow = MaxElement + chunkSize
)

// input is a window on the decoded stream. Offsets count from the first byte
// that has not been consumed, so they stay right when the window is refilled.
type input struct {
	r       io.Reader
	storage []byte
	window  []byte
	offset  int64 // Of window[0] in the stream.
	line    int
	afterCR bool
	err     error
}

// need tries to make the window n bytes long.
func (in *input) need(n int) bool { return len(in.window) >= n || in.fill(n) }

func (in *input) fill(n int) bool {
	if n > maxWindow {
		return false
	}
	if in.storage == nil { // A small document needs no more than this.
		in.storage = make([]byte, firstRead)
		in.window = in.storage[:0]
		in.readUpTo(min(n, firstRead))
	}
	if in.err == nil && cap(in.window) < n {
		if size := min(max(2*n, chunkSize*2), maxWindow); len(in.storage) < size && len(in.storage) < n+n/2 {
			in.storage = make([]byte, size)
		}
		in.window = in.storage[:copy(in.storage, in.window)]
	}
	in.readUpTo(n)
	return len(in.window) >= n
}

func (in *input) readUpTo(n int) {
	for len(in.window) < n && in.err == nil {
		var count int
		count, in.err = in.r.Read(in.window[len(in.window):cap(in.window)])
		in.window = in.window[:len(in.window)+count]
	}
}

// peek returns up to n bytes from offset i on.
func (in *input) peek(i, n int) []byte {
	in.need(i + n)
	return in.window[min(i, len(in.window)):min(i+n, len(in.window))]
}

// at returns the byte at offset i, or -1 if there is none.
func (in *input) at(i int) int {
	if i < len(in.window) || in.fill(i+1) {
		return int(in.window[i])
	}
	return -1
}

func (in *input) has(i int, text string) bool { return string(in.peek(i, len(text))) == text }

func (in *input) hasFold(i int, text string) bool {
	return bytes.EqualFold(in.peek(i, len(text)), []byte(text))
}

// find returns the offset of the first a or b from i on, or -1. It looks in
// short stretches, so that a distant a costs nothing when a b is near.
func (in *input) find(i int, a, b byte) int {
	for stretch := in.peek(i, 256); len(stretch) > 0; stretch = in.peek(i, 256) {
		found := bytes.IndexByte(stretch, a)
		if found >= 0 {
			stretch = stretch[:found]
		}
		if earlier := bytes.IndexByte(stretch, b); earlier >= 0 {
			return i + earlier
		}
		if found >= 0 {
			return i + found
		}
		i += len(stretch)
	}
	return -1
}

// consume drops n bytes, counting LF, CRLF and CR as one line end each.
func (in *input) consume(n int) {
	if n == 0 {
		return
	}
	gone := in.window[:n]
	in.line += bytes.Count(gone, []byte{'\n'})
	if in.afterCR && gone[0] == '\n' {
		in.line--
	}
	if bytes.IndexByte(gone, '\r') >= 0 {
		in.line += bytes.Count(gone, []byte{'\r'}) - bytes.Count(gone, []byte("\r\n"))
	}
	in.afterCR = gone[n-1] == '\r'
	in.window = in.window[n:]
	in.offset += int64(n)
}

// skipSpace also passes control bytes, and the no-break space that word processors type.
func (in *input) skipSpace(i int) int {
	for {
		switch c := in.at(i); {
		case c >= 0 && c <= ' ':
			i++
		case c == 0xc2 && in.at(i+1) == 0xa0:
			i += 2
		default:
			return i
		}
	}
}

// skipName returns the end of the name at i, which is i if there is none.
func (in *input) skipName(i int) int {
	if !startsName(in.at(i)) {
		return i
	}
	for end := i + 1; end-i <= maxName; end++ {
		c := in.at(end)
		if !startsName(c) && (c < '-' || c > ':' || c == '/') && (c < 0x80 || c > 0xbf) {
			return end
		}
	}
	return i
}

// startsName leaves out the two UTF-8 lead bytes of quotes, dashes and odd spaces.
func startsName(c int) bool { return isLetter(c) || c == '_' || c > 0xc2 && c != 0xe2 }
