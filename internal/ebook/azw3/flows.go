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
	// waiting are files that have a number and have not been read, as another is open.
	waiting  []waitingFlow
	inline   map[[sha256.Size]byte]string
	vertical verticalWriting
}

type waitingFlow struct {
	source
	number    int
	mediaType string
}

func flowAddress(number int, mediaType string) string {
	return "kindle:flow:" + base32(int64(number), 4) + "?mime=" + mediaType
}

// later numbers a flow that writeWaitingFlows will write.
func (f *flows) later(s source, mediaType string) string {
	f.list = append(f.list, span{})
	f.waiting = append(f.waiting, waitingFlow{s, len(f.list), mediaType})
	return flowAddress(len(f.list), mediaType)
}

// add numbers what was written since start.
func (f *flows) add(start int64, mediaType string) string {
	f.list = append(f.list, span{start, f.at})
	return flowAddress(len(f.list), mediaType)
}

// sheet returns the address of a linked style sheet, or "".
func (w *writer) sheet(from *publication.File, link string) string {
	f, _ := w.Find(from, link)
	if f == nil || f == from || w.Kind(f) != publication.Text {
		w.job.Warn("the style sheet %s is not in the book, and is left out", link)
		return ""
	}
	return w.resources.once(f, styleType, func() string { return w.flows.later(w.fileSource(f), styleType) })
}

// inlineSheet reads a style element, and returns the address of its flow, or "".
func (w *writer) inlineSheet(from *publication.File, in *markup.Reader) string {
	sheet := w.rewriteStyle(from, w.readStyleElement(in), "")
	if markup.IsSpace(sheet) {
		return ""
	}
	key := sha256.Sum256([]byte(sheet))
	if w.flows.inline == nil {
		w.flows.inline = map[[sha256.Size]byte]string{}
	}
	if w.flows.inline[key] == "" {
		start := w.flows.at
		w.flows.put([]byte(sheet))
		w.flows.inline[key] = w.flows.add(start, styleType)
	}
	return w.flows.inline[key]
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

// writeWaitingFlows goes on to the flows that those before them add.
func (w *writer) writeWaitingFlows() error {
	for ; len(w.flows.waiting) > 0; w.flows.waiting = w.flows.waiting[1:] {
		flow, start := w.flows.waiting[0], w.flows.at
		content, err := flow.open(false)
		switch {
		case err != nil:
		case flow.mediaType == drawingType:
			err = w.writeDrawingFile(flow.file, content)
		default:
			var sheet []byte
			sheet, err = io.ReadAll(io.LimitReader(textenc.NewReader(content, ""), maxSheet+1))
			w.flows.put([]byte(w.rewriteStyle(flow.file, w.withinLimit(string(sheet)), "")))
		}
		if err != nil {
			w.job.Warn("%s is damaged, and some of it is left out", flow.name)
		}
		w.flows.put([]byte("\n")) // No flow may be empty.
		w.flows.list[flow.number-1] = span{start, w.flows.at}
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
