package picture

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/gif"
	"image/png"
	"io"

	"golang.org/x/image/webp"
)

// The formats here can only be decoded whole, so their size limit is lower.

func openInterlaced(in io.Reader, head []byte) (source, error) {
	const depthAt, typeAt, paletted = 24, 25, 3
	// The passes are held beside the picture that they are merged into.
	bytesPerPixel := int64(8)
	switch {
	case head[typeAt] == paletted:
		bytesPerPixel = 2
	case head[depthAt] == 16:
		bytesPerPixel = 16
	}
	from := size{int(int32(binary.BigEndian.Uint32(head[16:]))), int(int32(binary.BigEndian.Uint32(head[20:])))}
	return fromWhole(from, bytesPerPixel, func() (image.Image, error) { return png.Decode(in) }), nil
}

// openGIF takes the first frame of an animation.
func openGIF(in io.Reader, head []byte) (source, error) {
	config := head[min(len(head), 6):]
	if len(config) < 4 {
		return source{}, errDamaged
	}
	from := size{int(binary.LittleEndian.Uint16(config)), int(binary.LittleEndian.Uint16(config[2:]))}
	return fromWhole(from, 2, func() (image.Image, error) { return gif.Decode(in) }), nil
}

func openWebP(in *bufio.Reader, head []byte) (source, error) {
	const lossy, lossless = 3, 9 // bytes for each pixel, with the file itself and the decoder's copies
	const flagsAt, animated = 20, 0x02
	var file io.Reader = in
	start, _ := in.Peek(in.Size())
	if extended := string(head[12:16]) == "VP8X"; extended && len(start) > flagsAt && start[flagsAt]&animated != 0 {
		header, used := firstFrame(start)
		start = append(header, start[used:]...)
		if _, err := in.Discard(used); err != nil {
			return source{}, err
		}
		file = io.MultiReader(bytes.NewReader(header), in)
	}
	config, err := webp.DecodeConfig(bytes.NewReader(start))
	if err != nil {
		return source{}, err
	}
	// Alpha is coded as a lossless picture of its own.
	bytesPerPixel := int64(lossless)
	if findChunk(start, "VP8 ") > 0 && findChunk(start, "ALPH") == 0 {
		bytesPerPixel = lossy
	}
	return fromWhole(size{config.Width, config.Height}, bytesPerPixel, func() (image.Image, error) { return webp.Decode(file) }), nil
}

// findChunk returns where a chunk lies in the start of a WebP file, or 0.
func findChunk(start []byte, name string) int {
	for at := int64(12); at+8 <= int64(len(start)); at += 8 + (int64(binary.LittleEndian.Uint32(start[at+4:]))+1)&^1 {
		if string(start[at:at+4]) == name {
			return int(at)
		}
	}
	return 0
}

// firstFrame returns a header that makes a still picture of an animation's
// first frame, and how many bytes of the file it stands for.
func firstFrame(start []byte) (header []byte, used int) {
	const frameHeader, stillHeader, hasAlpha = 24, 22, 0x10
	at := findChunk(start, "ANMF")
	if at == 0 || at+frameHeader+4 > len(start) {
		return nil, 0
	}
	frame, flags := start[at:], byte(0)
	if string(frame[frameHeader:frameHeader+4]) == "ALPH" {
		flags = hasAlpha
	}
	header = binary.LittleEndian.AppendUint32([]byte("RIFF"), binary.LittleEndian.Uint32(frame[4:])+8-frameHeader+stillHeader)
	header = append(append(header, "WEBPVP8X\x0a\x00\x00\x00"...), flags, 0, 0, 0)
	return append(header, frame[14:20]...), at + frameHeader
}

func fromWhole(from size, bytesPerPixel int64, decode func() (image.Image, error)) source {
	return fromRows(from, bytesPerPixel, func(emit func([]byte) error) error {
		whole, err := decode()
		if err != nil {
			return err
		}
		// A GIF's frame may cover only a part of the picture.
		bounds := whole.Bounds()
		if !bounds.In(image.Rect(0, 0, from.width, from.height)) {
			return errDamaged
		}
		at, row := pixelsOf(whole), make([]byte, 4*from.width)
		for y := range from.height {
			clear(row)
			for x := bounds.Min.X; x < bounds.Max.X && y >= bounds.Min.Y && y < bounds.Max.Y; x++ {
				c := at(x, y)
				*(*[4]byte)(row[4*x:]) = [4]byte{c.R, c.G, c.B, c.A}
			}
			if err := emit(row); err != nil {
				return err
			}
		}
		return nil
	})
}

// pixelsOf reads a picture without an allocation for each pixel.
func pixelsOf(whole image.Image) func(x, y int) color.NRGBA {
	switch m := whole.(type) {
	case *image.NRGBA:
		return m.NRGBAAt
	case *image.YCbCr:
		return func(x, y int) color.NRGBA { return fromVideo(m.YCbCrAt(x, y), 0xff) }
	case *image.NYCbCrA:
		return func(x, y int) color.NRGBA { return fromVideo(m.YCbCrAt(x, y), m.A[m.AOffset(x, y)]) }
	}
	m := whole.(image.RGBA64Image) // as every type of package image is
	return func(x, y int) color.NRGBA {
		c := m.RGBA64At(x, y)
		paper := 0xffff - c.A
		return color.NRGBA{byte((c.R + paper) >> 8), byte((c.G + paper) >> 8), byte((c.B + paper) >> 8), 0xff}
	}
}

// fromVideo converts WebP's samples, whose black is 16 and white 235. Package
// color takes them for JPEG's, and so turns white paper grey.
func fromVideo(c color.YCbCr, alpha byte) color.NRGBA {
	y, cb, cr := 298*(int32(c.Y)-16)+128, int32(c.Cb)-128, int32(c.Cr)-128
	level := func(v int32) byte { return byte(min(max(v>>8, 0), 255)) }
	return color.NRGBA{level(y + 409*cr), level(y - 100*cb - 208*cr), level(y + 516*cb), alpha}
}
