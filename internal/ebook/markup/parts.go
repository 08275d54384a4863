package markup

import (
	"io"
	"iter"
	"strings"
)

// All yields the remaining tokens.
func (r *Reader) All() iter.Seq[*Token] {
	return func(yield func(*Token) bool) {
		for t := r.Next(); t != nil && yield(t); t = r.Next() {
		}
	}
}

// nextWithin returns the next token, or nil once the element at depth has ended.
func (r *Reader) nextWithin(depth int) *Token {
	if r.depth < depth {
		return nil
	}
	if t := r.Next(); r.depth >= depth {
		return t
	}
	return nil
}

// Inside yields what is in the element whose start was just read, and passes its end.
func (r *Reader) Inside() iter.Seq[*Token] {
	return func(yield func(*Token) bool) {
		depth, wanted := r.depth, true
		for t := r.nextWithin(depth); t != nil; t = r.nextWithin(depth) {
			wanted = wanted && yield(t)
		}
	}
}

// Children is Inside for the starts of the element's own children. The caller may read each, or not.
func (r *Reader) Children() iter.Seq[*Token] {
	return func(yield func(*Token) bool) {
		depth := r.depth
		r.Inside()(func(t *Token) bool { return t.Kind != StartTag || r.depth != depth+1 || yield(t) })
	}
}

// Skip passes the rest of the element whose start was just read.
func (r *Reader) Skip() {
	for range r.Inside() {
	}
}

// Text streams the text of the element whose start was just read. It must be read to its end.
func (r *Reader) Text() io.Reader { return &textReader{in: r, depth: r.depth} }

type textReader struct {
	in    *Reader
	depth int
	rest  string
}

func (r *textReader) Read(p []byte) (int, error) {
	for r.rest == "" {
		t := r.in.nextWithin(r.depth)
		if t == nil {
			return 0, io.EOF
		}
		if t.Kind == Chars {
			r.rest = t.Text
		}
	}
	n := copy(p, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}

// maxLine bounds a title, a name or a description, in bytes.
const maxLine = 4000

// Line reads the rest of the element whose start was just read, and returns its text on one line.
func (r *Reader) Line() string {
	var line LineBuilder
	for t := range r.Inside() {
		line.Add(t)
	}
	return line.String()
}

// LineBuilder gathers the words of some tokens, up to maxLine.
type LineBuilder struct {
	text    []byte
	reading bool // in a ruby annotation, which is not part of the words
}

// Add takes the next token.
func (l *LineBuilder) Add(t *Token) {
	switch {
	case t.Name == "rt" || t.Name == "rp":
		l.reading = t.Kind == StartTag
	case l.reading, len(l.text) >= maxLine:
	case t.Kind == Chars:
		l.text = append(l.text, t.Text...)
	case t.Name == "br" || t.Name == "v" || IsBlock(t.Name):
		l.text = append(l.text, ' ')
	}
}

func (l *LineBuilder) String() string {
	return Line(strings.ToValidUTF8(string(l.text[:min(len(l.text), maxLine)]), ""))
}
