// Package jfif decodes JPEG pictures row by row, at a fraction of their size
// and with only the components asked for, and encodes small baseline ones.
// image/jpeg can do neither: it holds every component whole, at full size.
package jfif

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// The faults of a picture, as opposed to those of its reader.
var (
	ErrDamaged     = errors.New("the JPEG is damaged")
	ErrUnsupported = errors.New("the JPEG is arithmetic-coded, lossless or of more than 8 bits")
)

const (
	markerBaseline    = 0xc0
	markerExtended    = 0xc1
	markerProgressive = 0xc2
	markerHuffman     = 0xc4
	markerLastFrame   = 0xcf
	markerRestart     = 0xd0
	markerStart       = 0xd8
	markerEnd         = 0xd9
	markerScan        = 0xda
	markerQuantizer   = 0xdb
	markerInterval    = 0xdd
	markerJFIF        = 0xe0
	markerExif        = 0xe1
	markerAdobe       = 0xee
)

// Space is what a picture's components mean.
type Space int

// The colour spaces. As Adobe writes CMYK, 255 is no ink; YCCK is the same with
// its first three inks, the right way up, coded as if they were RGB.
const (
	Grey Space = iota
	YCbCr
	RGB
	CMYK
	YCCK
)

// Header describes a picture.
type Header struct {
	Width, Height int
	Components    int
	Space         Space
	Baseline      bool
	Exif          []byte // the start of the TIFF structure, if there is one
}

// Decoder reads one picture.
type Decoder struct {
	Header
	in          *bufio.Reader
	components  []component
	progressive bool
	mcusWide    int
	mcusHigh    int
	interval    int // MCUs between restart markers
	quantizers  [4][64]int32
	dc, ac      [4]*huffman
	bits        bitStream

	isJFIF, isAdobe bool
	adobeTransform  byte
}

type component struct {
	id, quantizer byte
	across, down  int // blocks in an MCU
	width, height int // samples
	dc, ac        *huffman
	prediction    int32
	scanned       bool

	output
}

// NewDecoder reads a picture's headers, up to its first scan.
func NewDecoder(in *bufio.Reader) (*Decoder, error) {
	d := &Decoder{in: in}
	d.bits.in = in
	marker, err := d.readTables()
	switch {
	case err != nil:
		return nil, err
	case marker != markerScan || d.components == nil:
		return nil, ErrDamaged
	}
	d.Space = d.space()
	return d, nil
}

func (d *Decoder) space() Space {
	switch c := d.components; {
	case len(c) == 1:
		return Grey
	case len(c) == 4 && d.adobeTransform != 0:
		return YCCK
	case len(c) == 4:
		return CMYK
	case !d.isJFIF && (d.isAdobe && d.adobeTransform == 0 || c[0].id == 'R' && c[1].id == 'G' && c[2].id == 'B'):
		return RGB
	}
	return YCbCr
}

// readTables reads segments until a scan or the picture's end comes.
func (d *Decoder) readTables() (marker byte, err error) {
	for err == nil {
		if marker, err = d.bits.nextMarker(); err != nil || marker == markerScan || marker == markerEnd {
			break
		}
		if marker < markerRestart || marker > markerStart {
			err = d.readSegment(func(data []byte) error { return d.parse(marker, data) })
		}
	}
	return marker, err
}

// readSegment shows parse as much of a segment as the reader's buffer holds,
// which is more than any table needs.
func (d *Decoder) readSegment(parse func([]byte) error) error {
	length, err := d.in.Peek(2)
	if err != nil {
		return cut(err)
	}
	size := u16(length)
	data, err := d.in.Peek(min(size, d.in.Size()))
	switch {
	case err != nil:
		return cut(err)
	case size < 2:
		return ErrDamaged
	}
	if err := parse(data[2:]); err != nil {
		return err
	}
	_, err = d.in.Discard(size)
	return cut(err)
}

func (d *Decoder) parse(marker byte, data []byte) error {
	const exifMark = "Exif\x00\x00"
	switch {
	case marker >= markerBaseline && marker <= markerProgressive:
		d.Baseline, d.progressive = marker == markerBaseline, marker == markerProgressive
		return d.parseFrame(data)
	case marker == markerHuffman:
		return d.parseHuffman(data)
	case marker > markerProgressive && marker <= markerLastFrame:
		return ErrUnsupported
	case marker == markerQuantizer:
		return d.parseQuantizers(data)
	case marker == markerInterval && len(data) >= 2:
		d.interval = u16(data)
	case marker == markerJFIF && bytes.HasPrefix(data, []byte("JFIF")):
		d.isJFIF = true
	case marker == markerExif && d.Exif == nil && bytes.HasPrefix(data, []byte(exifMark)):
		d.Exif = bytes.Clone(data[len(exifMark):])
	case marker == markerAdobe && len(data) >= 12 && bytes.HasPrefix(data, []byte("Adobe")):
		d.isAdobe, d.adobeTransform = true, data[11]
	}
	return nil
}

func (d *Decoder) parseFrame(data []byte) error {
	if d.components != nil || len(data) < 6 || len(data) != 6+3*int(data[5]) {
		return ErrDamaged
	}
	d.Height, d.Width, d.Components = u16(data[1:]), u16(data[3:]), int(data[5])
	switch {
	case data[0] != 8:
		return ErrUnsupported
	case d.Width == 0 || d.Height == 0 || d.Components != 1 && d.Components != 3 && d.Components != 4:
		return ErrDamaged
	}
	d.components = make([]component, d.Components)
	mostAcross, mostDown := 1, 1
	for i := range d.components {
		c, field := &d.components[i], data[6+3*i:]
		c.id, c.across, c.down, c.quantizer = field[0], int(field[1]>>4), int(field[1]&15), field[2]
		if c.across < 1 || c.across > 4 || c.down < 1 || c.down > 4 || c.quantizer > 3 {
			return ErrDamaged
		}
		mostAcross, mostDown = max(mostAcross, c.across), max(mostDown, c.down)
	}
	d.mcusWide, d.mcusHigh = ceilDiv(d.Width, 8*mostAcross), ceilDiv(d.Height, 8*mostDown)
	for i := range d.components {
		c := &d.components[i]
		c.width, c.height = ceilDiv(d.Width*c.across, mostAcross), ceilDiv(d.Height*c.down, mostDown)
	}
	return nil
}

func (d *Decoder) parseQuantizers(data []byte) error {
	for len(data) > 0 {
		size, id := 1+int(data[0]>>4), data[0]&15
		if size > 2 || id > 3 || len(data) < 1+64*size {
			return ErrDamaged
		}
		for k := range 64 {
			step := int(data[1+k])
			if size == 2 {
				step = u16(data[1+2*k:])
			}
			d.quantizers[id][k] = int32(step)
		}
		data = data[1+64*size:]
	}
	return nil
}

func (d *Decoder) parseHuffman(data []byte) error {
	for len(data) > 0 {
		if len(data) < 17 || data[0]&^0x13 != 0 {
			return ErrDamaged
		}
		slot := &d.dc[data[0]&3]
		if data[0]>>4 == 1 {
			slot = &d.ac[data[0]&3]
		}
		if *slot == nil {
			*slot = new(huffman)
		}
		used, err := (*slot).build(data[1:17], data[17:])
		if err != nil {
			return err
		}
		data = data[17+used:]
	}
	return nil
}

func cut(err error) error {
	if errors.Is(err, io.EOF) {
		return ErrDamaged
	}
	return err
}

func u16(b []byte) int { return int(b[0])<<8 | int(b[1]) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }
