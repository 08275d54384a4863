package markup

import (
	"encoding/base64"
	"io"
)

// Base64 decodes a file that lies within markup, whatever its white space, padding and stray marks.
func Base64(r io.Reader) io.Reader {
	b := &base64Only{r: r}
	for _, c := range []byte("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/") {
		b.alphabet[c] = true
	}
	return base64.NewDecoder(base64.RawStdEncoding, b)
}

// base64Only drops what is not in the alphabet.
type base64Only struct {
	r        io.Reader
	alphabet [256]bool
}

func (b *base64Only) Read(p []byte) (kept int, err error) {
	for kept == 0 && err == nil && len(p) > 0 {
		var n int
		n, err = b.r.Read(p)
		for _, c := range p[:n] {
			if p[kept] = c; b.alphabet[c] {
				kept++
			}
		}
	}
	return kept, err
}
