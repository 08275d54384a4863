package pngrows

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"io"
)

// chunks steps through a file's chunks, and reads as the bytes of its pixels.
type chunks struct {
	in   *bufio.Reader
	name string
	left int64
}

// next skips the rest of this chunk. Its CRC is not checked: zlib's sum covers the pixels.
func (c *chunks) next() error {
	if c.name != "" {
		if _, err := io.CopyN(io.Discard, c.in, c.left+crc32.Size); err != nil {
			return err
		}
	}
	header, err := c.in.Peek(8)
	if err != nil {
		return err
	}
	c.left, c.name = int64(binary.BigEndian.Uint32(header)), string(header[4:])
	_, err = c.in.Discard(8)
	return err
}

func (c *chunks) Read(p []byte) (int, error) {
	for c.left == 0 {
		if err := c.next(); err != nil {
			return 0, err
		}
	}
	if c.name != "IDAT" {
		return 0, ErrDamaged
	}
	n, err := c.in.Read(p[:min(int64(len(p)), c.left)])
	c.left -= int64(n)
	return n, err
}

// Encode returns a picture of one grey plane, or of red, green and blue planes.
// It suits line art: each row is stored as its difference from the one above.
func Encode(planes [][]byte, width, height int) []byte {
	const up = 2
	var pixels bytes.Buffer
	packer := zlib.NewWriter(&pixels)
	row := make([]byte, 1+width*len(planes))
	row[0] = up
	for y := range height {
		for i, plane := range planes {
			for x, value := range plane[y*width:][:width] {
				if y > 0 {
					value -= plane[(y-1)*width+x]
				}
				row[1+x*len(planes)+i] = value
			}
		}
		_, _ = packer.Write(row) // A buffer cannot fail.
	}
	_ = packer.Close()
	header := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(nil, uint32(width)), uint32(height))
	colourType := byte(grey)
	if len(planes) == 3 {
		colourType = rgb
	}
	out := appendChunk([]byte(Signature), "IHDR", append(header, 8, colourType, 0, 0, 0))
	return appendChunk(appendChunk(out, "IDAT", pixels.Bytes()), "IEND", nil)
}

func appendChunk(out []byte, name string, body []byte) []byte {
	out = binary.BigEndian.AppendUint32(out, uint32(len(body)))
	start := len(out)
	out = append(append(out, name...), body...)
	return binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE(out[start:]))
}
