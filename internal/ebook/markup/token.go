// Package markup is what a book's text is made of: a stream of tokens that is
// well-formed however untidy its source, and a tree for text that is built here.
package markup

import (
	"iter"
	"slices"
	"strings"
)

// Kind tells tokens apart.
type Kind int

// The kinds of token. Long text comes in several.
const (
	StartTag Kind = iota + 1
	EndTag
	Chars
	// Verbatim is a comment, a declaration or an instruction, with its brackets.
	Verbatim
)

// Token is one piece of a document. Starts and ends always balance.
type Token struct {
	Kind  Kind
	Name  string // with its prefix, if any
	Attrs []Attr
	Text  string
	// Empty marks both tokens of an element that is written as one tag.
	Empty bool
	// Code marks the text of a style sheet or a script, and CDATA that of such a section.
	Code, CDATA bool
}

// Start makes a start tag from a name and pairs of attribute and value.
func Start(name string, pairs ...string) Token {
	t := Token{Kind: StartTag, Name: name, Empty: isVoid(name)}
	for pair := range slices.Chunk(pairs, 2) {
		t.Attrs = append(t.Attrs, Attr{pair[0], pair[1]})
	}
	return t
}

// End makes an end tag.
func End(name string) Token { return Token{Kind: EndTag, Name: name, Empty: isVoid(name)} }

// Local is a name without its prefix.
func Local(name string) string { return name[strings.IndexByte(name, ':')+1:] }

// Is reports whether t starts an element of this local name, in any letter case.
func (t *Token) Is(local string) bool {
	return t.Kind == StartTag && strings.EqualFold(Local(t.Name), local)
}

// Attr returns the value of the attribute with this very name, or "".
func (t *Token) Attr(name string) string { return valueOf(t.Attrs, name) }

func valueOf(attrs []Attr, name string) string {
	for _, attr := range attrs {
		if attr.Name == name {
			return attr.Value
		}
	}
	return ""
}

// LocalAttr is Attr for an attribute with any prefix, in any letter case.
func (t *Token) LocalAttr(local string) string {
	for _, attr := range t.Attrs {
		if strings.EqualFold(Local(attr.Name), local) && !strings.HasPrefix(attr.Name, "xmlns:") {
			return attr.Value
		}
	}
	return ""
}

// Set gives an attribute a value, in its place if it has one.
func (t *Token) Set(name, value string) {
	for i := range t.Attrs {
		if t.Attrs[i].Name == name {
			t.Attrs[i].Value = value
			return
		}
	}
	t.Attrs = append(t.Attrs, Attr{name, value})
}

// Remove takes an attribute away.
func (t *Token) Remove(name string) {
	t.Attrs = slices.DeleteFunc(t.Attrs, func(attr Attr) bool { return attr.Name == name })
}

// Append adds t to out as XML.
func (t *Token) Append(out []byte) []byte {
	switch {
	case t.Kind == StartTag:
		out = append(append(out, '<'), t.Name...)
		for _, attr := range t.Attrs {
			out = append(append(append(out, ' '), attr.Name...), `="`...)
			out = append(appendEscaped(out, attr.Value, true), '"')
		}
		if t.Empty {
			out = append(out, '/')
		}
		return append(out, '>')
	case t.Kind == EndTag && t.Empty:
		return out
	case t.Kind == EndTag:
		return append(append(append(out, "</"...), t.Name...), '>')
	case t.CDATA:
		return append(append(append(out, "<![CDATA["...), t.Text...), "]]>"...)
	// A reader that parses a page as HTML would not decode "&gt;" in a selector.
	case t.Kind == Verbatim, t.Code && !strings.ContainsAny(t.Text, "<&") && !strings.Contains(t.Text, "]>"):
		return append(out, t.Text...)
	}
	return appendEscaped(out, t.Text, false)
}

func appendEscaped(out []byte, text string, quoted bool) []byte {
	from := 0
	for i := range len(text) {
		var entity string
		switch c := text[i]; {
		case c > '>':
			continue
		case c == '&':
			entity = "&amp;"
		case c == '<':
			entity = "&lt;"
		case c == '>':
			entity = "&gt;"
		case c == '"' && quoted:
			entity = "&quot;"
		default:
			continue
		}
		out, from = append(append(out, text[from:i]...), entity...), i+1
	}
	return append(out, text[from:]...)
}

// Escape makes text safe in XML and HTML, and in a quoted attribute.
func Escape(text string) string { return string(appendEscaped(nil, text, true)) }

// IsSpace reports whether text is nothing but the white space of markup.
func IsSpace(text string) bool {
	for i := range len(text) {
		if text[i] > ' ' {
			return false
		}
	}
	return true
}

// Line puts text on one line, without the characters that XML forbids.
func Line(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\ufffd"), func(r rune) bool {
		return r <= ' ' || r == 0xfffe || r == 0xffff
	}), " ")
}

// HasWord reports whether a list such as a class attribute holds word.
func HasWord(list, word string) bool {
	for each := range strings.FieldsSeq(list) {
		if strings.EqualFold(each, word) {
			return true
		}
	}
	return false
}

// Tokens yields a tree as tokens.
func (n *Node) Tokens() iter.Seq[Token] {
	return func(yield func(Token) bool) { n.tokens(yield) }
}

func (n *Node) tokens(yield func(Token) bool) bool {
	if n.Tag == "" {
		return yield(Token{Kind: Chars, Text: n.Text})
	}
	if !yield(Token{Kind: StartTag, Name: n.Tag, Attrs: slices.Clip(n.Attrs), Empty: n.IsVoid()}) {
		return false
	}
	for _, child := range n.Children {
		if !child.tokens(yield) {
			return false
		}
	}
	return yield(End(n.Tag))
}
