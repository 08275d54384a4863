package picture

import (
	"bufio"
	"context"

	"readersync/internal/picture/jfif"
	"readersync/internal/picture/pngrows"
)

// A source is a picture of which only the headers have been read.
type source struct {
	size
	turn orientation
	// lossless formats are those that line art comes in.
	lossless bool
	// reusable is set for a JPEG that any reader shows as it is.
	reusable, coloured bool
	// plan says how to decode it to a size.
	plan func(to size, colour bool) plan
}

type plan struct {
	space  jfif.Space
	planes int
	memory int64 // besides the planes
	paint  func(context.Context, *canvas) error
}

func open(in *bufio.Reader) (source, error) {
	head, _ := in.Peek(32)
	switch MediaType(head) {
	case "image/jpeg":
		return openJPEG(in)
	case "image/png":
		if pngrows.IsInterlaced(head) {
			return openInterlaced(in, head)
		}
		return openPNG(in)
	case "image/gif":
		return openGIF(in, head)
	case "image/webp":
		return openWebP(in, head)
	case "image/bmp":
		return openBMP(in)
	}
	return source{}, errUnknown
}

func openJPEG(in *bufio.Reader) (source, error) {
	d, err := jfif.NewDecoder(in)
	if err != nil {
		return source{}, err
	}
	s := source{size: size{d.Width, d.Height}, turn: readOrientation(d.Exif), reusable: d.Baseline && (d.Space == jfif.Grey || d.Space == jfif.YCbCr)}
	s.plan = func(to size, colour bool) plan {
		p := plan{space: d.Space, planes: d.Components}
		if d.Space == jfif.YCbCr && !colour {
			p.space, p.planes = jfif.Grey, 1
		}
		from := make([]size, p.planes)
		for i := range from {
			enough := to
			if i > 0 && d.Space == jfif.YCbCr { // Chroma is written at half the size.
				enough = size{(to.width + 1) / 2, (to.height + 1) / 2}
			}
			from[i].width, from[i].height = d.Want(i, enough.width, enough.height)
			p.memory += scalerMemory(from[i], to)
		}
		p.memory += d.Memory()
		p.paint = func(ctx context.Context, c *canvas) error {
			scalers := make([]*scaler, len(from))
			for i := range from {
				scalers[i] = newScaler(from[i], to, c.planes[i])
			}
			return d.Decode(ctx, func(component int, row []byte) { scalers[component].add(row) })
		}
		return p
	}
	s.coloured = d.Space != jfif.Grey
	return s, nil
}

func openPNG(in *bufio.Reader) (source, error) {
	d, err := pngrows.NewDecoder(in)
	if err != nil {
		return source{}, err
	}
	s := fromRows(size{d.Width, d.Height}, 0, d.Decode)
	s.turn = readOrientation(d.Exif)
	return s, nil
}

// fromRows is a source that decodes to rows of red, green, blue and straight
// alpha, and holds some bytes for each of its pixels while it does.
func fromRows(from size, bytesPerPixel int64, decode func(emit func(row []byte) error) error) source {
	const rowBuffers = 24 // bytes for each pixel of a row, as of a 16-bit PNG
	return source{size: from, turn: upright, lossless: true, plan: func(to size, colour bool) plan {
		p := plan{space: jfif.Grey, planes: 1}
		if colour {
			p.space, p.planes = jfif.RGB, 3
		}
		p.memory = from.pixels()*bytesPerPixel + int64(from.width)*rowBuffers + int64(p.planes)*scalerMemory(from, to)
		p.paint = func(ctx context.Context, c *canvas) error {
			painter := newRowPainter(from, c)
			return decode(func(row []byte) error {
				painter.add(row)
				return ctx.Err()
			})
		}
		return p
	}}
}
