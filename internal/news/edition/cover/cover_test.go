package cover

import (
	"image"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/testkit"
)

func TestOnlyWhatTheFontsHaveIsSet(t *testing.T) {
	s, err := newSheet(0.1, false)
	testkit.Must(t, err)
	for text, want := range map[string]string{
		"Größe — Ελλάδα, Москва": "Größe — Ελλάδα, Москва",
		"Launch 🚀 day‑one":       "Launch day-one",
		"Tiếng Việt":             "Tieng Viet",
		"ＡＢＣ":                    "ABC",
		"Tokyo 東京":               "",
		"🚀":                      "",
	} {
		if got, ok := s.settable(text); got != want || ok != (want != "") {
			t.Errorf("%q: got %q, %v", text, got, ok)
		}
	}
}

func TestNothingIsDrawnInTheMargins(t *testing.T) {
	text := rapid.Map(rapid.SliceOfN(rapid.SampledFrom([]string{"a ", "word ", "Headline ", "WWWWWWWWWWWWWWWWWWWWWWWW", "東"}), 1, 40),
		func(words []string) string { return strings.Join(words, "") })
	testkit.Check(t, func(t *rapid.T) {
		d := Design{Width: pageWidth / 4, Height: pageHeight / 4, Name: text.Draw(t, "name"), Left: "Wednesday 30 September 2026", Right: "200 articles"}
		if rapid.Bool().Draw(t, "photo") {
			d.Photo = image.NewGray(image.Rect(0, 0, PhotoWidth(d.Width, d.Height), 200))
		}
		for range rapid.IntRange(1, 6).Draw(t, "stories") {
			d.Stories = append(d.Stories, Story{Label: text.Draw(t, "label"), Headline: text.Draw(t, "headline"), Summary: text.Draw(t, "summary")})
		}
		canvas, _, err := Draw(d)
		testkit.Must(t, err)
		inner := canvas.Bounds().Inset(margin/4 - 4)
		for y := range d.Height {
			for x := range d.Width {
				if !image.Pt(x, y).In(inner) && canvas.(*image.Gray).GrayAt(x, y).Y != 0xff {
					t.Fatalf("ink at %d,%d", x, y)
				}
			}
		}
	})
}
