package picture

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"testing/synctest"

	"golang.org/x/image/bmp"
	"pgregory.net/rapid"

	"readersync/internal/picture/jfif"
	"readersync/internal/testkit"
)

func screen() Box { return Box{Width: 1072, Height: 1448} }

// fitted fits a file and decodes the result with the standard library.
func fitted(t *testing.T, file []byte, box Box) (Picture, image.Image) {
	t.Helper()
	p, err := NewFitter().Fit(t.Context(), iotest.HalfReader(bytes.NewReader(file)), box)
	testkit.Must(t, err)
	m, kind, err := image.Decode(bytes.NewReader(p.Data))
	testkit.Must(t, err)
	if p.Type != "image/"+kind || m.Bounds() != image.Rect(0, 0, p.Width, p.Height) {
		t.Fatalf("a %s of %v is said to be %s of %dx%d", kind, m.Bounds(), p.Type, p.Width, p.Height)
	}
	if _, grey := m.(*image.Gray); !box.Colour && !grey {
		t.Fatalf("a grey screen got %T", m)
	}
	return p, m
}

func wantColour(t *testing.T, m image.Image, x, y int, want color.Color) {
	t.Helper()
	r, g, b, _ := m.At(x, y).RGBA()
	wr, wg, wb, _ := want.RGBA()
	if math.Abs(float64(r)-float64(wr))+math.Abs(float64(g)-float64(wg))+math.Abs(float64(b)-float64(wb)) > 3*6*257 {
		t.Errorf("pixel %d,%d is %v, want %v", x, y, color.RGBAModel.Convert(m.At(x, y)), want)
	}
}

func asPNG(t testing.TB, m image.Image) []byte {
	var out bytes.Buffer
	testkit.Must(t, png.Encode(&out, m))
	return out.Bytes()
}

func asJPEG(t testing.TB, m image.Image) []byte {
	var out bytes.Buffer
	testkit.Must(t, jpeg.Encode(&out, m, nil))
	return out.Bytes()
}

// greyJPEG is a large picture that is quick to make.
func greyJPEG(width, height int) []byte {
	return new(jfif.Encoder).Encode([][]byte{bytes.Repeat([]byte{90}, width*height)}, width, height, 75)
}

// withSegment puts a segment at the start of a JPEG.
func withSegment(file []byte, marker byte, data []byte) []byte {
	return slices.Concat(file[:2], binary.BigEndian.AppendUint16([]byte{0xff, marker}, uint16(len(data)+2)), data, file[2:])
}

// claiming makes a JPEG's frame header lie.
func claiming(marker byte, width, height uint16) []byte {
	file := greyJPEG(8, 8)
	frame := file[bytes.Index(file, []byte{0xff, 0xc0}):]
	frame[1] = marker
	binary.BigEndian.PutUint32(frame[5:], uint32(height)<<16|uint32(width))
	return file
}

func TestPictureFitsItsBoxAndIsNeverEnlarged(t *testing.T) {
	for _, c := range []struct {
		from, want size
		box        Box
	}{
		{size{400, 300}, size{268, 201}, Box{Width: 268, Height: 362}},
		{size{300, 900}, size{33, 100}, Box{Width: 100, Height: 100, Colour: true}},
		{size{40, 30}, size{40, 30}, screen()},
		{size{3000, 2}, size{100, 1}, Box{Width: 100, Height: 100}},
		{size{400, 300}, size{80, 60}, Box{Height: 60}},
	} {
		m := photo(c.from.width, c.from.height)
		for _, file := range [][]byte{asJPEG(t, m), asPNG(t, m)} {
			if p, _ := fitted(t, file, c.box); (size{p.Width, p.Height}) != c.want {
				t.Errorf("%v in %v became %dx%d", c.from, c.box, p.Width, p.Height)
			}
		}
	}
}

