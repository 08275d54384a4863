// Package dom reads other people's HTML into a tree of bounded size and depth,
// and has the small tools for looking at one.
package dom

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

const (
	// MaxElements bounds a tree's memory. The longest encyclopedia pages fit.
	MaxElements = 40_000
	// maxDepth bounds recursion, and the work that is repeated at each level.
	maxDepth = 128
	// maxUnclosed bounds the formatting elements left open, all of which an
	// HTML parser copies into each new paragraph.
	maxUnclosed = 8
	// Markup is kept in pieces of about pieceSize, as one growing buffer would be copied again and again.
	pieceSize = 16 << 10
)

// Markup is HTML without the parts that no article needs, and of a size whose
// tree fits in memory.
type Markup struct {
	pieces [][]byte
	Cut    bool // MaxElements was reached
}

// Read reads HTML as a stream. The error is r's.
func Read(r io.Reader) (Markup, error) {
	s := slimmer{open: map[string]int{}}
	tokens := html.NewTokenizer(r)
	for s.elements <= MaxElements {
		if s.out.Len() >= pieceSize {
			s.pieces = append(s.pieces, bytes.Clone(s.out.Bytes()))
			s.out.Reset()
		}
		switch kind := tokens.Next(); kind {
		case html.ErrorToken:
			if err := tokens.Err(); !errors.Is(err, io.EOF) {
				return Markup{}, err
			}
			return Markup{pieces: append(s.pieces, s.out.Bytes())}, nil
		case html.TextToken:
			s.text(tokens.Raw())
		case html.StartTagToken, html.SelfClosingTagToken:
			s.start(tokens, kind == html.SelfClosingTagToken)
		case html.EndTagToken:
			s.end(tokens)
		}
	}
	return Markup{pieces: append(s.pieces, s.out.Bytes()), Cut: true}, nil
}

// IsBinary reports whether what was read was no text at all.
func (m Markup) IsBinary() bool {
	return len(m.pieces) > 0 && bytes.IndexByte(m.pieces[0][:min(len(m.pieces[0]), 512)], 0) >= 0
}

func (m Markup) reader() io.Reader {
	readers := make([]io.Reader, len(m.pieces))
	for i, piece := range m.pieces {
		readers[i] = bytes.NewReader(piece)
	}
	return io.MultiReader(readers...)
}

type slimmer struct {
	pieces   [][]byte
	out      bytes.Buffer
	elements int
	unclosed []atom.Atom
	open     map[string]int // start tags not yet ended, by name
	inCode   bool           // a script or a style sheet
	// afterBlock says that white space would mean nothing. It makes a third of a page's nodes.
	afterBlock bool
	inData     bool // JSON-LD, which describes the article
}

// text escapes "<", so that no tag forms where a token was left out.
func (s *slimmer) text(raw []byte) {
	escape := "&lt;"
	switch {
	case s.inCode, s.afterBlock && len(bytes.Trim(raw, " \t\r\n")) == 0 && s.open["pre"]+s.open["listing"]+s.open["code"] == 0:
		return
	case s.inData:
		escape = `\u003c`
	}
	s.afterBlock = false
	for {
		before, after, found := bytes.Cut(raw, []byte("<"))
		s.out.Write(before)
		if !found {
			return
		}
		s.out.WriteString(escape)
		raw = after
	}
}

func (s *slimmer) start(tokens *html.Tokenizer, selfClosed bool) {
	from := s.out.Len()
	s.out.Write(tokens.Raw())
	attributes := countAttributes(tokens.Raw())
	name, _ := tokens.TagName()
	tag := atom.Lookup(name)
	if selfClosed || tag == atom.Noscript {
		tokens.NextIsNotRawText()
	}
	switch {
	case tag == atom.Script && !selfClosed && bytes.Contains(s.out.Bytes()[from:], []byte("ld+json")):
		s.inData = true
	case tag == atom.Script && !selfClosed && bytes.Contains(s.out.Bytes()[from:], []byte("math/tex")):
	case tag == atom.Script || tag == atom.Style:
		s.inCode = !selfClosed
		s.out.Truncate(from)
		return
	case isShape(name), isFormatting(tag) && len(s.unclosed) == maxUnclosed:
		s.out.Truncate(from)
		return
	case selfClosed && tag != atom.Br && tag != atom.Html && tag != atom.Body:
		// Atom's XHTML means <a/> as an empty element; HTML would leave it open.
		s.out.WriteString("</" + string(name) + ">")
	case isFormatting(tag):
		s.unclosed = append(s.unclosed, tag)
	}
	s.afterBlock = IsBlockName(string(name)) || s.afterBlock && (tag == atom.Meta || tag == atom.Link)
	if !selfClosed {
		s.open[string(name)]++
	}
	s.elements += 1 + len(s.unclosed)/2 + attributes/8
}

// countAttributes is far cheaper than asking the tokenizer, which copies each.
func countAttributes(tag []byte) int {
	count := 0
	for i := 1; i < len(tag); i++ {
		switch c, before := tag[i], tag[i-1]; {
		case before == '=' && (c == '"' || c == '\''):
			i += 1 + bytes.IndexByte(tag[i+1:], c)
		case c > ' ' && c != '>' && (before <= ' ' || before == '/' || before == '"' || before == '\''):
			count++
		}
	}
	return count
}

// end drops an end tag that nothing started: the parser would only join the
// text round it, by copying.
func (s *slimmer) end(tokens *html.Tokenizer) {
	name, _ := tokens.TagName()
	s.inCode, s.inData = false, false
	tag := atom.Lookup(name)
	switch {
	case s.open[string(name)] > 0:
		s.open[string(name)]--
	case tag == atom.P || tag == atom.Br:
		s.elements += 1 + len(s.unclosed)/2 // these two make an element
	case isHeadingName(string(name)):
		s.elements++ // it ends a heading of any rank
	default:
		return
	}
	s.afterBlock = IsBlockName(string(name))
	if i := slices.Index(s.unclosed, tag); i >= 0 {
		s.unclosed = slices.Delete(s.unclosed, i, i+1)
	}
	s.out.WriteString("</")
	s.out.Write(name)
	s.out.WriteByte('>')
}

// isShape knows the parts of drawings, of which a page's icons have thousands.
func isShape(name []byte) bool {
	switch string(name) {
	case "path", "g", "use", "circle", "rect", "polygon", "polyline", "ellipse", "stop", "defs", "symbol":
		return true
	}
	return false
}

func isFormatting(tag atom.Atom) bool {
	switch tag {
	case atom.B, atom.Big, atom.Code, atom.Em, atom.Font, atom.I, atom.Nobr, atom.S, atom.Small, atom.Strike, atom.Strong, atom.Tt, atom.U:
		return true
	}
	return false
}
