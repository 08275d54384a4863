// Package pngrows decodes a PNG picture row by row, so that a large screenshot
// can be shrunk without ever being held whole.
package pngrows

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"
)

// Signature starts every PNG file.
const Signature = "\x89PNG\r\n\x1a\n"

// ErrDamaged is one of the errors that a damaged picture gives; zlib has more.
var ErrDamaged = errors.New("the PNG is damaged")

// The colour types, whose bits mean: has a palette, has colour, has alpha.
const (
	grey      = 0
	rgb       = 2
	paletted  = 3
	greyAlpha = 4
	rgba      = 6
)

// IsInterlaced reports, from a file's leading bytes, whether it is one whose
// rows do not come in order, which this package cannot decode.
func IsInterlaced(head []byte) bool { return len(head) > 28 && head[28] != 0 }

// Decoder reads one picture.
type Decoder struct {
	Width, Height int
	Exif          []byte

	data            chunks
	depth, channels int
	colourType      byte
	palette         [256][4]byte
	transparent     []byte // the one colour that is, as 16-bit samples
}

// NewDecoder reads a picture's headers, up to its pixels.
func NewDecoder(in *bufio.Reader) (*Decoder, error) {
	d := &Decoder{data: chunks{in: in}}
	for i := range d.palette {
		d.palette[i][3] = 0xff
	}
	_, err := in.Discard(len(Signature))
	for err == nil {
		if err = d.data.next(); err != nil || d.data.name == "IDAT" {
			break
		}
		body, _ := in.Peek(int(min(d.data.left, int64(in.Size()))))
		d.parse(body)
	}
	if err == nil && d.channels == 0 {
		err = ErrDamaged
	}
	return d, err
}

func (d *Decoder) parse(body []byte) {
	switch d.data.name {
	case "IHDR":
		if len(body) != 13 || body[0]|body[4] > 0x7f {
			return
		}
		d.Width, d.Height = int(binary.BigEndian.Uint32(body)), int(binary.BigEndian.Uint32(body[4:]))
		d.depth, d.colourType = int(body[8]), body[9]
		d.channels = channels(d.colourType, d.depth)
	case "PLTE":
		for i := range min(len(body)/3, len(d.palette)) {
			copy(d.palette[i][:3], body[3*i:])
		}
	case "tRNS":
		d.transparent = append([]byte{}, body...)
		for i := range min(len(body), len(d.palette)) {
			d.palette[i][3] = body[i]
		}
	case "eXIf":
		d.Exif = append([]byte{}, body...)
	}
}

// channels returns 0 for a colour type and depth that do not go together.
func channels(colourType byte, depth int) int {
	packed, whole := depth == 1 || depth == 2 || depth == 4, depth == 8 || depth == 16
	switch {
	case colourType == grey && (packed || whole), colourType == paletted && (packed || depth == 8):
		return 1
	case colourType == greyAlpha && whole:
		return 2
	case colourType == rgb && whole:
		return 3
	case colourType == rgba && whole:
		return 4
	}
	return 0
}

// Decode gives emit each row as 8-bit red, green, blue and straight alpha.
func (d *Decoder) Decode(emit func(row []byte) error) error {
	pixels, err := zlib.NewReader(&d.data)
	if err != nil {
		return err
	}
	step, size := max(d.channels*d.depth/8, 1), (d.Width*d.channels*d.depth+7)/8
	// A pixel of zeros before each row is the left neighbour of its first.
	row, above, out := make([]byte, step+size), make([]byte, step+size), make([]byte, 4*d.Width)
	for range d.Height {
		if _, err := io.ReadFull(pixels, row[step-1:]); err != nil {
			return err
		}
		filter := row[step-1]
		row[step-1] = 0
		if err := unfilter(filter, row, above, step); err != nil {
			return err
		}
		d.expand(out, row[step:])
		if err := emit(out); err != nil {
			return err
		}
		row, above = above, row
	}
	// This reaches the checksum of all the pixels.
	if _, err := pixels.Read(row[:1]); err != io.EOF {
		return err
	}
	return nil
}

func unfilter(filter byte, row, above []byte, step int) error {
	const none, left, up, average, paeth = 0, 1, 2, 3, 4
	switch filter {
	case none:
	case left:
		for i := step; i < len(row); i++ {
			row[i] += row[i-step]
		}
	case up:
		for i := range row {
			row[i] += above[i]
		}
	case average:
		for i := step; i < len(row); i++ {
			row[i] += byte((int(row[i-step]) + int(above[i])) / 2)
		}
	case paeth:
		for i := step; i < len(row); i++ {
			row[i] += nearest(int(row[i-step]), int(above[i]), int(above[i-step]))
		}
	default:
		return ErrDamaged
	}
	return nil
}

// nearest is Paeth's predictor.
func nearest(left, up, corner int) byte {
	toLeft, toUp := max(up-corner, corner-up), max(left-corner, corner-left)
	toCorner := max(left+up-2*corner, 2*corner-left-up)
	switch {
	case toLeft <= toUp && toLeft <= toCorner:
		return byte(left)
	case toUp <= toCorner:
		return byte(up)
	}
	return byte(corner)
}

func (d *Decoder) expand(out, row []byte) {
	switch {
	case d.depth == 8 && d.colourType == rgba:
		copy(out, row)
	case d.depth == 8 && d.colourType == rgb && d.transparent == nil:
		for x := range d.Width {
			*(*[4]byte)(out[4*x:]) = [4]byte{row[3*x], row[3*x+1], row[3*x+2], 0xff}
		}
	case d.colourType == paletted:
		for x := range d.Width {
			*(*[4]byte)(out[4*x:]) = d.palette[d.sample(row, x)]
		}
	default:
		for x := range d.Width {
			*(*[4]byte)(out[4*x:]) = d.pixel(row, x)
		}
	}
}

func (d *Decoder) sample(row []byte, i int) uint16 {
	if d.depth == 16 {
		return binary.BigEndian.Uint16(row[2*i:])
	}
	bit := i * d.depth
	return uint16(row[bit/8] << (bit % 8) >> (8 - d.depth))
}

func (d *Decoder) pixel(row []byte, x int) [4]byte {
	p := [4]byte{3: 0xff}
	hidden := len(d.transparent) == 2*d.channels
	for i := range d.channels {
		value := d.sample(row, x*d.channels+i)
		hidden = hidden && value == binary.BigEndian.Uint16(d.transparent[2*i:])
		for width := d.depth; width < 16; width *= 2 {
			value |= value << width
		}
		p[i] = byte(value >> 8)
	}
	switch d.colourType {
	case grey:
		p[1], p[2] = p[0], p[0]
	case greyAlpha:
		p[1], p[2], p[3] = p[0], p[0], p[1]
	}
	if hidden {
		p[3] = 0
	}
	return p
}
