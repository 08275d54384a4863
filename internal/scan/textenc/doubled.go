package textenc

import (
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// isDoubled says whether sample is UTF-8 that a server took for Latin-1 and
// encoded again, so that "é" reads "Ã©". Only a sample with several such
// characters and no ordinary one counts.
func isDoubled(sample []byte) bool {
	found := 0
	for rest := sample[asciiPrefix(sample):]; len(rest) > 0; rest = rest[asciiPrefix(rest):] {
		_, size := undouble(rest)
		if size == 0 {
			return found >= 4 && len(sample) == sampleSize && len(rest) < maxDoubled
		}
		found++
		rest = rest[size:]
	}
	return found >= 4
}

const maxDoubled = 3 * utf8.UTFMax

// undouble returns the twice-encoded character that text starts with, or a size of 0.
func undouble(text []byte) (c rune, size int) {
	once := make([]byte, 0, utf8.UTFMax)
	for !utf8.FullRune(once) {
		part, partSize := utf8.DecodeRune(text[size:])
		b, ok := charmap.Windows1252.EncodeRune(part)
		if part <= 0xff {
			b, ok = byte(part), true
		}
		if !ok {
			return 0, 0
		}
		once, size = append(once, b), size+partSize
	}
	if c, whole := utf8.DecodeRune(once); whole > 1 {
		return c, size
	}
	return 0, 0
}

// undoubler undoes the second encoding in valid UTF-8.
type undoubler struct{ transform.NopResetter }

func (undoubler) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		if !atEOF && len(src)-read < maxDoubled {
			return written, read, transform.ErrShortSrc
		}
		c, size := undouble(src[read:])
		if size == 0 {
			c, size = utf8.DecodeRune(src[read:])
		}
		read += size
		written += utf8.EncodeRune(dst[written:], c)
	}
	return written, read, nil
}
