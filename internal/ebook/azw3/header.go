package azw3

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"readersync/internal/ebook/palm"
)

// The EXTH entries that KF8 adds.
const (
	exthStart         = 116
	exthFixedLayout   = 122
	exthBookType      = 123
	exthOrientation   = 124
	exthResourceCount = 125
	exthResolution    = 126
	exthZeroGutter    = 127
	exthZeroMargin    = 128
	exthThumbnailLink = 129
	exthUnknownCount  = 131
	exthMagnification = 132
	exthCreator       = 204 // and three more: its major and minor version, and build
	exthWritingMode   = 525
	exthOverrideFonts = 528
	exthCreatorBuild  = 535
)

// fileDate stands in the database's header. The true time would make each conversion differ.
func fileDate() time.Time { return time.Date(2020, time.January, 1, 0, 0, 0, 0, time.UTC) }

func (w *writer) describe(h *palm.Header) {
	w.Direction = cmp.Or(w.Direction, w.ScriptDirection()) // EPUB 2 has no way to give one.
	h.Metadata, h.HasFonts = w.Metadata, w.resources.hasFonts
	if mode := w.writingMode(); mode != "" {
		if h.Text(exthWritingMode, mode); strings.HasSuffix(mode, "-rl") {
			h.Direction = "rtl"
		}
	}
	for _, l := range w.landmarks {
		if at, found := w.position(l.Link); found && l.Kind == "text" {
			h.Number(exthStart, int(at))
		}
	}
	h.Number(exthResourceCount, len(w.resources.list))
	h.Number(exthUnknownCount, 0)
	// Kindles turn features on by the version of the tool that made a book: this is kindlegen 2.9's.
	for i, part := range [...]int{201, 2, 9, 0} {
		h.Number(exthCreator+uint32(i), part)
	}
	h.Text(exthCreatorBuild, "0730-890adc2")
	h.Text(exthOverrideFonts, "true")
	if !w.Fixed || w.PageSize.Width <= 0 || w.PageSize.Height <= 0 {
		return
	}
	h.Text(exthFixedLayout, "true")
	h.Text(exthResolution, fmt.Sprintf("%dx%d", w.PageSize.Width, w.PageSize.Height))
	h.Text(exthOrientation, "none")
	h.Text(exthMagnification, "false")
	if w.Comic {
		h.Text(exthBookType, "comic")
		h.Text(exthZeroGutter, "true")
		h.Text(exthZeroMargin, "true")
	}
}

// writingMode is what a Kindle turns pages by: it ignores the direction without one.
func (w *writer) writingMode() string {
	switch vertical := w.flows.vertical; {
	case strings.HasPrefix(w.WritingMode, "vertical-") || w.WritingMode == "horizontal-rl":
		return w.WritingMode
	case w.Direction == "rtl" && vertical.anywhere && !w.Fixed:
		return "vertical-rl"
	case w.Direction == "rtl":
		return "horizontal-rl"
	case w.Direction == "":
		return vertical.ofRoot
	}
	return ""
}
