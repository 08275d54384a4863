package azw3

import (
	"crypto/sha256"
	"encoding/binary"
	"io"
	"strings"

	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/publication"
	"readersync/internal/limits"
	"readersync/internal/scan/textenc"
)

const (
	styleType   = "text/css"
	drawingType = "image/svg+xml"
	// maxSheet bounds a style sheet, which is held whole.
	maxSheet = 4 << 20
)

// flows are the style sheets and drawings. They are numbered from 1, as flow 0 is the pages.
type flows struct {
	spool
	list []span
	// waiting are drawings that have a number and have not been read, as another file is open.
	waiting []waitingDrawing
	// sheets gives each one's address by its content's hash, as many pages repeat theirs.
	sheets   map[[sha256.Size]byte]string
	vertical verticalWriting
}

type waitingDrawing struct {
	source
	number int
}

func flowAddress(number int, mediaType string) string {
	return "kindle:flow:" + base32(int64(number), 4) + "?mime=" + mediaType
}

// later numbers a drawing that writeWaitingDrawings will write.
func (f *flows) later(s source) string {
	f.list = append(f.list, span{})
	f.waiting = append(f.waiting, waitingDrawing{s, len(f.list)})
	return flowAddress(len(f.list), drawingType)
}

// add numbers what was written since start.
func (f *flows) add(start int64, mediaType string) string {
	f.list = append(f.list, span{start, f.at})
	return flowAddress(len(f.list), mediaType)
}

// addSheet returns the address of a rewritten style sheet, or "" if it is empty.
func (f *flows) addSheet(sheet string) string {
	if markup.IsSpace(sheet) {
		return ""
	}
	key := sha256.Sum256([]byte(sheet))
	if f.sheets == nil {
		f.sheets = map[[sha256.Size]byte]string{}
	}
	if f.sheets[key] == "" {
		start := f.at
		f.put([]byte(sheet))
		f.sheets[key] = f.add(start, styleType)
	}
	return f.sheets[key]
}

// linkedSheet returns the address of a style sheet's file, or "".
func (w *writer) linkedSheet(from *publication.File, link string) string {
	f := w.findSheet(from, link)
	if f == nil {
		return ""
	}
	return w.resources.once(f, styleType, func() string { return w.flows.addSheet(w.rewriteStyle(f, w.readSheet(f), "")) })
}

func (w *writer) findSheet(from *publication.File, link string) *publication.File {
	f, _ := w.Find(from, link)
	if f == nil || link == "" || w.Kind(f) != publication.Text {
		w.job.Warn("the style sheet %s is not in the book, and is left out", link)
		return nil
	}
	return f
}

func (w *writer) readSheet(f *publication.File) string {
	var sheet []byte
	content, err := w.OpenAside(f)
	if err == nil {
		sheet, err = io.ReadAll(io.LimitReader(textenc.NewReader(content, ""), maxSheet+1))
	}
	if err != nil {
		w.job.Warn("%s: %v", f.Path, errDamagedFile)
		return ""
	}
	return w.withinLimit(string(sheet))
}

func (w *writer) readStyleElement(in *markup.Reader) string {
	var sheet strings.Builder
	for t := range in.Inside() {
		// HTML's habit of hiding a sheet in a comment is read as HTML reads it.
		if text := strings.TrimSuffix(strings.TrimPrefix(t.Text, "<!--"), "-->"); sheet.Len() <= maxSheet {
			sheet.WriteString(text)
		}
	}
	return w.withinLimit(sheet.String())
}

func (w *writer) withinLimit(sheet string) string {
	if len(sheet) > maxSheet {
		w.job.Warn("a style sheet is past %s, and is left out", limits.Text(maxSheet))
		return ""
	}
	return sheet
}

// writeWaitingDrawings goes on to the drawings that those before them add.
func (w *writer) writeWaitingDrawings() error {
	for ; len(w.flows.waiting) > 0; w.flows.waiting = w.flows.waiting[1:] {
		drawing, start := w.flows.waiting[0], w.flows.at
		content, err := drawing.open(false)
		if err == nil {
			err = w.writeDrawingFile(drawing.file, content)
		}
		if err != nil {
			w.job.Warn("%s is damaged, and some of it is left out", drawing.name)
		}
		w.flows.put([]byte("\n")) // No flow may be empty.
		w.flows.list[drawing.number-1] = span{start, w.flows.at}
		if err := w.failure(); err != nil {
			return err
		}
	}
	return nil
}

func (f *flows) copyTo(out io.Writer) error {
	buffer := make([]byte, 16<<10)
	for _, flow := range f.list {
		if _, err := io.CopyBuffer(out, f.read(flow), buffer); err != nil {
			return err
		}
	}
	return nil
}

// table is the FDST record: where in the text each flow starts and ends.
func (f *flows) table(pagesSize int64) []byte {
	const headerSize = 12
	record := binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32([]byte("FDST"), headerSize), uint32(len(f.list)+1))
	var at int64
	for _, flow := range append([]span{{0, pagesSize}}, f.list...) {
		record = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(record, uint32(at)), uint32(at+flow.size()))
		at += flow.size()
	}
	return record
}