func TestScalerGivesTheMeanOfEachArea(t *testing.T) {
	testkit.Check(t, func(t *rapid.T) {
		side := rapid.IntRange(1, 30)
		from, to := size{side.Draw(t, "from"), side.Draw(t, "from")}, size{side.Draw(t, "to"), side.Draw(t, "to")}
		in, out := testkit.Noise(1, int(from.pixels())), make([]byte, to.pixels())
		s := newScaler(from, to, out)
		for row := range slices.Chunk(in, from.width) {
			s.add(row)
		}
		overlap := func(i, from, j, to int) float64 {
			return float64(max(min((i+1)*to, (j+1)*from)-max(i*to, j*from), 0)) / float64(from)
		}
		for j, got := range out {
			want := 0.0
			for i, value := range in {
				want += float64(value) * overlap(i%from.width, from.width, j%to.width, to.width) * overlap(i/from.width, from.height, j/to.width, to.height)
			}
			if math.Abs(want-float64(got)) > 1 {
				t.Fatalf("pixel %d is %d, want %.1f", j, got, want)
			}
		}
	})
}

// Each picture is black on the left, and white or transparent on the right.
func TestEveryFormatIsShownOnWhite(t *testing.T) {
	left := image.NewPaletted(image.Rect(0, 0, 32, 32), color.Palette{color.Black, color.Transparent})
	whole := image.NewNRGBA(image.Rect(0, 0, 64, 32))
	draw.Draw(whole, left.Rect, left, image.Point{}, draw.Src)
	var animation bytes.Buffer
	testkit.Must(t, gif.EncodeAll(&animation, &gif.GIF{
		Image: []*image.Paletted{left, image.NewPaletted(whole.Rect, left.Palette)}, Delay: []int{1, 1}, Config: image.Config{Width: 64, Height: 32},
	}))
	files := map[string][]byte{"png": asPNG(t, whole), "gif": animation.Bytes()}
	for _, name := range []string{"interlaced.png", "lossy.webp", "lossy-alpha.webp", "lossless.webp", "animated.webp"} {
		file, err := os.ReadFile(filepath.Join("testdata", name))
		testkit.Must(t, err)
		files[name] = file
	}
	for name, file := range files {
		t.Run(name, func(t *testing.T) {
			for _, colour := range []bool{false, true} {
				_, m := fitted(t, file, Box{32, 32, colour})
				wantColour(t, m, 4, 8, color.Black)
				wantColour(t, m, 28, 8, color.White)
			}
			if _, err := NewFitter().Fit(t.Context(), bytes.NewReader(file[:len(file)/3]), screen()); err == nil {
				t.Error("a third of the file was accepted")
			}
		})
	}
}

func TestColourIsKeptOnlyForAColourScreen(t *testing.T) {
	orange := color.RGBA{230, 120, 20, 255}
	m := image.NewRGBA(image.Rect(0, 0, 99, 99))
	draw.Draw(m, m.Rect, image.NewUniform(orange), image.Point{}, draw.Src)
	// With no JFIF segment, an Adobe one says that the components are RGB.
	plane := func(value byte) []byte { return bytes.Repeat([]byte{value}, 99*99) }
	asRGB := bytes.Replace(new(jfif.Encoder).Encode([][]byte{plane(230), plane(120), plane(20)}, 99, 99, 90), []byte("JFIF"), []byte("none"), 1)
	for _, file := range [][]byte{asJPEG(t, m), asPNG(t, m), withSegment(asRGB, 0xee, []byte("Adobe\x00\x64\x00\x00\x00\x00\x00"))} {
		_, coloured := fitted(t, file, Box{40, 40, true})
		wantColour(t, coloured, 20, 20, orange)
		_, grey := fitted(t, file, Box{40, 40, false})
		wantColour(t, grey, 20, 20, color.GrayModel.Convert(orange))
	}
}

func TestInksBecomeLight(t *testing.T) {
	y, cb, cr := color.RGBToYCbCr(0, 255, 0)
	for space, planes := range map[jfif.Space][][]byte{jfif.CMYK: {{255}, {0}, {255}, {128}}, jfif.YCCK: {{y}, {cb}, {cr}, {128}}} {
		c := canvas{size{1, 1}, planes, space}
		c.dropInks()
		wantColour(t, image.NewUniform(color.RGBA{c.planes[0][0], c.planes[1][0], c.planes[2][0], 255}), 0, 0, color.RGBA{128, 0, 128, 255})
	}
}

