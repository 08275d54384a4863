package picture_test

import (
	"bytes"
	"image"
	"image/jpeg"
	"image/png"
	"testing"

	"readersync/internal/picture"
	"readersync/internal/testkit"
)

// panels draws striped panels of 90 rows, with white gutters of 10 between them.
func panels(width, height int) *image.Gray {
	strip := image.NewGray(image.Rect(0, 0, width, height))
	for i := range strip.Pix {
		if x, y := i%width, i/width; y%100 >= 90 || x%8 < 4 {
			strip.Pix[i] = 255
		}
	}
	return strip
}

func TestAStripIsCutAtItsGutters(t *testing.T) {
	box := picture.Box{Width: 300, Height: 400}
	var asPNG, asJPEG bytes.Buffer
	testkit.Must(t, png.Encode(&asPNG, panels(280, 2050)))
	testkit.Must(t, jpeg.Encode(&asJPEG, panels(280, 2050), &jpeg.Options{Quality: 90}))
	for name, file := range map[string][]byte{"PNG": asPNG.Bytes(), "JPEG": asJPEG.Bytes()} {
		for _, box.Colour = range []bool{false, true} {
			pieces, err := picture.NewFitter().Pages(t.Context(), bytes.NewReader(file), box, true)
			testkit.Must(t, err)
			row := 0
			for i, piece := range pieces {
				decoded, err := jpeg.Decode(bytes.NewReader(piece.Data))
				testkit.Must(t, err)
				size := decoded.Bounds().Size()
				if row += size.Y; size.X != 280 || size.Y > box.Height || size.Y < 50 || i+1 < len(pieces) && row%100 < 90 {
					t.Errorf("%s: piece %d is %v, and ends at row %d", name, i, size, row)
				}
			}
			if row != 2050 {
				t.Errorf("%s: the pieces have %d rows", name, row)
			}
		}
	}
}

func TestAPortraitIsNotCut(t *testing.T) {
	pieces, err := picture.NewFitter().Pages(t.Context(), bytes.NewReader(testkit.JPEG(450, 900)), picture.Box{Width: 300, Height: 400}, false)
	if err != nil || len(pieces) != 1 || pieces[0].Height != 400 {
		t.Errorf("%d pieces, %v", len(pieces), err)
	}
}
