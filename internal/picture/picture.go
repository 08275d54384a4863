// Package picture fits JPEG, PNG, GIF and WebP pictures to a reader's screen
// in bounded memory.
package picture

import (
	"bytes"
	"context"
	"errors"
	"image"
	_ "image/gif"
	"image/jpeg"
	_ "image/png"
	"io"
	"sync"

	"golang.org/x/image/draw"
	_ "golang.org/x/image/webp"
)

// Box is the room that a picture has.
type Box struct {
	Width, Height int
	Colour        bool
}

// Picture is a fitted picture.
type Picture struct {
	Data          []byte
	Type          string // image/jpeg or image/png
	Width, Height int
}

// Fitter bounds the memory of all the pictures that are being fitted.
type Fitter struct{ decoding sync.Mutex }

// NewFitter returns a fitter, of which a process needs one.
func NewFitter() *Fitter { return &Fitter{} }

// Fit shrinks a picture into box. It never enlarges one.
func (f *Fitter) Fit(ctx context.Context, r io.Reader, box Box) (Picture, error) {
	return f.JPEG(ctx, r, box)
}

// JPEG is Fit, but always gives a baseline JPEG.
func (f *Fitter) JPEG(ctx context.Context, r io.Reader, box Box) (Picture, error) {
	data, err := io.ReadAll(io.LimitReader(r, 20<<20))
	if err != nil {
		return Picture{}, err
	}
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil || int64(config.Width)*int64(config.Height) > 24e6 {
		return Picture{}, errors.New("the picture cannot be read; it is left out")
	}
	f.decoding.Lock()
	defer f.decoding.Unlock()
	source, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return Picture{}, errors.New("the picture is damaged; it is left out")
	}
	scale := min(1, float64(box.Width)/float64(config.Width), float64(box.Height)/float64(config.Height))
	bounds := image.Rect(0, 0, max(1, int(float64(config.Width)*scale+0.5)), max(1, int(float64(config.Height)*scale+0.5)))
	var fitted draw.Image = image.NewGray(bounds)
	if box.Colour {
		fitted = image.NewRGBA(bounds)
	}
	draw.Draw(fitted, bounds, image.White, image.Point{}, draw.Src)
	draw.ApproxBiLinear.Scale(fitted, bounds, source, source.Bounds(), draw.Over, nil)
	var out bytes.Buffer
	err = errors.Join(jpeg.Encode(&out, fitted, nil), ctx.Err())
	return Picture{out.Bytes(), "image/jpeg", bounds.Dx(), bounds.Dy()}, err
}
