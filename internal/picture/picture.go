// Package picture fits JPEG, PNG, GIF, WebP and BMP pictures to a reader's screen
// in bounded memory. JPEG and PNG are shrunk as they arrive, and never held whole.
package picture

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"sync"

	"golang.org/x/sync/semaphore"

	"readersync/internal/picture/jfif"
	"readersync/internal/picture/pngrows"
)

// Light pictures share one budget. A heavy one takes its turn in a lane of its
// own, so that however slowly it arrives it holds up no light one.
const (
	lightBudget = 8 << 20
	lightMemory = lightBudget / 2
	lightPixels = 5_000_000
	heavyMemory = 32 << 20

	maxPixels = 100_000_000
	maxSide   = 1<<16 - 1

	photoQuality, fineQuality, lineArtQuality = 70, 82, 88
)

// Box is the room that a picture has. A side of 0 sets no bound.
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

// Fitter bounds the memory of all the pictures that are being fitted at once.
type Fitter struct {
	light, heavy *semaphore.Weighted
	workspaces   sync.Pool
	starts       sync.Pool // of buffers to read ahead into
}

// workspace is the memory that one light picture leaves to the next.
type workspace struct {
	pixels  []byte
	encoder jfif.Encoder
}

// NewFitter returns a fitter, of which a process needs one.
func NewFitter() *Fitter {
	f := &Fitter{light: semaphore.NewWeighted(lightBudget), heavy: semaphore.NewWeighted(1)}
	f.workspaces.New = func() any { return new(workspace) }
	f.starts.New = func() any { return new([readAhead]byte) }
	return f
}

// Fit shrinks a picture into box, upright, on white, and grey unless the box
// has colour. Line art becomes a PNG and all else a JPEG. It never enlarges.
// Errors of r and ctx are returned as they are.
func (f *Fitter) Fit(ctx context.Context, r io.Reader, box Box) (Picture, error) {
	return f.fit(ctx, r, job{box: box, allowPNG: true})
}

// JPEG is Fit, but always gives a baseline JPEG.
func (f *Fitter) JPEG(ctx context.Context, r io.Reader, box Box) (Picture, error) {
	return f.fit(ctx, r, job{box: box})
}

// Fine is Fit for a picture in a book, which is kept for years and may be all
// that its page holds: detail is not traded for size.
func (f *Fitter) Fine(ctx context.Context, r io.Reader, box Box) (Picture, error) {
	return f.fit(ctx, r, job{box: box, allowPNG: true, fine: true})
}

// A job is one picture on its way.
type job struct {
	box      Box
	allowPNG bool
	fine     bool
	input    *input
	source   source
	fitted   size // before it is turned
	plan     plan
	// pages, if set, takes the pieces of a tall strip but the last.
	pages *[]Picture
}

func (f *Fitter) fit(ctx context.Context, r io.Reader, j job) (picture Picture, err error) {
	j.input = &input{r: r}
	defer func() {
		if recover() != nil { // The decoders index their tables with what the file tells them.
			err = errDamaged
		}
		if err != nil {
			picture, err = Picture{}, explain(err, j.input.err, ctx.Err())
		}
	}()
	start := f.starts.Get().(*[readAhead]byte)
	defer f.starts.Put(start)
	memory, err := j.prepare(j.input.buffered(start[:]))
	if err != nil {
		return Picture{}, err
	}
	if memory > lightMemory || j.source.pixels() > lightPixels {
		if err := f.heavy.Acquire(ctx, 1); err != nil {
			return Picture{}, err
		}
		defer f.heavy.Release(1)
		if memory > lightBudget {
			// Otherwise the heap would grow to twice this size before the next collection.
			defer debug.FreeOSMemory()
		}
		return j.run(ctx, new(workspace))
	}
	if err := f.light.Acquire(ctx, memory); err != nil {
		return Picture{}, err
	}
	defer f.light.Release(memory)
	w := f.workspaces.Get().(*workspace)
	defer f.workspaces.Put(w)
	return j.run(ctx, w)
}

