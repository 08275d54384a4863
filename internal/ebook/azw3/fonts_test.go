package azw3

import (
	"bytes"
	"strings"
	"testing"
)

// A font that unpacks has the size that its record's header gives.
func FuzzWOFF(f *testing.F) {
	const oneTable = "wOFF\x00\x01\x00\x00\x00\x00\x00\x00\x00\x01"
	f.Add([]byte(oneTable + strings.Repeat("\x00", 30) + "name\x00\x00\x00\x40\x00\x00\x00\x03\x00\x00\x00\x03sum!abc"))
	f.Fuzz(func(t *testing.T, file []byte) {
		if len(file) < woffHeaderSize {
			return
		}
		font, err := readWOFF(file[:woffHeaderSize], bytes.NewReader(file[woffHeaderSize:]))
		if err != nil || font.size > maxFont {
			return
		}
		var out bytes.Buffer
		if font.unpack(&out) == nil && int64(out.Len()) != font.size {
			t.Errorf("%d bytes were written of %d", out.Len(), font.size)
		}
	})
}
