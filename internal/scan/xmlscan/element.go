package xmlscan

import (
	"bytes"
	"errors"
	"io"
	"iter"
	"net/url"
	"strings"
)

// Element is a part of a document held as a tree. Its methods accept nil.
type Element struct {
	Name  Name
	Attrs []Attr
	Line  int
	Base  *url.URL
	Lang  string
	Cut   bool // The input ended inside it.

	size        int32
	first, next *Element
	// text comes before the first child, and tail after the element's end.
	text, tail string
}

// TextElement returns an element that holds only text.
func TextElement(text string) *Element { return &Element{text: text} }

// Element reads the rest of the element whose Start was just returned. After
// an error that is ErrTooLarge, it has been skipped and the scanner can go on.
func (s *Scanner) Element(start Token) (*Element, error) {
	outside := len(s.open) - 1
	root, err := s.tree(&start)
	var limit entryError
	if errors.As(err, &limit) {
		err = s.skipTo(outside)
	}
	if errors.Is(err, ErrTooDeep) {
		limit, err = ErrEntryTooDeep, s.abandon(start.Name, outside)
	}
	switch {
	case err != nil:
		return nil, err
	case limit != "":
		return nil, limit
	}
	return root, nil
}

func (s *Scanner) tree(start *Token) (*Element, error) {
	root := s.newElement(start)
	// link is where the next element is hung, and slot where the text so far belongs.
	link, slot := &root.first, &root.text
	path := append(make([]*Element, 0, 8), root)
	var text strings.Builder
	var t Token
	for parts := 0; len(path) > 0; {
		if err := s.next(&t); err != nil {
			return nil, err
		}
		switch {
		case t.To-start.From > MaxElement:
			return nil, ErrTooLarge
		case t.Kind == Comment:
			continue
		case t.Kind == Text:
			if text.Cap()-text.Len() < len(s.text) {
				text.Grow(len(s.text)) // Doubles, where appending would leave far more garbage.
			}
			text.Write(s.text)
			continue
		}
		*slot = text.String()
		text.Reset()
		if t.Kind == End {
			e := path[len(path)-1]
			e.Cut, e.size = s.truncated, int32(t.To-start.From)-e.size
			link, slot, path = &e.next, &e.tail, path[:len(path)-1]
			continue
		}
		e := s.newElement(&t)
		if e.Base != path[len(path)-1].Base {
			parts += 2 + len(e.Base.Path)/64 // An address of its own takes as much room.
		}
		if parts += 1 + len(t.Attrs); parts > maxParts {
			return nil, errTooManyParts
		}
		e.size = int32(t.From - start.From) // Its offset, until its End.
		if *link = e; s.in.offset-start.From < MaxElement-chunkSize && s.readLeaf(e) {
			e.size, link, slot = int32(s.in.offset-t.From), &e.next, &e.tail
		} else {
			link, slot, path = &e.first, &e.text, append(path, e)
		}
	}
	return root, nil
}

// readLeaf finishes an element that was just started, if all that it has is
// text and its end tag, both already in the window. Most elements are such, and
// making tokens of them would double their cost.
func (s *Scanner) readLeaf(e *Element) bool {
	window := s.in.window[:min(len(s.in.window), chunkSize)]
	end := bytes.IndexByte(window, '<')
	if end < 0 || s.isEmpty {
		return false
	}
	rest, colon := window[end:], ""
	if e.Name.Prefix != "" {
		colon = ":"
	}
	for _, part := range [...]string{"</", e.Name.Prefix, colon, e.Name.Local, ">"} {
		if len(rest) < len(part) || string(rest[:len(part)]) != part {
			return false
		}
		rest = rest[len(part):]
	}
	s.text = s.entities.decode(s.text[:0], window[:end])
	e.text, e.Cut = string(s.text), s.truncated
	s.in.consume(len(window) - len(rest))
	s.pop()
	s.closeTo = len(s.open)
	return true
}

// Reuse says that no element returned so far will be looked at again, so that
// the next ones can take their memory. Their strings stay good.
func (s *Scanner) Reuse() {
	const most = 64
	if s.reusable == nil {
		s.reusable = make([]Element, most)
	}
	clear(s.reusable[:most-len(s.unused)])
	s.unused = s.reusable
}

func (s *Scanner) newElement(t *Token) *Element {
	var e *Element
	if len(s.unused) > 0 {
		e, s.unused = &s.unused[0], s.unused[1:]
	} else {
		e = new(Element)
	}
	e.Name, e.Attrs, e.Line, e.Base, e.Lang = t.Name, t.Attrs, t.Line, s.Base(), s.Lang()
	return e
}

// abandon passes an element that is too deep to follow, by its end tag alone.
func (s *Scanner) abandon(name Name, outside int) error {
	for len(s.open) > outside {
		s.pop()
	}
	s.closeTo, s.held = outside, Token{}
	var t Token
	for t.Kind != End || !t.Name.sameTag(name) {
		if err := s.lex(&t); errors.Is(err, io.EOF) {
			s.truncated = true
			break
		} else if err != nil {
			return err
		}
	}
	return nil
}

// Attr returns the value of the attribute with this local name in any letter
// case, preferring one with no prefix.
func (e *Element) Attr(local string) string {
	if e == nil {
		return ""
	}
	return findAttr(e.Attrs, local)
}

func findAttr(attrs []Attr, local string) string {
	prefixed := ""
	for _, a := range attrs {
		switch {
		case !strings.EqualFold(a.Name.Local, local):
		case a.Name.Prefix == "":
			return a.Value
		case prefixed == "" && a.Name.Prefix != "xmlns":
			prefixed = a.Value
		}
	}
	return prefixed
}

// Children lists the child elements in order.
func (e *Element) Children() iter.Seq[*Element] {
	return func(yield func(*Element) bool) {
		if e == nil {
			return
		}
		for child := e.first; child != nil && yield(child); child = child.next {
		}
	}
}

// FirstChild and Next step through the child elements where Children would cost
// too much: a reader's program is compiled without inlining.
func (e *Element) FirstChild() *Element {
	if e == nil {
		return nil
	}
	return e.first
}

// Next returns the element after e in its parent, or nil.
func (e *Element) Next() *Element {
	if e == nil {
		return nil
	}
	return e.next
}

// Child returns the first child with this local name in any letter case,
// preferring one in e's own vocabulary; or nil.
func (e *Element) Child(local string) *Element {
	var foreign *Element
	for child := range e.Children() {
		switch {
		case !strings.EqualFold(child.Name.Local, local):
		case child.Name.Space == e.Name.Space && child.Name.Prefix == e.Name.Prefix:
			return child
		case foreign == nil:
			foreign = child
		}
	}
	return foreign
}

// Size returns the bytes that e takes in the decoded stream.
func (e *Element) Size() int {
	if e == nil {
		return 0
	}
	return int(e.size)
}

// HasChildren says whether e holds any element.
func (e *Element) HasChildren() bool { return e != nil && e.first != nil }

// Resolve makes a link absolute against the base in force at e.
func (e *Element) Resolve(ref string) string {
	if e == nil {
		return Resolve(nil, ref)
	}
	return Resolve(e.Base, ref)
}
