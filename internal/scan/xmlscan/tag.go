package xmlscan

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"readersync/internal/limits"
)

// lexStartTag reads a start tag. What turns out not to be one, such as
// "<3" or "<ann@example.org>", is text.
func (s *Scanner) lexStartTag(t *Token) int {
	start := 1
	if s.handTyped {
		start = s.in.skipSpace(start)
	}
	i := s.in.skipName(start)
	switch c := s.in.at(i); {
	case c < 0:
		return s.endInMarkup(t)
	case i == start, c != '>' && s.in.skipSpace(i) == i && s.tagEnd(i) < 0:
		return s.asText(t, 1)
	}
	t.Kind, t.Name = Start, s.name(start, i)
	s.attrs = s.attrs[:0]
	for {
		last := i
		i = s.in.skipSpace(i)
		end := s.tagEnd(i)
		switch c := s.in.at(i); {
		case c < 0:
			return s.endInMarkup(t)
		case c == '<' && !s.handTyped:
			return s.asText(t, i)
		case c == '<':
			s.repair(t.Line, `<%s> has no closing ">"`, t.Name)
			i, end = last-1, last
			fallthrough
		case end >= 0:
			s.isEmpty = s.in.at(i) == '/'
			if len(s.attrs) > 0 {
				t.Attrs = slices.Clone(s.attrs)
			}
			return end
		}
		if i = s.lexAttribute(t, i); i < 0 {
			return s.endInMarkup(t)
		}
	}
}

// tagEnd returns the offset after the ">" or "/>" at i, or -1.
func (s *Scanner) tagEnd(i int) int {
	if s.in.at(i) == '/' {
		i = s.in.skipSpace(i + 1)
	}
	if s.in.at(i) == '>' {
		return i + 1
	}
	return -1
}

// lexAttribute returns the offset after the attribute or the stray byte at i,
// or -1 if the input ends first.
func (s *Scanner) lexAttribute(t *Token, i int) int {
	nameEnd := s.in.skipName(i)
	if nameEnd == i {
		if startsName(s.in.at(i)) { // It is too long, and must not be measured again at each byte.
			return i + maxName
		}
		return i + 1
	}
	value := span{nameEnd, nameEnd, nameEnd}
	if equals := s.in.skipSpace(nameEnd); s.in.at(equals) == '=' {
		if value = s.findValue(t, s.in.skipSpace(equals+1)); value.next < 0 {
			return -1
		}
	}
	if len(s.attrs) == maxAttributes {
		s.repair(t.Line, "<%s> has more than "+limits.Count(maxAttributes, "attributes"), t.Name)
		return value.next
	}
	s.text = s.entities.decodeValue(s.text[:0], s.in.window[value.from:value.to])
	s.attrs = append(s.attrs, Attr{Name: s.name(i, nameEnd), Value: string(s.text)})
	return value.next
}

func isLetter(c int) bool { return c|0x20 >= 'a' && c|0x20 <= 'z' }

// span is where a value lies, and where its tag goes on (-1: nowhere).
type span struct{ from, to, next int }

func (s *Scanner) findValue(t *Token, i int) span {
	quote, size := s.quoteAt(i)
	if size == 0 {
		return s.unquotedValue(i)
	}
	from := i + size
	if size > 1 {
		if value, ok := s.oddValue(t, from, quote); ok {
			return value
		}
	}
	stop := s.in.find(from, quote, '<')
	if stop < 0 && (size == 1 && !s.handTyped || len(s.in.window) >= MaxElement) {
		return span{next: -1}
	}
	closed := stop >= 0 && size == 1 && s.in.at(stop) != '<'
	if closed && (!s.handTyped || s.endsValue(stop+1) && !opensCurlyValue(s.in.window[from:stop])) {
		return span{from, stop, stop + 1}
	}
	if stop < 0 {
		stop = len(s.in.window)
	}
	if end := bytes.IndexByte(s.in.window[from:stop], '>'); end >= 0 && !s.handTyped {
		return s.unclosedValue(t, from, from+end)
	}
	if value, ok := s.oddValue(t, from, quote); ok {
		return value
	}
	if closed {
		return span{from, stop, stop + 1}
	}
	return span{from, stop, stop}
}

