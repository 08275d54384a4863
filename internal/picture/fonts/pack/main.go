// Command pack writes the files that package fonts embeds.
package main

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"log"
	"os"
	"slices"

	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
)

func main() {
	if err := errors.Join(pack("regular.ttf.gz", goregular.TTF), pack("bold.ttf.gz", gobold.TTF)); err != nil {
		log.Fatal(err)
	}
}

func pack(name string, font []byte) error {
	var packed bytes.Buffer
	stream, err := gzip.NewWriterLevel(&packed, gzip.BestCompression)
	if err != nil {
		return err
	}
	_, err = stream.Write(withoutHints(font))
	return errors.Join(err, stream.Close(), os.WriteFile(name, packed.Bytes(), 0o644))
}

// withoutHints blanks each glyph's instructions, which package sfnt never runs.
// The font must have the short form of the table loca, as the Go fonts do.
func withoutHints(font []byte) []byte {
	font = slices.Clone(font)
	short := func(data []byte) int { return int(binary.BigEndian.Uint16(data)) }
	tables := map[string][]byte{}
	for entry := range slices.Chunk(font[12:12+16*short(font[4:])], 16) {
		tables[string(entry[:4])] = font[binary.BigEndian.Uint32(entry[8:]):][:binary.BigEndian.Uint32(entry[12:])]
	}
	for starts := tables["loca"]; len(starts) >= 4; starts = starts[2:] {
		glyph := tables["glyf"][2*short(starts) : 2*short(starts[2:])]
		if isSimple := len(glyph) > 0 && glyph[0] < 0x80; isSimple {
			hints := glyph[10+2*short(glyph):]
			clear(hints[2:][:short(hints)])
		}
	}
	return font
}
