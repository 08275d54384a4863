package xmlscan

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"

	"readersync/internal/limits"
)

// section is a construct that may be longer than the window.
type section int

const (
	noSection section = iota
	inCDATA
	inComment
)

// lex finds the next tag, text or comment, with no regard to nesting.
func (s *Scanner) lex(t *Token) error {
	if !s.started {
		s.started = true
		s.skipJunk()
	}
	for {
		if _, err := s.lexOne(t); err != nil || t.Kind != 0 {
			return err
		}
	}
}

// lexOne leaves t without a kind for a declaration or an instruction. The
// bytes that it returns are good until the next call.
func (s *Scanner) lexOne(t *Token) (raw []byte, err error) {
	*t = Token{Line: s.in.line, From: s.in.offset}
	s.text = s.text[:0]
	var size int
	switch first := s.in.at(0); {
	case first < 0:
		s.truncated = s.truncated || s.section != noSection && errors.Is(s.in.err, io.EOF)
		return nil, s.in.err
	case s.section != noSection:
		size = s.lexSection(t, 0)
	case first != '<':
		size = s.lexText(t)
	default:
		size = s.lexMarkup(t)
	}
	raw = s.in.window[:size]
	s.in.consume(size)
	t.To = s.in.offset
	return raw, nil
}

// skipJunk drops what a server printed before the declaration, such as a
// script's warnings, whose HTML tags would pass for the root.
func (s *Scanner) skipJunk() {
	junk, _, found := bytes.Cut(s.in.peek(0, chunkSize/2), []byte("<?xml "))
	if !found {
		return
	}
	lower := bytes.ToLower(junk)
	for _, start := range [...]string{"<rss", "<feed", "<entry", "<rdf:", "<opml", "<outline", "<channel", "<![cdata[", "<!--"} {
		if bytes.Contains(lower, []byte(start)) {
			return
		}
	}
	s.in.consume(len(junk))
}

func (s *Scanner) lexText(t *Token) int {
	raw := s.in.peek(0, chunkSize)
	if end := bytes.IndexByte(raw, '<'); end >= 0 {
		raw = raw[:end]
	} else if len(raw) == chunkSize {
		raw = raw[:chunkEnd(raw)]
	}
	return s.asText(t, len(raw))
}

func (s *Scanner) asText(t *Token, size int) int {
	t.Kind, t.Name, t.Attrs = Text, Name{}, nil
	s.text = s.entities.decode(s.text[:0], s.in.window[:size])
	return size
}

// chunkEnd picks a place near the end of a full chunk that splits no
// character, line end, reference, pair of references or closing delimiter.
func chunkEnd(raw []byte) int {
	end := len(raw) - len("]]>")
	const reach = 2 * maxReference
	if i := bytes.LastIndexByte(raw[end-reach:end], '&'); i >= 0 {
		end += i - reach
		if j := bytes.LastIndexByte(raw[end-maxReference:end], '&'); j >= 0 && isHighSurrogate(raw[end-maxReference+j:end]) {
			end += j - maxReference
		}
	}
	for !utf8.RuneStart(raw[end]) {
		end--
	}
	if raw[end-1] == '\r' && raw[end] == '\n' {
		end--
	}
	return end
}

// lexSection reads the next piece of a CDATA section or a comment, from offset start.
func (s *Scanner) lexSection(t *Token, start int) int {
	closer := "]]>"
	if t.Kind = Text; s.section == inComment {
		t.Kind, closer = Comment, "-->"
	}
	raw := s.in.peek(start, chunkSize)
	size := len(raw)
	if end := bytes.Index(raw, []byte(closer)); end >= 0 {
		raw, size, s.section = raw[:end], end+len(closer), noSection
	} else if size == chunkSize {
		size = chunkEnd(raw)
		raw = raw[:size]
	}
	s.text = appendClean(s.text, raw)
	return start + size
}

// lexMarkup leaves t without a kind for markup that gives no token.
func (s *Scanner) lexMarkup(t *Token) int {
	switch s.in.at(1) {
	case '/':
		return s.lexEndTag(t)
	case '?':
		return s.skipInstruction(t)
	case '!':
		return s.lexDeclaration(t)
	}
	return s.lexStartTag(t)
}

func (s *Scanner) lexDeclaration(t *Token) int {
	switch {
	case s.in.has(0, "<!--"):
		s.section = inComment
		return s.lexSection(t, len("<!--"))
	case s.in.hasFold(0, "<![CDATA["):
		s.section = inCDATA
		return s.lexSection(t, len("<![CDATA["))
	}
	if s.in.skipName(2) == 2 && s.in.at(2) != '[' && s.in.at(2) >= 0 {
		return s.asText(t, 1)
	}
	// A DOCTYPE ends at the first declaration inside it, and those come one by one.
	for i := 2; ; i++ {
		switch c := s.in.at(i); c {
		case -1:
			return s.endInMarkup(t)
		case '"', '\'':
			if i = s.in.find(i+1, byte(c), '<'); i < 0 {
				return s.endInMarkup(t)
			}
			if s.in.at(i) == '<' {
				return i
			}
		case '<':
			return i
		case '>':
			if len(s.open) == 0 {
				s.entities.declare(s.in.window[:i])
			}
			return i + 1
		}
	}
}

func (s *Scanner) skipInstruction(t *Token) int {
	end := s.in.find(1, '>', '<')
	switch {
	case end < 0:
		return s.endInMarkup(t)
	case s.in.skipName(2) == 2:
		return s.asText(t, 1)
	case s.in.at(end) == '<':
		return end
	}
	return end + 1
}

// endInMarkup deals with markup that has no end. At the input's end it is
// dropped; one past the size limit becomes text, which Element will refuse.
func (s *Scanner) endInMarkup(t *Token) int {
	if len(s.in.window) >= MaxElement {
		s.repair(t.Line, "a tag is larger than "+limits.Text(MaxElement)+"%s", Name{})
		return s.asText(t, chunkEnd(s.in.window))
	}
	t.Kind = 0
	s.truncated = s.truncated || errors.Is(s.in.err, io.EOF)
	return len(s.in.window)
}

func (s *Scanner) lexEndTag(t *Token) int {
	start := len("</")
	if s.handTyped {
		start = s.in.skipSpace(start)
	}
	nameEnd := s.in.skipName(start)
	end := s.in.skipSpace(nameEnd)
	switch c := s.in.at(end); {
	case c < 0:
		return s.endInMarkup(t)
	case nameEnd == start, c != '>' && c != '<':
		return s.asText(t, 1)
	case c == '>':
		end++
	default:
		end = nameEnd
	}
	t.Kind, t.Name = End, s.name(start, nameEnd)
	return end
}

type knownName struct {
	whole string
	Name
}

// name reuses the strings of names seen lately.
func (s *Scanner) name(from, to int) Name {
	raw := s.in.window[from:to]
	var hash uint
	for _, c := range raw {
		hash = 31*hash + uint(c)
	}
	slot := &s.names[hash%uint(len(s.names))]
	if *slot == nil || (*slot).whole != string(raw) {
		whole := string(raw)
		*slot = &knownName{whole, Name{Local: whole}}
		if prefix, local, _ := strings.Cut(whole, ":"); local != "" {
			(*slot).Name = Name{Prefix: prefix, Local: local}
		}
	}
	return (*slot).Name
}
