// Package cover draws an edition's front page: its name, date and lead headlines.
package cover

import (
	"image"
	"slices"
	"strings"
)

// The layout is in the pixels of a 6-inch, 300 dpi screen, and is scaled down
// for a smaller one.
const (
	pageWidth  = 1072
	pageHeight = 1448
	margin     = 64
	textWidth  = pageWidth - 2*margin
	bottom     = pageHeight - margin
	gutter     = 48
)

// Design is what a cover shows.
type Design struct {
	// Width and Height are the screen's. The cover fits within them.
	Width, Height int
	Colour        bool
	// PlainName stands in for a Name that the fonts cannot set.
	Name, PlainName string
	// Left and Right are the two ends of the line beneath the name.
	Left, Right string
	// Stories are shown in order, as far as there is room.
	Stories []Story
	// Photo belongs to the first story. It may be nil, and is at most PhotoWidth wide.
	Photo image.Image
}

// Story is a headline. Its Site stands in for it if the fonts cannot set it.
type Story struct{ Label, Headline, Summary, Site string }

func scaleFor(width, height int) float64 {
	return min(1, float64(width)/pageWidth, float64(height)/pageHeight)
}

// PhotoWidth is the width of the photo on the cover for a screen.
func PhotoWidth(width, height int) int { return max(1, int(textWidth*scaleFor(width, height))) }

// Draw draws a cover. The fonts have Latin, Greek and Cyrillic letters: text in
// other scripts is left out, and complete is false if that took the name or
// half of the headlines.
func Draw(d Design) (canvas image.Image, complete bool, err error) {
	s, err := newSheet(scaleFor(d.Width, d.Height), d.Colour)
	if err != nil {
		return nil, false, err
	}
	name, complete := s.settable(d.Name)
	if !complete {
		if name, _ = s.settable(d.PlainName); name == "" {
			name = "News"
		}
	}
	var stories []Story
	var sites []string
	for i, story := range d.Stories {
		headline, ok := s.settable(story.Headline)
		label, _ := s.settable(story.Label)
		summary, _ := s.settable(story.Summary)
		site, _ := s.settable(story.Site)
		if ok && len(stories) == 0 && i > 0 {
			d.Photo = nil // it is another story's
		}
		if ok {
			stories = append(stories, Story{Label: strings.ToUpper(label), Headline: headline, Summary: summary})
		} else if site != "" && site != name && !slices.Contains(sites, site) {
			sites = append(sites, site)
		}
	}
	complete = complete && 2*len(stories) > len(d.Stories)
	if len(stories) == 0 {
		stories = []Story{{Headline: d.Left, Summary: strings.Join(sites, " · ")}}
	}
	y := s.masthead(name, d.Left, d.Right)
	y = s.lead(y, stories[0], d.Photo, len(stories) == 1)
	s.columns(y, stories[1:])
	return s.canvas, complete, nil
}

// masthead and the other parts return where the next one starts.
func (s *sheet) masthead(name, left, right string) int {
	style := s.largest(name, textWidth, 1, 150, 84)
	lines := s.wrap(style, name, textWidth, 2)
	y := margin - 14
	for _, line := range lines {
		y = s.write(style, (pageWidth-s.width(style, line))/2, y, line)
	}
	y += 22
	s.rule(margin, y, textWidth, 9)
	small := textStyle{s.regular, 31}
	s.write(small, pageWidth-margin-s.width(small, right), y+22, right)
	y = s.write(small, margin, y+22, left) + 16
	s.rule(margin, y, textWidth, 2)
	return y + 30
}

func (s *sheet) lead(y int, story Story, photo image.Image, alone bool) int {
	headlineSize, headlineLines, summaryLines, photoHeight := 92, 4, 4, 470
	if photo != nil {
		headlineSize, headlineLines, summaryLines = 72, 2, 0
	}
	if alone {
		headlineLines, summaryLines, photoHeight = headlineLines+2, 6, 560
	}
	if photo != nil {
		y = s.photo(photo, y, photoHeight) + 26
	} else if alone {
		y += 150
	}
	y = s.label(margin, y, textWidth, story.Label)
	style := s.largest(story.Headline, textWidth, headlineLines, headlineSize, 56)
	y = s.write(style, margin, y, s.wrap(style, story.Headline, textWidth, headlineLines+1)...)
	prose := textStyle{s.regular, 36}
	if lines := s.wrap(prose, story.Summary, textWidth, min(summaryLines, (bottom-y-18)/prose.leading())); len(lines) > 0 {
		y = s.write(prose, margin, y+18, lines...)
	}
	return y + 30
}

// columns sets stories two abreast, as far as there is room.
func (s *sheet) columns(y int, stories []Story) {
	headline, prose := textStyle{s.bold, 38}, textStyle{s.regular, 29}
	rows := slices.Collect(slices.Chunk(stories, 2))
	for i, row := range rows {
		top := y + 24
		room := (bottom - top - labelHeight) / headline.leading()
		if room < 2 {
			return
		}
		s.rule(margin, y, textWidth, 2)
		width := (textWidth - gutter*(len(row)-1)) / len(row)
		for column, story := range row {
			x := margin + column*(width+gutter)
			end := s.write(headline, x, s.label(x, top, width, story.Label), s.wrap(headline, story.Headline, width, min(room, 4))...)
			// Summaries fill the last row's spare room.
			if spare := (bottom - end - 10) / prose.leading(); spare >= 2 && (i == len(rows)-1 || spare < 7) {
				end = s.write(prose, x, end+10, s.wrap(prose, story.Summary, width, min(spare, 7))...)
			}
			y = max(y, end)
		}
		if len(row) == 2 {
			s.rule(pageWidth/2-1, top, 2, y-top)
		}
		y += 24
	}
}

const labelHeight = 38

func (s *sheet) label(x, y, width int, text string) int {
	if text == "" {
		return y
	}
	style := textStyle{s.regular, 24}
	s.write(style, x, y, s.wrap(style, text, width, 1)...)
	return y + labelHeight
}

// photo fills the column's width and crops to height, keeping more of the top,
// where faces are. It only ever enlarges, and little, so the nearest pixel will do.
func (s *sheet) photo(photo image.Image, y, height int) int {
	source, width := photo.Bounds(), max(1, s.pixels(textWidth))
	whole := source.Dy() * width / source.Dx()
	rows := min(whole, s.pixels(height))
	for row := range rows {
		sourceY := source.Min.Y + (row+(whole-rows)/3)*source.Dx()/width
		for x := range width {
			s.canvas.Set(s.pixels(margin)+x, s.pixels(y)+row, photo.At(source.Min.X+x*source.Dx()/width, sourceY))
		}
	}
	return y + int(float64(rows)/s.scale)
}
