package palm

import (
	"bytes"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func decompress(data []byte) []byte {
	var text []byte
	for i := 0; i < len(data); i++ {
		switch c := int(data[i]); {
		case c >= 1 && c <= 8:
			text, i = append(text, data[i+1:i+1+c]...), i+c
		case c < 0x80:
			text = append(text, byte(c))
		case c >= 0xc0:
			text = append(text, ' ', byte(c^0x80))
		default:
			i++
			pair := c<<8 | int(data[i])
			for range pair&7 + 3 {
				text = append(text, text[len(text)-pair>>3&0x7ff])
			}
		}
	}
	return text
}

func TestCompressionRoundTrips(t *testing.T) {
	word := rapid.OneOf(rapid.SliceOf(rapid.Byte()), rapid.SampledFrom([][]byte{[]byte(" the"), []byte("ééééé"), []byte(" "), bytes.Repeat([]byte("a"), 2040)}))
	testkit.Check(t, func(t *rapid.T) {
		text := bytes.Join(rapid.SliceOf(word).Draw(t, "words"), nil)
		text = text[:min(len(text), RecordSize)]
		if got := decompress(compress(nil, text)); !bytes.Equal(got, text) {
			t.Fatalf("got %q", got)
		}
	})
}
