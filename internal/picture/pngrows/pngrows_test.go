package pngrows

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"image"
	"image/color"
	"image/png"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func decode(data []byte) ([]byte, error) {
	d, err := NewDecoder(bufio.NewReader(bytes.NewReader(data)))
	if err != nil || d.Width > 1000 || d.Height > 1000 {
		return nil, err
	}
	var pixels []byte
	err = d.Decode(func(row []byte) error {
		pixels = append(pixels, row...)
		return nil
	})
	return pixels, err
}

// anyPNG draws a picture of any type, depth and filters, from arbitrary bytes.
func anyPNG(t *rapid.T) []byte {
	kind := rapid.SampledFrom([][2]byte{
		{grey, 1}, {grey, 2}, {grey, 4}, {grey, 8}, {grey, 16}, {rgb, 8}, {rgb, 16},
		{paletted, 1}, {paletted, 2}, {paletted, 4}, {paletted, 8}, {greyAlpha, 8}, {greyAlpha, 16}, {rgba, 8}, {rgba, 16},
	}).Draw(t, "kind")
	colourType, depth := kind[0], int(kind[1])
	width, height := rapid.ByteRange(1, 20).Draw(t, "width"), rapid.ByteRange(1, 6).Draw(t, "height")
	size := (int(width)*channels(colourType, depth)*depth + 7) / 8
	var pixels bytes.Buffer
	packer := zlib.NewWriter(&pixels)
	for range height {
		_, err := packer.Write(append([]byte{rapid.ByteRange(0, 4).Draw(t, "filter")}, rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "row")...))
		testkit.Must(t, err)
	}
	testkit.Must(t, packer.Close())
	file := appendChunk([]byte(Signature), "IHDR", []byte{0, 0, 0, width, 0, 0, 0, height, byte(depth), colourType, 0, 0, 0})
	if colourType == paletted {
		file = appendChunk(file, "PLTE", testkit.Noise(1, 3<<depth))
	}
	switch transparent := rapid.Bool().Draw(t, "transparent"); {
	case transparent && colourType == paletted:
		file = appendChunk(file, "tRNS", []byte{0, 99})
	case transparent && colourType <= rgb:
		file = appendChunk(file, "tRNS", make([]byte, 2*channels(colourType, depth)))
	}
	for part := range slices.Chunk(pixels.Bytes(), rapid.IntRange(1, 200).Draw(t, "chunk")) {
		file = appendChunk(file, "IDAT", part)
	}
	return appendChunk(file, "IEND", nil)
}

func straight(m image.Image) (pixels []byte) {
	for i := range m.Bounds().Dx() * m.Bounds().Dy() {
		c := m.At(i%m.Bounds().Dx(), i/m.Bounds().Dx())
		if deep, ok := c.(color.NRGBA64); ok {
			c = color.NRGBA{byte(deep.R >> 8), byte(deep.G >> 8), byte(deep.B >> 8), byte(deep.A >> 8)}
		}
		p := color.NRGBAModel.Convert(c).(color.NRGBA)
		pixels = append(pixels, p.R, p.G, p.B, p.A)
	}
	return pixels
}

func TestDecoderAgreesWithImagePNG(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		file := anyPNG(t)
		want, err := png.Decode(bytes.NewReader(file))
		testkit.Must(t, err)
		if got, err := decode(file); err != nil || !bytes.Equal(got, straight(want)) {
			t.Fatalf("got %v, %v\nwant %v", got, err, straight(want))
		}
	})
}

func TestEncodedPlanesComeBackExactly(t *testing.T) {
	r, g, b := testkit.Noise(1, 35), testkit.Noise(2, 35), testkit.Noise(3, 35)
	for _, planes := range [][][]byte{{r}, {r, g, b}} {
		m, err := png.Decode(bytes.NewReader(Encode(planes, 7, 5)))
		testkit.Must(t, err)
		for i, value := range straight(m) {
			if i%4 < 3 && value != planes[i%4%len(planes)][i/4] {
				t.Fatalf("byte %d of %d planes differs", i, len(planes))
			}
		}
	}
}

func FuzzDecode(f *testing.F) {
	for seed := range 12 {
		f.Add(rapid.Custom(anyPNG).Example(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := decode(data)
		if err != nil || got == nil || IsInterlaced(data) {
			return
		}
		if want, err := png.Decode(bytes.NewReader(data)); err == nil && len(got) != len(straight(want)) {
			t.Fatalf("%d bytes for a picture of %v", len(got), want.Bounds())
		}
	})
}