func TestExifOrientation(t *testing.T) {
	// The stored picture's first row begins black and ends grey.
	m := image.NewGray(image.Rect(0, 0, 160, 80))
	draw.Draw(m, m.Rect, image.White, image.Point{}, draw.Src)
	draw.Draw(m, image.Rect(0, 0, 80, 40), image.Black, image.Point{}, draw.Src)
	draw.Draw(m, image.Rect(80, 0, 160, 40), image.NewUniform(color.Gray{128}), image.Point{}, draw.Src)
	const topLeft, topRight, bottomLeft, bottomRight = 0, 1, 2, 3
	for value, corners := range map[byte][2]int{
		1: {topLeft, topRight}, 2: {topRight, topLeft}, 3: {bottomRight, bottomLeft}, 4: {bottomLeft, bottomRight},
		5: {topLeft, bottomLeft}, 6: {topRight, bottomRight}, 7: {bottomRight, topRight}, 8: {bottomLeft, topLeft},
	} {
		for _, tiff := range []string{
			"MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00?\x00\x00",
			"II*\x00\x08\x00\x00\x00\x01\x00\x12\x01\x03\x00\x01\x00\x00\x00?\x00\x00\x00",
		} {
			exif := bytes.Replace([]byte("Exif\x00\x00"+tiff), []byte("?"), []byte{value}, 1)
			p, got := fitted(t, withSegment(asJPEG(t, m), 0xe1, exif), Box{Width: 64, Height: 200})
			if want := map[bool]int{false: 32, true: 128}[value >= 5]; p.Width != 64 || p.Height != want {
				t.Fatalf("orientation %d gives %dx%d", value, p.Width, p.Height)
			}
			for i, want := range []color.Gray{{0}, {128}} {
				wantColour(t, got, p.Width*(1+corners[i]%2*2)/4, p.Height*(1+corners[i]/2*2)/4, want)
			}
		}
	}
}

func TestLineArtStaysExactAndPhotosBecomeJPEG(t *testing.T) {
	chart := image.NewGray(image.Rect(0, 0, 300, 200))
	for i := range chart.Pix {
		if i%300%25 != 0 && i/300%25 != 0 {
			chart.Pix[i] = 255
		}
	}
	if _, m := fitted(t, asPNG(t, chart), screen()); !bytes.Equal(m.(*image.Gray).Pix, chart.Pix) {
		t.Error("a chart was changed")
	}
	if p, _ := fitted(t, asPNG(t, photo(300, 200)), screen()); p.Type != "image/jpeg" {
		t.Errorf("a photo became %s", p.Type)
	}
	p, err := NewFitter().JPEG(t.Context(), bytes.NewReader(asPNG(t, chart)), screen())
	if err != nil || p.Type != "image/jpeg" || !bytes.Contains(p.Data, []byte{0xff, 0xc0}) {
		t.Errorf("JPEG gave %s, %v", p.Type, err)
	}
}

func TestSoundJPEGThatFitsPassesThrough(t *testing.T) {
	file := testkit.JPEG(200, 300)
	if p, _ := fitted(t, file, Box{200, 300, true}); !bytes.Equal(p.Data, file) {
		t.Error("it was encoded again")
	}
	holed := slices.Concat(file[:len(file)/2], file[len(file)-2:])
	if _, err := NewFitter().Fit(t.Context(), bytes.NewReader(holed), Box{200, 300, true}); !errors.Is(err, errDamaged) {
		t.Errorf("one with a hole gave %v", err)
	}
}

