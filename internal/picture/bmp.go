package picture

import (
	"bufio"
	"encoding/binary"
	"io"
)

// A BMP starts with a file header, and then one that describes the picture and gives its own size first.
const bmpFileHeader, bmpInfoHeader, bmpLargestHeader = 14, 40, 124

func isBMP(head []byte) bool {
	if len(head) < bmpFileHeader+4 || string(head[:2]) != "BM" {
		return false
	}
	size := binary.LittleEndian.Uint32(head[bmpFileHeader:])
	return size >= bmpInfoHeader && size <= bmpLargestHeader
}

// openBMP reads the uncompressed kinds, which books that began in a word processor hold.
func openBMP(in *bufio.Reader) (source, error) {
	const plain, masked, largestHead = 0, 3, 4 << 10
	le := binary.LittleEndian
	head, _ := in.Peek(largestHead)
	if len(head) < bmpFileHeader+bmpInfoHeader {
		return source{}, errDamaged
	}
	paletteAt, pixelsAt := bmpFileHeader+le.Uint32(head[bmpFileHeader:]), le.Uint32(head[10:])
	width, height := int(int32(le.Uint32(head[18:]))), int(int32(le.Uint32(head[22:])))
	bits, method := int(le.Uint16(head[28:])), le.Uint32(head[30:])
	switch {
	case pixelsAt < paletteAt || pixelsAt > uint32(len(head)):
		return source{}, errDamaged
	case bits != 1 && bits != 4 && bits != 8 && bits != 24 && bits != 32, method != plain && (method != masked || bits != 32):
		return source{}, errUnknown
	}
	var palette [256 * 4]byte
	copy(palette[:], head[paletteAt:pixelsAt])
	_, _ = in.Discard(int(pixelsAt)) // The bytes are in the buffer.
	from := size{width, max(height, -height)}
	s := fromRows(from, 0, func(emit func([]byte) error) error {
		stored, row := make([]byte, (width*bits+31)/32*4), make([]byte, 4*width)
		for range from.height {
			if _, err := io.ReadFull(in, stored); err != nil {
				return err
			}
			for x := range width {
				pixel := stored[x*bits/8:]
				if bits <= 8 {
					pixel = palette[4*(int(pixel[0])>>(8-bits-x*bits%8)&(1<<bits-1)):]
				}
				*(*[4]byte)(row[4*x:]) = [4]byte{pixel[2], pixel[1], pixel[0], 0xff}
			}
			if err := emit(row); err != nil {
				return err
			}
		}
		return nil
	})
	if height > 0 {
		s.turn = bottomUp
	}
	return s, nil
}
