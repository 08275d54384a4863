package demo

import (
	"bytes"
	"hash/crc32"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"math"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"readersync/internal/picture/fonts"
)

// jpegNamed draws a book's cover or, for any other name, a view for the news.
func jpegNamed(stem string) ([]byte, error) {
	seed := crc32.ChecksumIEEE([]byte(stem))
	var picture *image.RGBA
	if b, err := readBook(stem); err != nil {
		picture = landscape(900, 480, seed)
	} else if picture, err = cover(b, seed); err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err := jpeg.Encode(&out, picture, &jpeg.Options{Quality: 85})
	return out.Bytes(), err
}

// landscape is a low sun behind ridges that darken as they come nearer.
func landscape(width, height int, seed uint32) *image.RGBA {
	const ridges = 5
	picture := image.NewRGBA(image.Rect(0, 0, width, height))
	w, h := float64(width), float64(height)
	ink := [3]float64{20 + float64(seed%70), 35 + float64(seed>>8%45), 50 + float64(seed>>16%60)}
	paper := [3]float64{250, 240, 220}
	sunX := w * (0.25 + float64(seed%50)/100)
	for x := range width {
		var tops [ridges]float64
		for i := range tops {
			n, along := float64(i), float64(x)/w
			phase := float64(seed>>(4*i)%16) + n
			tops[i] = h * (0.56 + 0.09*n + 0.045*math.Sin(along*(5+n)+phase) + 0.015*math.Sin(along*(17-2*n)+2*phase))
		}
		for y := range height {
			shade := 0.3 - 0.25*float64(y)/h
			shade *= unit(math.Hypot(float64(x)-sunX, float64(y)-0.48*h) - 0.13*min(w, h))
			for i, top := range tops {
				shade += (0.36 + 0.16*float64(i) - shade) * unit(float64(y)-top)
			}
			mix := func(c int) uint8 { return uint8(paper[c] + (ink[c]-paper[c])*shade) }
			picture.SetRGBA(x, y, color.RGBA{mix(0), mix(1), mix(2), 255})
		}
	}
	return picture
}

// unit turns a distance in pixels into the cover of a smooth edge.
func unit(distance float64) float64 { return min(max(distance, 0), 1) }

func cover(b book, seed uint32) (*image.RGBA, error) {
	const width, height = 480, 720
	picture := landscape(width, height, seed)
	typeface, err := fonts.Bold()
	if err != nil {
		return nil, err
	}
	y := 40
	for _, line := range wrap(b.title, 16) {
		y += 58
		if err := centre(picture, typeface, line, 46, y, image.Black); err != nil {
			return nil, err
		}
	}
	return picture, centre(picture, typeface, b.author, 24, height-18, image.White)
}

func wrap(text string, width int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func centre(on draw.Image, typeface *opentype.Font, text string, size float64, y int, ink image.Image) error {
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: size, DPI: 72})
	if err != nil {
		return err
	}
	pen := font.Drawer{Dst: on, Src: ink, Face: face}
	pen.Dot = fixed.Point26_6{X: (fixed.I(on.Bounds().Dx()) - pen.MeasureString(text)) / 2, Y: fixed.I(y)}
	pen.DrawString(text)
	return face.Close()
}