func opensCurlyValue(value []byte) bool {
	return bytes.Contains(value, []byte("=“")) || bytes.Contains(value, []byte("=”"))
}

// quoteAt returns the straight form and the size of the quotation mark at i.
func (s *Scanner) quoteAt(i int) (quote byte, size int) {
	c := s.in.at(i)
	if c == '"' || c == '\'' {
		return byte(c), 1
	}
	if s.handTyped && (c == 0xc2 || c == 0xe2) {
		switch mark, size := utf8.DecodeRune(s.in.peek(i, utf8.UTFMax)); mark {
		case '“', '”', '„', '‟', '″', '«', '»':
			return '"', size
		case '‘', '’', '‚':
			return '\'', size
		}
	}
	return 0, 0
}

// endsValue says whether what follows a quotation mark is the rest of a tag.
func (s *Scanner) endsValue(i int) bool {
	if c := s.in.at(i); c == ',' || c == ';' {
		i++
	}
	next := s.in.skipSpace(i)
	s.lookedFar += int64(next - i)
	return s.tagEnd(next) >= 0 || s.startsAttribute(next) || s.in.at(next) < 0 || s.in.at(next) == '<' && next > i
}

func (s *Scanner) startsAttribute(i int) bool {
	end := s.in.skipName(i)
	return end > i && s.in.at(s.in.skipSpace(end)) == '='
}

// oddValue finds the end of a value that holds raw quotes or tags, or whose
// closing quote is curly or missing. Fruitless searches draw on an allowance
// that grows with the input, which keeps the time linear.
func (s *Scanner) oddValue(t *Token, from int, quote byte) (span, bool) {
	inTag, word := false, -1
	for i := from; s.lookedFar < 2*(s.in.offset+int64(from))+1<<20; i++ {
		s.lookedFar++
		switch c := s.in.at(i); {
		case c < 0, i-from > chunkSize:
			return span{}, false
		case c == '<':
			inTag = isLetter(s.in.at(i+1)) || s.in.at(i+1) == '/'
		case c == '>' && inTag:
			inTag = false
		case inTag:
		case c == '>' && s.in.at(s.in.skipSpace(i+1)) == '<':
			return s.unclosedValue(t, from, i), true
		case c <= ' ':
			word = i
		default:
			mark, size := s.quoteAt(i)
			if mark != quote {
				continue
			}
			if word >= 0 && s.in.skipName(word+1) == i-1 && s.in.at(i-1) == '=' && s.tagEnd(i+size) < 0 && s.in.skipSpace(i+size) == i+size {
				return s.unclosedValue(t, from, word), true
			}
			if s.endsValue(i + size) {
				s.lookedFar -= int64(i - from)
				return span{from, i, i + size}, true
			}
		}
	}
	return span{}, false
}

func (s *Scanner) unclosedValue(t *Token, from, to int) span {
	s.repair(t.Line, "a value in <%s> has no closing quote", t.Name)
	if s.in.at(to) == '>' && to > from && s.in.at(to-1) == '/' {
		to--
	}
	return span{from, to, to}
}

// unquotedValue ends at white space, or when typed by hand at the next attribute.
func (s *Scanner) unquotedValue(from int) span {
	for i := from; ; {
		next := s.in.skipSpace(i)
		c := s.in.at(next)
		if c < 0 || c == '<' || c == '>' || s.in.has(next, "/>") || next > i && (!s.handTyped || s.startsAttribute(next) || s.tagEnd(next) >= 0) {
			return span{from, i, i}
		}
		i = next + 1
	}
}
