// Package xmlscan reads XML as it is really served and typed. It streams,
// repairs what is not well-formed instead of stopping, never opens an external
// entity, and enforces the limits on documents.
package xmlscan

import (
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"

	"readersync/internal/scan/textenc"
)

// Options describe where a document came from.
type Options struct {
	ContentType string
	Base        *url.URL
	// HandTyped also forgives curly and missing quotes, raw quotes inside
	// values, and a tag with no ">".
	HandTyped bool
	// Decoded says that the input has been through Limit and textenc already.
	Decoded bool
}

// Name is an element's or an attribute's name. Space is empty when the prefix
// is undeclared, and Local keeps its case.
type Name struct{ Space, Prefix, Local string }

func (n Name) String() string {
	if n.Prefix == "" {
		return n.Local
	}
	return n.Prefix + ":" + n.Local
}

func (n Name) sameTag(other Name) bool {
	return strings.EqualFold(n.Local, other.Local) && strings.EqualFold(n.Prefix, other.Prefix)
}

// Attr is an attribute, with its references decoded.
type Attr struct {
	Name  Name
	Value string
}

// Kind tells tokens apart.
type Kind int

// The kinds of token. Long text and long comments come in several tokens.
const (
	Start Kind = iota + 1
	End
	Text
	Comment
)

// Token is one piece of a document.
type Token struct {
	Kind  Kind
	Name  Name
	Attrs []Attr
	Text  string
	Line  int
	// From and To are the token's bytes in the decoded stream. They are equal
	// for an End with no tag of its own.
	From, To int64
}

// Repair is a fault in a document's structure that the scanner worked round.
type Repair struct {
	Line int
	What string
}

// Scanner reads one document.
type Scanner struct {
	in        input
	handTyped bool
	started   bool
	truncated bool
	repairs   []Repair

	scopes
	// Ends are owed until only closeTo elements are open; held comes after them.
	closeTo int
	held    Token
	isEmpty bool // The held or last Start closes itself.

	section   section
	text      []byte // Of the last Text or Comment.
	attrs     []Attr
	names     [128]*knownName
	entities  entities
	lookedFar int64 // Bytes spent on looking for the ends of odd values.

	// unused is the end of reusable.
	reusable, unused []Element
}

// New returns a scanner for a document in any encoding.
func New(r io.Reader, o Options) *Scanner {
	if !o.Decoded {
		r = textenc.NewReader(Limit(r), o.ContentType)
	}
	return &Scanner{
		in:        input{r: r, line: 1},
		handTyped: o.HandTyped,
		scopes:    scopes{outer: scope{base: o.Base}, spaces: map[string]string{"xml": xmlSpace}},
	}
}

// Next returns the next token, or io.EOF. Start and End always balance.
func (s *Scanner) Next() (Token, error) {
	var t Token
	err := s.next(&t)
	if err == nil && (t.Kind == Text || t.Kind == Comment) {
		t.Text = string(s.text)
	}
	return t, err
}

func (s *Scanner) skipTo(depth int) error {
	var t Token
	for len(s.open) > depth {
		if err := s.next(&t); err != nil {
			return err
		}
	}
	return nil
}

// Offset returns how much of the decoded stream has been read.
func (s *Scanner) Offset() int64 { return s.in.offset }

// Truncated says whether the input ended inside an element, a tag or a comment.
func (s *Scanner) Truncated() bool { return s.truncated }

// Repairs returns the first few repairs made so far.
func (s *Scanner) Repairs() []Repair { return s.repairs }

func (s *Scanner) repair(line int, format string, name Name) {
	if len(s.repairs) < maxRepairs {
		s.repairs = append(s.repairs, Repair{Line: line, What: fmt.Sprintf(format, name)})
	}
}

// next balances the tags that lex finds. It leaves text in s.text.
func (s *Scanner) next(t *Token) error {
	for {
		if len(s.open) > s.closeTo {
			at, line := s.in.offset, s.in.line
			if s.held.Kind != 0 {
				at, line = s.held.From, s.held.Line
			}
			*t = Token{Kind: End, Name: s.pop(), Line: line, From: at, To: at}
			return nil
		}
		if s.held.Kind != 0 {
			return s.release(t)
		}
		err := s.lex(t)
		switch {
		case errors.Is(err, io.EOF) && len(s.open) > 0:
			s.truncated, s.closeTo = true, 0
		case err != nil:
			return err
		case t.Kind == Start:
			s.held = *t
			s.closeImplied(t.Name)
		case t.Kind == End:
			s.closeNamed(t)
		default:
			return nil
		}
	}
}

// release returns the held tag, now that the Ends before it are out.
func (s *Scanner) release(t *Token) error {
	if s.held.Kind == Start && len(s.open) == MaxDepth {
		return ErrTooDeep
	}
	*t, s.held.Kind = s.held, 0
	if t.Kind == End {
		t.Name = s.pop()
		s.closeTo = len(s.open)
		return nil
	}
	s.push(t)
	if !s.isEmpty {
		s.closeTo = len(s.open)
	}
	return nil
}

// closeImplied ends the open element if the new one cannot be meant as its child.
func (s *Scanner) closeImplied(name Name) {
	if len(s.open) == 0 {
		return
	}
	top := &s.open[len(s.open)-1]
	// Loose HTML may nest, as its container's end closes it, but not up to the limit.
	looseHTML := len(s.open) > MaxDepth/4 && needsNoEnd(top.name.Local)
	sibling := name.sameTag(top.name) && (strings.EqualFold(name.Local, "item") || strings.EqualFold(name.Local, "entry"))
	if looseHTML || sibling {
		s.closeTo--
		s.noteUnclosed(top)
	}
}

func (s *Scanner) closeNamed(end *Token) {
	for i := len(s.open) - 1; i >= 0; i-- {
		if s.open[i].name.sameTag(end.Name) {
			if i < len(s.open)-1 {
				s.noteUnclosed(&s.open[len(s.open)-1])
			}
			s.held, s.closeTo = *end, i+1
			return
		}
	}
	s.repair(end.Line, "</%s> closes nothing", end.Name)
}

func (s *Scanner) noteUnclosed(e *scope) { s.repair(e.line, "<%s> is not closed", e.name) }

func needsNoEnd(local string) bool {
	switch local = strings.ToLower(local); local {
	case "p", "li", "dd", "dt", "td", "th", "tr", "option":
		return true
	}
	return isVoid(local)
}

// isVoid knows the HTML elements that have no content.
func isVoid(local string) bool {
	switch strings.ToLower(local) {
	case "area", "base", "br", "col", "embed", "hr", "img", "input", "link", "meta", "param", "source", "track", "wbr":
		return true
	}
	return false
}
