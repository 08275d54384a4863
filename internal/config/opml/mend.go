package opml

import (
	"strings"
	"unicode/utf8"
)

// The value before a stray sign in a start tag runs on over it. So such signs
// are noted in a first reading, and the file is read again without them.

// mend replaces a part of the file, but for its line breaks, with one character over and over.
type mend struct {
	from, to int
	with     byte
}

// noteStraySigns finds the colons that stand for equals signs and the marks
// of comments in a start tag at this offset, and reports whether there are any.
func (b *builder) noteStraySigns(node *Node, offset int) bool {
	const longestTyped = 4 << 10 // A longer tag is a program's.
	tag, before := node.raw, len(b.mends)
	for at := 0; at < len(tag) && len(tag) <= longestTyped; at++ {
		switch c := tag[at]; {
		case c == '=':
			at = valueEnd(tag, at+1) - 1
		case c == ':':
			words := strings.TrimRight(tag[:at], blank)
			name := knownName(words[strings.LastIndexAny(words, blank+",")+1:])
			if name == "" || namesAttribute(tag[at+1:]) {
				continue
			}
			b.slip(node.Line+lineBreaks(words), name+` has a colon, which is read as an equals sign; write `+name+`="..."`)
			if strings.HasPrefix(tag[at:], ":=") {
				b.mends = append(b.mends, mend{offset + at, offset + at + 1, ' '})
				continue
			}
			b.mends = append(b.mends, mend{offset + at, offset + at + 1, '='})
			at = valueEnd(tag, at+1) - 1
		case (c == '#' || strings.HasPrefix(tag[at:], "//")) && strings.IndexByte(blank, tag[at-1]) >= 0:
			if end := b.commentEnd(node, offset, at); end > at {
				b.mends, at = append(b.mends, mend{offset + at, offset + end, ' '}), end-1
			}
		}
	}
	return len(b.mends) > before
}

// commentEnd returns the end of what a mark in a tag switches off: the attribute
// after it. In a tag that is marked as a whole, and so still counts, it is only the mark.
func (b *builder) commentEnd(node *Node, offset, at int) int {
	tag := node.raw
	rest := strings.TrimLeft(strings.TrimPrefix(tag[at:], "//"), "# \t")
	if int64(offset) == b.markedTag {
		return len(tag) - len(rest)
	}
	typed, value, assigned := strings.Cut(rest, "=")
	name := knownName(strings.TrimSpace(typed))
	if !assigned || name == "" {
		return at
	}
	b.slip(node.Line+lineBreaks(tag[:at]), name+" is taken as switched off, but OPML has no comments inside a tag; delete the attribute or its mark")
	return valueEnd(tag, len(tag)-len(value))
}

// valueEnd returns the end of the value that begins at or after an offset in a tag.
func valueEnd(tag string, at int) int {
	value := strings.TrimLeft(tag[at:], blank)
	at = len(tag) - len(value)
	opener, size := utf8.DecodeRuneInString(value)
	if end := strings.IndexAny(value[size:], closersOf(opener)); end >= 0 {
		_, closerSize := utf8.DecodeRuneInString(value[size+end:])
		return at + size + end + closerSize
	}
	return at + strings.IndexAny(strings.TrimRight(value, "/>")+" ", blank)
}

// closersOf returns the quotation marks that may end a value that this one begins.
func closersOf(opener rune) string {
	switch opener {
	case '"', '\'':
		return string(opener)
	case '“', '”', '„':
		return `“”"`
	case '‘', '’':
		return "‘’'"
	}
	return ""
}

// namesAttribute reports whether text begins as `name=`, which makes a word and a colon before it a prefix.
func namesAttribute(text string) bool {
	name, _, assigned := strings.Cut(text, "=")
	return assigned && isLocalName(strings.TrimRight(name, blank))
}

func (b *builder) readMended() (*Document, error) {
	text := []byte(b.text)
	for _, m := range b.mends {
		for at := m.from; at < m.to; at++ {
			if text[at] != '\r' && text[at] != '\n' {
				text[at] = m.with
			}
		}
	}
	document, err := parseText(string(text), text, "text/xml; charset=utf-8", b.editable, false)
	if err == nil {
		document.slips = b.doc.slips
	}
	return document, err
}
