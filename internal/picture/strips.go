package picture

import (
	"context"
	"io"
	"math"
)

const (
	// A picture is a strip if fitting its height would leave less than this share of its width.
	stripShare = 0.6
	// stripMemory bounds the planes of a strip. A longer one is made narrower.
	stripMemory = 12 << 20
	// pageShare of the box's height leaves room for a reader's margins and status line.
	pageShare = 0.88
)

// Pages is Fit, or JPEG if jpegOnly is set, but cuts a tall strip into pieces
// that each fit the box, so that it stays wide enough to read.
func (f *Fitter) Pages(ctx context.Context, r io.Reader, box Box, jpegOnly bool) ([]Picture, error) {
	var earlier []Picture
	last, err := f.fit(ctx, r, job{box: box, allowPNG: !jpegOnly, pages: &earlier})
	if err != nil {
		return nil, err
	}
	return append(earlier, last), nil
}

// widenStrip fits a strip by its width alone.
func (j *job) widenStrip() {
	from := j.source.size
	wide := from.within(size{j.box.Width, from.height})
	if j.pages == nil || j.source.turn != upright || j.box.Width <= 0 || float64(j.fitted.width) >= stripShare*float64(wide.width) {
		return
	}
	plan := j.source.plan(wide, j.box.Colour)
	// The memory that prepare counts is a plane more, and zlib's.
	room := min(stripMemory/int64(plan.planes), (heavyMemory-plan.memory-2<<20)/int64(plan.planes+1))
	if shrink := math.Sqrt(float64(max(room, 0)) / float64(wide.pixels())); shrink < 1 {
		wide = from.within(size{max(int(shrink*float64(wide.width)), 1), from.height})
	}
	if wide.width > j.fitted.width {
		j.fitted = wide
	}
}

func (j *job) isStrip() bool {
	return j.source.turn == upright && j.box.Height > 0 && j.fitted.height > j.box.Height
}

// cutPages encodes all of a strip but its last piece, which it leaves in c.
func (j *job) cutPages(c *canvas, w *workspace) {
	if !j.isStrip() {
		return
	}
	// A reader may show the picture at any width up to that of its column.
	tallest := max(int(pageShare*float64(j.box.Height)*max(float64(c.width)/float64(j.box.Width), 0.5)), 1)
	for c.height > tallest {
		// The last piece is not left a sliver.
		cut := c.quietestRow(min(tallest, c.height-tallest/4))
		page := &canvas{size: size{c.width, cut}, space: c.space}
		for i, plane := range c.planes {
			page.planes, c.planes[i] = append(page.planes, plane[:cut*c.width]), plane[cut*c.width:]
		}
		c.height -= cut
		*j.pages = append(*j.pages, j.encode(page, w))
	}
}

// quietestRow looks in the last third of the rows up to limit for a gutter
// between panels or lines: the lowest row with the least detail.
func (c *canvas) quietestRow(limit int) int {
	const grain = 12 // differences up to this are noise
	best, leastEdges := limit, math.MaxInt
	for y := limit; y > limit*2/3 && leastEdges > 0; y-- {
		row, edges := c.planes[0][y*c.width:][:c.width], 0
		for x := 1; x < len(row); x++ {
			if difference := int(row[x]) - int(row[x-1]); difference > grain || difference < -grain {
				edges++
			}
		}
		if edges < leastEdges {
			best, leastEdges = y, edges
		}
	}
	return best
}