func TestRefusalsNameTheirCause(t *testing.T) {
	padded := slices.Concat([]byte("\xff\xd8"), bytes.Repeat(withSegment([]byte("xx"), 0xfe, make([]byte, 65000))[2:], 323), greyJPEG(8, 8)[2:])
	for want, file := range map[string][]byte{
		"not a JPEG":               []byte("<svg/>"),
		"damaged":                  claiming(0xc0, 100, 100),
		"rare kind":                claiming(0xc3, 8, 8),
		"limit of 20 MB":           padded,
		"limit of 100 megapixels":  claiming(0xc0, 10001, 10000),
		"limit of 32 MB of memory": []byte("GIF89a\x88\x13\x88\x13\x00\x00\x00"),
		"GIF or WebP":              nil,
	} {
		if _, err := NewFitter().Fit(t.Context(), bytes.NewReader(file), screen()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestReaderErrorIsNotBlamedOnThePicture(t *testing.T) {
	for _, failure := range []error{errors.New("connection lost"), io.ErrUnexpectedEOF} {
		r := io.MultiReader(bytes.NewReader(testkit.JPEG(200, 200)[:900]), iotest.ErrReader(failure))
		if _, err := NewFitter().Fit(t.Context(), r, screen()); !errors.Is(err, failure) {
			t.Errorf("got %v, want %v", err, failure)
		}
	}
}

func TestHugePhotoIsNeverHeldWhole(t *testing.T) {
	file := greyJPEG(6000, 4000)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	p, err := NewFitter().Fit(t.Context(), bytes.NewReader(file), screen())
	runtime.ReadMemStats(&after)
	if used := after.TotalAlloc - before.TotalAlloc; err != nil || p.Width != 1072 || used > 3<<20 {
		t.Fatalf("width %d, %d bytes allocated, %v", p.Width, used, err)
	}
}

func TestStalledHeavyPictureHoldsUpOnlyHeavyOnes(t *testing.T) {
	heavy := greyJPEG(3000, 2000)
	synctest.Test(t, func(t *testing.T) {
		fitter := NewFitter()
		stalled, network := io.Pipe()
		start := slices.Concat(heavy[:len(heavy)/2], bytes.Repeat([]byte{0xff}, readAhead)) // fill bytes
		done := make(chan error, 2)
		fit := func(ctx context.Context, r io.Reader) {
			_, err := fitter.Fit(ctx, r, screen())
			done <- err
		}
		go fit(t.Context(), io.MultiReader(bytes.NewReader(start), stalled))
		synctest.Wait()
		waiting, cancel := context.WithCancel(t.Context())
		go fit(waiting, bytes.NewReader(heavy))
		_, err := fitter.Fit(t.Context(), bytes.NewReader(greyJPEG(1600, 1200)), screen())
		testkit.Must(t, err)
		synctest.Wait()
		if cancel(); !errors.Is(<-done, context.Canceled) {
			t.Error("two heavy pictures were decoded side by side")
		}
		testkit.Must(t, network.Close())
		if err := <-done; !errors.Is(err, errDamaged) {
			t.Errorf("the cut picture gave %v", err)
		}
	})
}

func FuzzFit(f *testing.F) {
	var bitmap bytes.Buffer
	testkit.Must(f, bmp.Encode(&bitmap, image.NewRGBA(image.Rect(0, 0, 3, 3))))
	f.Add(bitmap.Bytes(), true)
	f.Add(testkit.JPEG(30, 20), true)
	f.Add(asPNG(f, photo(20, 9)), false)
	names, err := filepath.Glob("testdata/*.*")
	testkit.Must(f, err)
	for _, name := range names {
		file, err := os.ReadFile(name)
		testkit.Must(f, err)
		f.Add(file, true)
	}
	fitter := NewFitter()
	f.Fuzz(func(t *testing.T, file []byte, colour bool) {
		p, err := fitter.Fit(t.Context(), bytes.NewReader(file), Box{16, 12, colour})
		if err != nil {
			return
		}
		if m, _, err := image.Decode(bytes.NewReader(p.Data)); err != nil || !m.Bounds().In(image.Rect(0, 0, 16, 12)) {
			t.Fatalf("the result is unreadable or too large: %v", err)
		}
	})
}

func TestABooksPictureIsMadeSmallerRatherThanLeftOut(t *testing.T) {
	// Its coefficients take 34 MB at the box's size, and a third of that at a little less.
	progressive := claiming(0xc2, 4000, 4000)
	box := Box{Width: 2100, Height: 2100}
	for fine, fits := range map[bool]bool{false: false, true: true} {
		j := job{box: box, fine: fine}
		if _, err := j.prepare(bufio.NewReader(bytes.NewReader(progressive))); (err == nil) != fits || j.fitted.width < 1900 {
			t.Errorf("with fine %v: %v at %v", fine, err, j.fitted)
		}
	}
}
