package picture

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"testing"

	"readersync/internal/testkit"
)

// photo has smooth shapes and grain, and compresses about as a photograph does.
func photo(width, height int) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	for i, n := range testkit.Noise(1, width*height) {
		x, y := float64(i%width), float64(i/width)
		level := byte(110+60*math.Sin(x/70+y/45)+40*math.Sin(x/4)*math.Sin(y/5)*math.Sin(x/200)) + n%24
		m.SetRGBA(i%width, i/width, color.RGBA{level, level/2 + byte(y*100/float64(height)), 255 - level, 255})
	}
	return m
}

func BenchmarkPhoto(b *testing.B) {
	var file bytes.Buffer
	testkit.Must(b, jpeg.Encode(&file, photo(1600, 1200), &jpeg.Options{Quality: 85}))
	for name, box := range map[string]Box{"grey": {1072, 1448, false}, "colour": {1072, 1448, true}, "thumbnail": {300, 400, false}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			fitter := NewFitter()
			for b.Loop() {
				fitted, err := fitter.Fit(b.Context(), bytes.NewReader(file.Bytes()), box)
				testkit.Must(b, err)
				b.ReportMetric(float64(len(fitted.Data)), "bytes-out")
			}
			b.ReportMetric(float64(file.Len()), "bytes-in")
		})
	}
}
