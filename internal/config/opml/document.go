// Package opml reads OPML files as feed readers export them and as people type
// them, and edits them without disturbing what it does not understand.
package opml

import (
	"bytes"
	"fmt"
	"io"
	"strings"

	"readersync/internal/limits"
	"readersync/internal/scan/textenc"
)

const (
	// Namespace holds readersync's own attributes and its defaults element.
	Namespace = "urn:readersync:opml:1"
	// MaxOutlines keeps the largest file, all of it tiny outlines, within a reader's memory.
	MaxOutlines = 20_000
)

// Document is an OPML file.
type Document struct {
	Title string

	top, root, head, body *Node
	defaults              *Node // Nil if the file has none.
	newline               string
	slips                 []Remark
}

// Error says why a whole file cannot be used.
type Error struct {
	Line int // 0 if no one line is to blame.
	Text string
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Text
	}
	return fmt.Sprintf("line %d: %s", e.Line, e.Text)
}

// Read reads a file for its sources, and keeps nothing else of it. The error is
// r's own, or an *Error.
func Read(r io.Reader, contentType string) (*Document, error) {
	data, err := io.ReadAll(io.LimitReader(r, limits.List+1))
	if err != nil {
		return nil, err
	}
	return Parse(data, contentType)
}

// Parse is Read for a file that is already in memory.
func Parse(data []byte, contentType string) (*Document, error) {
	return parse(data, contentType, false)
}

func parse(data []byte, contentType string, editable bool) (*Document, error) {
	if len(data) > limits.List {
		return nil, &Error{Text: "the file is larger than " + limits.Text(limits.List) + "; split it, or leave some sources out"}
	}
	if program := wordProcessor(data); program != "" {
		return nil, &Error{Line: 1, Text: "the file was saved as " + program + ", not as plain text; " +
			"save it again as plain text (in TextEdit: Format, Make Plain Text)"}
	}
	var text strings.Builder
	text.Grow(len(data))
	if _, err := io.Copy(&text, textenc.NewReader(bytes.NewReader(data), contentType)); err != nil {
		return nil, &Error{Line: 1, Text: "the file's encoding cannot be read; save it again as UTF-8"}
	}
	if IsBlank(data) {
		return nil, &Error{Line: 1, Text: "the file is empty; add a source with readersync add, or delete the file"}
	}
	return parseText(text.String(), data, contentType, editable, true)
}

func parseText(text string, data []byte, contentType string, editable, mendsTags bool) (*Document, error) {
	attempt := builder{text: text, editable: editable}
	first := attempt
	first.mendsTags = mendsTags
	document, err := first.build(data, contentType)
	if first.mends != nil {
		return first.readMended()
	}
	if err != nil && first.unclosed {
		// The commonest slip is a source that ends in ">" for "/>". If reading
		// every source so makes the folders balance, that was the slip.
		attempt.flatSources = true
		if document, err := attempt.build(data, contentType); err == nil {
			return document, nil
		}
	}
	return document, err
}

func wordProcessor(data []byte) string {
	head := bytes.TrimLeft(data[:min(len(data), 64)], blank+"\ufeff")
	switch {
	case bytes.HasPrefix(head, []byte(`{\rtf`)):
		return "rich text (RTF)"
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return "a Word document"
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return "a Word document or another ZIP archive"
	}
	return ""
}

// Source is a catalog or a feed that a file lists.
type Source struct{ Text, URL string }

// Sources lists, in document order, the sources that are not commented out.
func (d *Document) Sources() []Source {
	var sources []Source
	for entry := range d.Entries() {
		if entry.Kind() != KindSource {
			continue
		}
		source := Source{Text: entry.Name(), URL: entry.Address()}
		if address, err := entry.URL(); err == nil {
			source.URL = address.String()
		}
		sources = append(sources, source)
	}
	return sources
}
