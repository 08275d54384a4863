package jfif

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

// decode returns every component, shrunk by a factor of 1, 2, 4 or 8.
func decode(data []byte, shrink, components int) ([]*image.Gray, error) {
	d, err := NewDecoder(bufio.NewReader(bytes.NewReader(data)))
	if err != nil {
		return nil, err
	}
	if int64(d.Width)*int64(d.Height) > 1<<20 {
		return nil, errors.New("too large for a test")
	}
	planes := make([]*image.Gray, min(components, d.Components))
	for i := range planes {
		width, height := d.Want(i, max(d.Width/shrink, 1), max(d.Height/shrink, 1))
		planes[i] = &image.Gray{Stride: width, Rect: image.Rect(0, 0, width, height)}
	}
	err = d.Decode(context.Background(), func(i int, row []byte) { planes[i].Pix = append(planes[i].Pix, row...) })
	for _, plane := range planes {
		if err == nil && len(plane.Pix) != plane.Stride*plane.Rect.Dy() {
			panic("a component came with the wrong number of rows")
		}
	}
	return planes, err
}

// oracle returns the components as image/jpeg decodes them.
func oracle(t testkit.Failer, data []byte) []*image.Gray {
	decoded, err := jpeg.Decode(bytes.NewReader(data))
	testkit.Must(t, err)
	m, coloured := decoded.(*image.YCbCr)
	if !coloured {
		return []*image.Gray{decoded.(*image.Gray)}
	}
	return []*image.Gray{{Pix: m.Y, Stride: m.YStride, Rect: m.Rect}, {Pix: m.Cb, Stride: m.CStride, Rect: m.Rect}, {Pix: m.Cr, Stride: m.CStride, Rect: m.Rect}}
}

// distance compares got with the means of want's squares of side shrink.
func distance(got, want *image.Gray, shrink int) (mean, worst float64) {
	width, height := min(got.Rect.Dx(), want.Rect.Dx()/shrink), min(got.Rect.Dy(), want.Rect.Dy()/shrink)
	for y := range height {
		for x := range width {
			sum := 0
			for i := range shrink * shrink {
				sum += int(want.GrayAt(x*shrink+i%shrink, y*shrink+i/shrink).Y)
			}
			d := math.Abs(float64(got.GrayAt(x, y).Y) - float64(sum)/float64(shrink*shrink))
			mean, worst = mean+d/float64(width*height), max(worst, d)
		}
	}
	return mean, worst
}

func scene(width, height int, grain byte) *image.RGBA {
	m, noise := image.NewRGBA(image.Rect(0, 0, width, height)), testkit.Noise(1, width*height)
	for i, n := range noise {
		x, y := float64(i%width), float64(i/width)
		wave := func(period float64) byte { return byte(100+90*math.Sin(x/period)*math.Cos(y/period/1.3)) + n%grain }
		m.SetRGBA(i%width, i/width, color.RGBA{wave(5), wave(9), wave(14), 255})
	}
	return m
}

// cjpeg encodes with libjpeg, which writes kinds that image/jpeg cannot.
func cjpeg(t testing.TB, m *image.RGBA, args string) []byte {
	ppm := fmt.Appendf(nil, "P6 %d %d 255\n", m.Rect.Dx(), m.Rect.Dy())
	for i := 0; i < len(m.Pix); i += 4 {
		ppm = append(ppm, m.Pix[i:i+3]...)
	}
	cmd := exec.Command(testkit.Program(t, "cjpeg"), strings.Fields(args)...)
	cmd.Stdin = bytes.NewReader(ppm)
	data, err := cmd.Output()
	testkit.Must(t, err)
	return data
}

func TestDecoderAgreesWithImageJPEG(t *testing.T) {
	testkit.Slow(t)
	separate := filepath.Join(t.TempDir(), "scans")
	testkit.Must(t, os.WriteFile(separate, []byte("0; 1; 2;"), 0o644))
	for _, m := range []*image.RGBA{scene(203, 117, 12), scene(9, 17, 60), scene(1, 1, 1)} {
		for _, kind := range []string{"", "-grayscale", "-grayscale -sample 2x2", "-sample 1x1", "-sample 2x1", "-sample 1x2", "-sample 4x1", "-sample 4x2", "-quality 100", "-quality 3"} {
			// Every coding of the same coefficients must give the same samples.
			want := oracle(t, cjpeg(t, m, kind))
			codings := []string{"", "-progressive", "-optimize -restart 3B", "-progressive -restart 1"}
			if len(want) == 3 {
				codings = append(codings, "-scans "+separate)
			}
			for _, coding := range codings {
				data := cjpeg(t, m, kind+" "+coding)
				for _, components := range []int{1, 3} {
					got, err := decode(data, 1, components)
					if err != nil {
						t.Fatalf("%v %s %s: %v", m.Rect, kind, coding, err)
					}
					for i := range got {
						if _, worst := distance(got[i], want[i], 1); worst > 2 {
							t.Errorf("%v %s %s: component %d is off by %v", m.Rect, kind, coding, i, worst)
						}
					}
				}
			}
		}
	}
}