// prepare reads the headers, and returns the memory that the rest will take.
func (j *job) prepare(in *bufio.Reader) (memory int64, err error) {
	if j.source, err = open(in); err != nil {
		return 0, err
	}
	from := j.source.size
	switch {
	case from.width <= 0 || from.height <= 0:
		return 0, errDamaged
	case from.pixels() > maxPixels || max(from.width, from.height) > maxSide:
		return 0, tooLarge(from, fmt.Sprintf("%d megapixels or %d a side", maxPixels/1_000_000, maxSide))
	}
	room := from
	bound := j.source.turn.apply(size{j.box.Width, j.box.Height})
	if bound.width > 0 {
		room.width = bound.width
	}
	if bound.height > 0 {
		room.height = bound.height
	}
	j.fitted = from.within(room)
	j.widenStrip()
	memory = j.makePlan()
	// A progressive JPEG takes a quarter of the memory at half its size, and a book is better with that than without it.
	for smallest := j.fitted.width/2 + 1; j.fine && memory > heavyMemory && j.fitted.width > smallest; memory = j.makePlan() {
		j.fitted = from.within(size{j.fitted.width * 15 / 16, from.height})
	}
	if memory > heavyMemory {
		return 0, tooLarge(from, fmt.Sprintf("%d MB of memory", heavyMemory>>20))
	}
	return memory, nil
}

// makePlan returns the memory that the plan will take.
func (j *job) makePlan() int64 {
	j.plan = j.source.plan(j.fitted, j.box.Colour)
	// One more plane's worth is for the encoder.
	memory := j.plan.memory + int64(j.planes()+1)*j.fitted.pixels()
	if j.allowPNG && j.source.lossless {
		memory += 1 << 20 // zlib's tables
	}
	return memory
}

// planes counts the canvas's, and a spare one if it must be turned.
func (j *job) planes() int {
	if j.source.turn == upright {
		return j.plan.planes
	}
	return j.plan.planes + 1
}

func (j *job) run(ctx context.Context, w *workspace) (Picture, error) {
	area := int(j.fitted.pixels())
	if cap(w.pixels) < area*j.planes() {
		w.pixels = make([]byte, area*j.planes())
	}
	c := &canvas{size: j.fitted, space: j.plan.space}
	for i := range j.plan.planes {
		c.planes = append(c.planes, w.pixels[i*area:][:area])
	}
	if err := j.plan.paint(ctx, c); err != nil {
		return Picture{}, err
	}
	if j.needsNoChange() {
		return Picture{bytes.Clone(j.input.whole), "image/jpeg", c.width, c.height}, nil
	}
	c.dropInks()
	if j.source.turn != upright {
		c.turn(j.source.turn, w.pixels[j.plan.planes*area:][:area])
	}
	j.cutPages(c, w)
	return j.encode(c, w), nil
}

func (j *job) encode(c *canvas, w *workspace) Picture {
	quality, area := photoQuality, int(c.pixels())
	if j.source.lossless && c.isLineArt() {
		if quality = lineArtQuality; j.allowPNG {
			// A photo on a plain ground looks flat too, but makes a far larger PNG.
			if data := pngrows.Encode(c.planes, c.width, c.height); len(data) <= area/4+4<<10 {
				return Picture{data, "image/png", c.width, c.height}
			}
			quality = photoQuality
		}
	}
	if j.fine {
		quality = max(quality, fineQuality)
	}
	c.toYCbCr(j.box.Colour)
	encode := func(quality int) []byte { return w.encoder.Encode(c.planes, c.width, c.height, quality) }
	data := encode(quality)
	if quality == photoQuality {
		data = withinBudget(data, area, len(c.planes) > 1, encode)
	}
	return Picture{data, "image/jpeg", c.width, c.height}
}

// needsNoChange reports whether a second encoding would only cost quality.
func (j *job) needsNoChange() bool {
	data := j.input.whole
	return j.source.reusable && j.fitted == j.source.size && !j.isStrip() && j.source.turn == upright && (j.box.Colour || !j.source.coloured) &&
		len(data) > 2 && string(data[len(data)-2:]) == "\xff\xd9" && int64(len(data)) <= j.fitted.pixels()/4+2<<10
}
