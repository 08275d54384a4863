package picture

import (
	"encoding/binary"
	"image/color"

	"readersync/internal/picture/jfif"
)

type size struct{ width, height int }

func (s size) pixels() int64 { return int64(s.width) * int64(s.height) }

// within returns the largest size of the same shape that fits room, but no larger than s.
func (s size) within(room size) size {
	if s.width <= room.width && s.height <= room.height {
		return s
	}
	scaled := func(side, by, over int) int { return max(int((int64(side)*int64(by)+int64(over/2))/int64(over)), 1) }
	if int64(s.width)*int64(room.height) >= int64(s.height)*int64(room.width) {
		return size{room.width, scaled(s.height, room.width, s.width)}
	}
	return size{scaled(s.width, room.height, s.height), room.height}
}

// A canvas is the fitted picture, one plane for each component.
type canvas struct {
	size
	planes [][]byte
	space  jfif.Space
}

func luma(r, g, b byte) byte {
	return byte((19595*uint32(r) + 38470*uint32(g) + 7471*uint32(b) + 1<<15) >> 16)
}

// times multiplies two fractions of 255.
func times(a, b byte) byte { return byte((uint32(a)*uint32(b)*257 + 1<<15 + 128) >> 16) }

// dropInks turns CMYK and YCCK into RGB.
func (c *canvas) dropInks() {
	if c.space != jfif.CMYK && c.space != jfif.YCCK {
		return
	}
	p := c.planes
	for i, key := range p[3] {
		r, g, b := p[0][i], p[1][i], p[2][i]
		if c.space == jfif.YCCK {
			r, g, b = color.YCbCrToRGB(r, g, b)
			r, g, b = ^r, ^g, ^b
		}
		p[0][i], p[1][i], p[2][i] = times(r, key), times(g, key), times(b, key)
	}
	c.planes, c.space = p[:3], jfif.RGB
}

// toYCbCr leaves the canvas as a JPEG holds it, or grey.
func (c *canvas) toYCbCr(colour bool) {
	if p := c.planes; c.space == jfif.RGB {
		for i := range p[0] {
			p[0][i], p[1][i], p[2][i] = color.RGBToYCbCr(p[0][i], p[1][i], p[2][i])
		}
		c.space = jfif.YCbCr
	}
	if !colour {
		c.planes, c.space = c.planes[:1], jfif.Grey
	}
}

// isLineArt knows text, charts and drawings by their large areas of one colour.
func (c *canvas) isLineArt() bool {
	plane, same := c.planes[0], 0
	for i := 1; i < len(plane); i++ {
		if plane[i] == plane[i-1] {
			same++
		}
	}
	return same >= len(plane)*3/5
}

// An orientation is Exif's number for how a picture must be turned to stand upright.
type orientation int

const upright, bottomUp orientation = 1, 4

// readOrientation reads the first directory of an Exif structure.
func readOrientation(tiff []byte) orientation {
	const tag, entrySize = 0x0112, 12
	if len(tiff) < 8 {
		return upright
	}
	var order binary.ByteOrder = binary.BigEndian
	if tiff[0] == 'I' {
		order = binary.LittleEndian
	}
	start := order.Uint32(tiff[4:])
	if start > uint32(len(tiff)-2) {
		return upright
	}
	entries := tiff[start+2:]
	for count := order.Uint16(tiff[start:]); count > 0 && len(entries) >= entrySize; count, entries = count-1, entries[entrySize:] {
		if value := order.Uint16(entries[8:]); order.Uint16(entries) == tag && value >= 1 && value <= 8 {
			return orientation(value)
		}
	}
	return upright
}

// apply returns the size that a picture has once it is turned, or had before.
func (o orientation) apply(s size) size {
	if o >= 5 {
		return size{s.height, s.width}
	}
	return s
}

// turn stands the canvas upright, with the help of a spare plane.
func (c *canvas) turn(o orientation, spare []byte) {
	// The walk over the stored plane that yields the upright one.
	start, across, down := 0, 1, c.width
	if o == 2 || o == 3 || o == 7 || o == 8 {
		start, across = c.width-1, -1
	}
	if o == 3 || o == 4 || o == 6 || o == 7 {
		start, down = start+(c.height-1)*c.width, -c.width
	}
	if o >= 5 {
		across, down = down, across
	}
	c.size = o.apply(c.size)
	for i, plane := range c.planes {
		for y := range c.height {
			for x := range c.width {
				spare[y*c.width+x] = plane[start+y*down+x*across]
			}
		}
		c.planes[i], spare = spare, plane
	}
}

// rowPainter scales rows of red, green, blue and straight alpha onto a canvas,
// as they would look on white paper.
type rowPainter struct {
	scalers []*scaler
	rows    [][]byte
}

func newRowPainter(from size, c *canvas) *rowPainter {
	p := &rowPainter{}
	for _, plane := range c.planes {
		p.scalers, p.rows = append(p.scalers, newScaler(from, c.size, plane)), append(p.rows, make([]byte, from.width))
	}
	return p
}

func (p *rowPainter) add(rgba []byte) {
	for i, row := range p.rows {
		for x := range row {
			pixel := (*[4]byte)(rgba[4*x:])
			value := pixel[i&3]
			if len(p.rows) == 1 {
				value = luma(pixel[0], pixel[1], pixel[2])
			}
			if pixel[3] != 0xff {
				value = ^times(^value, pixel[3])
			}
			row[x] = value
		}
		p.scalers[i].add(row)
	}
}
