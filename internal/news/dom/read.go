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
)

// Markup is HTML without the parts that no article needs, and of a size whose
// tree fits in memory.
type Markup struct {
	html []byte
	Cut  bool // MaxElements was reached
}

// Read reads HTML as a stream. The error is r's.
func Read(r io.Reader) (Markup, error) {
	s := slimmer{open: map[string]int{}}
	tokens := html.NewTokenizer(r)
	for s.elements <= MaxElements {
		switch kind := tokens.Next(); kind {
		case html.ErrorToken:
			if err := tokens.Err(); !errors.Is(err, io.EOF) {
				return Markup{}, err
			}
			return Markup{html: s.out.Bytes()}, nil
		case html.TextToken:
			s.text(tokens.Raw())
		case html.StartTagToken, html.SelfClosingTagToken:
			s.start(tokens, kind == html.SelfClosingTagToken)
		case html.EndTagToken:
			s.end(tokens)
		}
	}
	return Markup{html: s.out.Bytes(), Cut: true}, nil
}

// IsBinary reports whether what was read was no text at all.
func (m Markup) IsBinary() bool { return bytes.IndexByte(m.html[:min(len(m.html), 512)], 0) >= 0 }

type slimmer struct {
	out      bytes.Buffer
	elements int
	unclosed []atom.Atom
	open     map[string]int // start tags not yet ended, by name
	inCode   bool           // a script or a style sheet
	inData   bool           // JSON-LD, which describes the article
}

// text escapes "<", so that no tag forms where a token was left out.
func (s *slimmer) text(raw []byte) {
	escape := "&lt;"
	switch {
	case s.inCode:
		return
	case s.inData:
		escape = `\u003c`
	}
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
	name, more := tokens.TagName()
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
	case string(name) == "path", isFormatting(tag) && len(s.unclosed) == maxUnclosed:
		s.out.Truncate(from)
		return
	case selfClosed && tag != atom.Br && tag != atom.Html && tag != atom.Body:
		// Atom's XHTML means <a/> as an empty element; HTML would leave it open.
		s.out.WriteString("</" + string(name) + ">")
	case isFormatting(tag):
		s.unclosed = append(s.unclosed, tag)
	}
	if !selfClosed {
		s.open[string(name)]++
	}
	attributes := 0
	for ; more; attributes++ {
		_, _, more = tokens.TagAttr()
	}
	s.elements += 1 + len(s.unclosed)/2 + attributes/8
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
	if i := slices.Index(s.unclosed, tag); i >= 0 {
		s.unclosed = slices.Delete(s.unclosed, i, i+1)
	}
	s.out.WriteString("</" + string(name) + ">")
}

func isFormatting(tag atom.Atom) bool {
	switch tag {
	case atom.B, atom.Big, atom.Code, atom.Em, atom.Font, atom.I, atom.Nobr, atom.S, atom.Small, atom.Strike, atom.Strong, atom.Tt, atom.U:
		return true
	}
	return false
}
