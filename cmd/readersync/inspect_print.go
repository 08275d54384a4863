package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"readersync/cmd/readersync/internal/preview"
	"readersync/internal/plain"
	"readersync/internal/scan/textenc"
)

// inspectionPrinter prints items as they come. The document's title comes
// last, as only its end settles it.
type inspectionPrinter interface {
	item(item preview.InspectedItem, number int) error
	end(result preview.Inspection, count int, failure error)
}

type inspectionText struct{ out *bufio.Writer }

func (p inspectionText) item(item preview.InspectedItem, number int) error {
	if item.Title == "" {
		item.Title = "(no title)"
	}
	_, err := fmt.Fprintf(p.out, "%4d. %s\n", number, plain.Line(item.Title))
	byline := item.Authors
	if !item.Date.IsZero() {
		byline = append([]string{item.Date.UTC().Format("2006-01-02 15:04 UTC")}, byline...)
	}
	p.detail(strings.Join(byline, ", "))
	p.detail(item.URL)
	for _, link := range item.Acquisitions {
		p.detail(fmt.Sprintf("%s (%s): %s", link.Rel[strings.LastIndexByte(link.Rel, '/')+1:], link.Type, link.URL))
	}
	return err
}

func (p inspectionText) detail(text string) {
	if text != "" {
		fmt.Fprintf(p.out, "      %s\n", plain.Line(text))
	}
}

func (p inspectionText) end(result preview.Inspection, count int, _ error) {
	kind, noun := "Feed", "item"
	switch result.Kind {
	case "catalog":
		kind = "Catalog"
	case "opml":
		kind, noun = "OPML file", "source"
	}
	if result.Title != "" {
		kind += ` "` + plain.Line(result.Title) + `"`
	}
	fmt.Fprintf(p.out, "%s: %s\n", kind, plain.Count(count, noun))
}

// inspectionJSON prints one object, with each item on a line.
type inspectionJSON struct {
	out     *bufio.Writer
	encoded bytes.Buffer
	encoder *json.Encoder
	line    inspectedLine
}

type inspectedLine struct {
	Title        string                  `json:"title"`
	URL          string                  `json:"url"`
	Date         *string                 `json:"date"`
	Authors      []string                `json:"authors"`
	Acquisitions []preview.InspectedLink `json:"acquisitions,omitzero"`
}

func newInspectionJSON(out *bufio.Writer) *inspectionJSON {
	p := &inspectionJSON{out: out}
	p.encoder = json.NewEncoder(&p.encoded)
	p.encoder.SetEscapeHTML(false)
	return p
}

func (p *inspectionJSON) item(item preview.InspectedItem, number int) error {
	p.line = inspectedLine{Title: item.Title, URL: item.URL, Authors: item.Authors, Acquisitions: item.Acquisitions}
	if !item.Date.IsZero() {
		p.line.Date = new(item.Date.UTC().Format(time.RFC3339))
	}
	before := ",\n"
	if number == 1 {
		before = "{\"items\":[\n"
	}
	if err := p.encoder.Encode(&p.line); err != nil {
		return err
	}
	return p.print(before)
}

func (p *inspectionJSON) end(result preview.Inspection, count int, failure error) {
	rest := struct {
		Kind     string   `json:"kind"`
		Title    string   `json:"title"`
		Warnings []string `json:"warnings"`
		Error    string   `json:"error,omitempty"`
	}{Kind: result.Kind, Title: result.Title, Warnings: append([]string{}, result.Warnings...)}
	if failure != nil {
		rest.Error = failure.Error()
	}
	before := "\n],"
	if count == 0 {
		before = `{"items":[],`
	}
	_ = p.encoder.Encode(rest) // Strings always encode.
	p.encoded.Next(len("{"))
	_ = p.print(before) // The writer keeps its error for Flush.
	_ = p.out.WriteByte('\n')
}

// print writes what was encoded, escaping also those characters that JSON
// allows and a terminal would obey.
func (p *inspectionJSON) print(before string) error {
	defer p.encoded.Reset()
	_, _ = p.out.WriteString(before)
	text := bytes.TrimSuffix(p.encoded.Bytes(), []byte("\n"))
	for {
		i := indexOfControl(text)
		if i < 0 {
			_, err := p.out.Write(text)
			return err
		}
		c, size := utf8.DecodeRune(text[i:])
		fmt.Fprintf(p.out, `%s\u%04x`, text[:i], c)
		text = text[i+size:]
	}
}

func indexOfControl(text []byte) int {
	for i := textenc.PrintablePrefix(text); i < len(text); i++ {
		if text[i] <= '~' || !utf8.RuneStart(text[i]) {
			continue
		}
		if c, _ := utf8.DecodeRune(text[i:]); unicode.IsControl(c) || unicode.Is(unicode.Bidi_Control, c) {
			return i
		}
	}
	return -1
}