func TestShrunkenPictureIsTheMeanOfTheWholeOne(t *testing.T) {
	for _, coding := range []string{"", "-progressive"} {
		data := cjpeg(t, scene(320, 200, 4), "-quality 95 "+coding)
		for _, shrink := range []int{2, 4, 8} {
			got, err := decode(data, shrink, 1)
			testkit.Must(t, err)
			if mean, _ := distance(got[0], oracle(t, data)[0], shrink); got[0].Rect.Dx() != 320/shrink || mean > 2.5 {
				t.Errorf("%q by %d: size %v, off by %.2f on average", coding, shrink, got[0].Rect, mean)
			}
		}
	}
}

func TestCutPictureIsDamaged(t *testing.T) {
	for _, coding := range []string{"", "-progressive", "-restart 1"} {
		data := cjpeg(t, scene(40, 40, 30), coding)
		for size := range len(data) - 3 {
			if _, err := decode(data[:size], 1, 1); !errors.Is(err, ErrDamaged) {
				t.Fatalf("%q cut to %d of %d bytes: %v", coding, size, len(data), err)
			}
		}
	}
}

func TestPictureWithNoEndMarkerIsWhole(t *testing.T) {
	data := testkit.JPEG(40, 30)
	_, err := decode(data[:len(data)-2], 1, 3)
	testkit.Must(t, err)
}

func TestArithmeticCodingIsRefused(t *testing.T) {
	data := bytes.Replace(testkit.JPEG(8, 8), []byte{0xff, markerBaseline}, []byte{0xff, 0xc9}, 1)
	if _, err := decode(data, 1, 1); !errors.Is(err, ErrUnsupported) {
		t.Fatal(err)
	}
}

func TestEncoderIsAsFaithfulAsImageJPEGAndNoLarger(t *testing.T) {
	var encoder Encoder
	testkit.Check(t, func(t *rapid.T) {
		width, height := rapid.IntRange(1, 90).Draw(t, "width"), rapid.IntRange(1, 90).Draw(t, "height")
		quality := rapid.IntRange(50, 99).Draw(t, "quality")
		m := scene(width, height, rapid.ByteRange(1, 255).Draw(t, "grain"))
		planes := [][]byte{nil, nil, nil}
		for i := 0; i < len(m.Pix); i += 4 {
			y, cb, cr := color.RGBToYCbCr(m.Pix[i], m.Pix[i+1], m.Pix[i+2])
			planes[0], planes[1], planes[2] = append(planes[0], y), append(planes[1], cb), append(planes[2], cr)
		}
		var same image.Image = m
		if rapid.Bool().Draw(t, "grey") {
			planes, same = planes[:1], &image.Gray{Pix: planes[0], Stride: width, Rect: m.Rect}
		}
		var theirs bytes.Buffer
		testkit.Must(t, jpeg.Encode(&theirs, same, &jpeg.Options{Quality: quality}))
		ours := encoder.Encode(planes, width, height, quality)
		got, want := oracle(t, ours), oracle(t, theirs.Bytes())
		for i := range want {
			if i > 0 {
				got[i].Rect = image.Rect(0, 0, (width+1)/2, (height+1)/2)
			}
			if mean, _ := distance(got[i], want[i], 1); mean > 3 {
				t.Fatalf("component %d is off by %.2f on average", i, mean)
			}
		}
		if len(ours) > theirs.Len() {
			t.Fatalf("%d bytes against %d", len(ours), theirs.Len())
		}
	})
}

func TestCodesStayWithinSixteenBits(t *testing.T) {
	var book codeBook
	for symbol := range 29 {
		book.counts[symbol] = 1 << symbol
	}
	table := book.appendTable(nil)
	if used, err := new(huffman).build(table[:16], table[16:]); err != nil || used != 29 {
		t.Fatalf("%d symbols, %v", used, err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(testkit.JPEG(20, 20), uint8(0))
	for i, coding := range []string{"-progressive", "-progressive -grayscale -restart 1B", "-optimize -sample 2x1 -restart 1"} {
		f.Add(cjpeg(f, scene(24, 18, 40), coding), uint8(i))
	}
	f.Fuzz(func(t *testing.T, data []byte, mode uint8) {
		if planes, err := decode(data, 1<<(mode%4), 1+int(mode/4%4)); err == nil && len(planes[0].Pix) == 0 {
			t.Fatal("an empty picture was accepted")
		}
	})
}
