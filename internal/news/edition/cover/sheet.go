package cover

import (
	"image"
	"image/draw"
	"strings"
	"unicode"

	"golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/unicode/norm"

	"readersync/internal/picture/fonts"
)

// sheet is a canvas to set type on. Its methods take the layout's units.
type sheet struct {
	canvas        draw.Image
	scale         float64
	regular, bold *sfnt.Font
	glyphs        sfnt.Buffer
}

type textStyle struct {
	font *sfnt.Font
	size int
}

// leading is the height of a line: large type is set closer.
func (t textStyle) leading() int { return t.size*21/20 + 8 }

func newSheet(scale float64, colour bool) (*sheet, error) {
	s := &sheet{scale: scale}
	bounds := image.Rect(0, 0, max(1, s.pixels(pageWidth)), max(1, s.pixels(pageHeight)))
	var samples []byte
	if colour {
		canvas := image.NewRGBA(bounds)
		s.canvas, samples = canvas, canvas.Pix
	} else {
		canvas := image.NewGray(bounds)
		s.canvas, samples = canvas, canvas.Pix
	}
	for i := range samples {
		samples[i] = 0xff
	}
	var err error
	if s.regular, err = fonts.Regular(); err == nil {
		s.bold, err = fonts.Bold()
	}
	return s, err
}

func (s *sheet) pixels(units int) int { return int(float64(units) * s.scale) }

func (s *sheet) rule(x, y, width, height int) {
	corner := image.Pt(s.pixels(x), s.pixels(y))
	size := image.Pt(max(1, s.pixels(width)), max(1, s.pixels(height)))
	draw.Draw(s.canvas, image.Rectangle{corner, corner.Add(size)}, image.Black, image.Point{}, draw.Src)
}

// settable returns text in characters that the fonts have: accents that they
// lack are taken off, and symbols left out. If a letter is lacking it returns
// "" and false.
func (s *sheet) settable(text string) (string, bool) {
	has := func(r rune) bool {
		glyph, err := s.regular.GlyphIndex(&s.glyphs, r)
		return err == nil && glyph != 0
	}
	var out strings.Builder
	for _, r := range norm.NFC.String(text) {
		switch {
		case r == '\u00ad':
		case has(r):
			out.WriteRune(r)
		case unicode.Is(unicode.Pd, r):
			out.WriteByte('-')
		default:
			for _, part := range norm.NFKD.String(string(r)) {
				if has(part) {
					out.WriteRune(part)
				} else if unicode.In(part, unicode.Lu, unicode.Ll, unicode.Lo, unicode.Nd) {
					return "", false
				}
			}
		}
	}
	set := strings.Join(strings.Fields(out.String()), " ")
	return set, set != ""
}

func (s *sheet) face(style textStyle, scale float64) font.Face {
	// NewFace only fills in a struct, and has no failure to report.
	face, _ := opentype.NewFace(style.font, &opentype.FaceOptions{Size: float64(style.size) * scale, DPI: 72})
	return face
}

func (s *sheet) width(style textStyle, text string) int {
	return font.MeasureString(s.face(style, 1), text).Ceil()
}

// write sets lines from top, and returns where they end.
func (s *sheet) write(style textStyle, x, top int, lines ...string) int {
	pen := font.Drawer{Dst: s.canvas, Src: image.Black, Face: s.face(style, s.scale)}
	for _, line := range lines {
		pen.Dot = fixed.P(s.pixels(x), s.pixels(top+style.size*9/10))
		pen.DrawString(line)
		top += style.leading()
	}
	return top
}

// wrap breaks text into at most limit lines, and marks a cut with an ellipsis.
func (s *sheet) wrap(style textStyle, text string, width, limit int) []string {
	var lines []string
	for text != "" && len(lines) < limit {
		end := s.fit(style, text, width)
		if end < len(text) && len(lines) == limit-1 {
			end = s.fit(style, text, width-style.size)
			return append(lines, strings.TrimRight(text[:end], " ,;:.-–—")+"…")
		}
		lines, text = append(lines, strings.TrimSpace(text[:end])), strings.TrimSpace(text[end:])
	}
	return lines
}

// fit returns how much of text goes on a line: whole words if it can, and at
// least one character.
func (s *sheet) fit(style textStyle, text string, width int) int {
	face := s.face(style, 1)
	var used fixed.Int26_6
	word := 0
	for i, r := range text {
		if r == ' ' || i > 0 && text[i-1] == '-' {
			word = i
		}
		advance, _ := face.GlyphAdvance(r)
		if used += advance; used.Ceil() > width && i > 0 {
			if word > 0 {
				return word
			}
			return i
		}
	}
	return len(text)
}

// largest returns the largest bold type, down to least, that sets text in so many lines.
func (s *sheet) largest(text string, width, lines, most, least int) textStyle {
	style := textStyle{s.bold, most}
	for style.size > least && len(s.wrap(style, text, width, lines+1)) > lines {
		style.size -= 2
	}
	return style
}
