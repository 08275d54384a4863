package fonts

import (
	"slices"
	"testing"

	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
)

func outlines(t *testing.T, font *sfnt.Font, err error) (all []sfnt.Segments) {
	t.Helper()
	for i := 0; err == nil && i < font.NumGlyphs(); i++ {
		var outline sfnt.Segments
		outline, err = font.LoadGlyph(nil, sfnt.GlyphIndex(i), fixed.I(64), nil)
		all = append(all, outline)
	}
	if err != nil {
		t.Fatal(err)
	}
	return all
}

func TestEveryGlyphIsThatOfTheOriginal(t *testing.T) {
	for name, font := range map[string]struct {
		unpack   func() (*sfnt.Font, error)
		original []byte
	}{"regular": {Regular, goregular.TTF}, "bold": {Bold, gobold.TTF}} {
		unpacked, err := font.unpack()
		got := outlines(t, unpacked, err)
		original, err := sfnt.Parse(font.original)
		if !slices.EqualFunc(got, outlines(t, original, err), slices.Equal) {
			t.Errorf("%s differs; run go generate", name)
		}
	}
}
