package picture

import (
	"bytes"
	"image"
	"image/jpeg"
	"testing"

	"readersync/internal/testkit"
)

func TestGrainyPhotoIsHeldNearItsBudget(t *testing.T) {
	const width, height = 1600, 1200
	grainy := image.NewGray(image.Rect(0, 0, width, height))
	for i, noise := range testkit.Noise(1, width*height) {
		grainy.Pix[i] = uint8(i%width/10) + noise/4
	}
	var photo bytes.Buffer
	testkit.Must(t, jpeg.Encode(&photo, grainy, &jpeg.Options{Quality: 90}))
	fitted, err := NewFitter().Fit(t.Context(), &photo, Box{Width: 1072, Height: 1448})
	testkit.Must(t, err)
	if bits := float64(len(fitted.Data)) * 8 / float64(fitted.Width*fitted.Height); bits > budgetBits || bits < budgetBits/2 {
		t.Errorf("%.2f bits a pixel", bits)
	}
}
