package picture

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"testing"

	"golang.org/x/image/bmp"

	"readersync/internal/testkit"
)

func TestBMPsStandUpright(t *testing.T) {
	red, blue := color.NRGBA{200, 0, 0, 255}, color.NRGBA{0, 0, 200, 255}
	// The top left corner is red, in a width that needs padding.
	paletted := image.NewPaletted(image.Rect(0, 0, 33, 32), color.Palette{blue, red})
	draw.Draw(paletted, image.Rect(0, 0, 16, 16), image.NewUniform(red), image.Point{}, draw.Src)
	direct := image.NewRGBA(paletted.Rect)
	draw.Draw(direct, direct.Rect, paletted, image.Point{}, draw.Src)
	for _, m := range []image.Image{paletted, direct} {
		var file bytes.Buffer
		testkit.Must(t, bmp.Encode(&file, m))
		_, got := fitted(t, file.Bytes(), Box{Colour: true})
		wantColour(t, got, 4, 4, red)
		wantColour(t, got, 4, 28, blue)
		wantColour(t, got, 28, 4, blue)
		if _, err := NewFitter().Fit(t.Context(), bytes.NewReader(file.Bytes()[:file.Len()-9]), Box{}); !errors.Is(err, errDamaged) {
			t.Errorf("one that is cut short gave %v", err)
		}
	}
}
