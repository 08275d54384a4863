package textenc_test

import (
	"bytes"
	"testing"

	"readersync/internal/scan/textenc"
)

func TestPrintablePrefixStopsAtEachOtherByte(t *testing.T) {
	const length = 19
	for c := range 256 {
		for at := range length {
			text := bytes.Repeat([]byte(" ~"), length)[:length]
			text[at] = byte(c)
			want := at
			if c >= ' ' && c <= '~' {
				want = length
			}
			if got := textenc.PrintablePrefix(text); got != want {
				t.Fatalf("%q: got %d, want %d", text, got, want)
			}
		}
	}
}
