// Package jsonscan splits a JSON stream into values small enough to decode.
// Unlike json.Decoder, it can step over a value without holding it, and it
// forgives stray commas and raw line breaks in strings.
package jsonscan

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"

	"readersync/internal/scan/xmlscan"
)

// Callers word these two for the user, as they know what the document is.
const (
	ErrCut    = scanError("the JSON ends too early")
	ErrSyntax = scanError("the JSON is not valid")
)

type scanError string

func (e scanError) Error() string { return string(e) }

// Scanner reads one document, within xmlscan's limits on depth and on one value.
type Scanner struct {
	r     *bufio.Reader
	depth int
	value []byte
}

// New returns a scanner of UTF-8 text.
func New(r io.Reader) *Scanner { return &Scanner{r: bufio.NewReader(r)} }

func (s *Scanner) next() (byte, error) {
	c, err := s.r.ReadByte()
	if err != nil && errors.Is(err, io.EOF) {
		return 0, ErrCut
	}
	return c, err
}

func (s *Scanner) back() {
	_ = s.r.UnreadByte() // It cannot fail after a read.
}

// peek returns the next byte that is not white space or a byte-order mark.
func (s *Scanner) peek() (byte, error) {
	for {
		c, err := s.next()
		if err != nil {
			return 0, err
		}
		if c > ' ' && c < 0x80 {
			s.back()
			return c, nil
		}
	}
}

func (s *Scanner) each(open, end byte, item func() error) error {
	c, err := s.peek()
	if err != nil {
		return err
	}
	if c != open {
		return s.Skip()
	}
	s.depth++
	defer func() { s.depth-- }()
	for _, err = s.next(); err == nil; {
		switch c, err = s.peek(); {
		case err != nil:
		case c == end:
			_, err = s.next()
			return err
		case c == ',':
			_, err = s.next()
		default:
			err = item()
		}
	}
	return err
}

// Array calls item, which must read one value, for each item of an array. It
// steps over a value of any other type.
func (s *Scanner) Array(item func() error) error { return s.each('[', ']', item) }

// Object is as Array, for the members of an object.
func (s *Scanner) Object(member func(key string) error) error {
	return s.each('{', '}', func() error {
		raw, err := s.Raw()
		if err != nil {
			return err
		}
		var key string
		if json.Unmarshal(raw, &key) != nil {
			return ErrSyntax
		}
		c, err := s.peek()
		if err != nil {
			return err
		}
		if c != ':' {
			return ErrSyntax
		}
		_, _ = s.next() // The colon.
		return member(key)
	})
}

// Skip steps over the next value.
func (s *Scanner) Skip() error {
	_, err := s.scan(0)
	return err
}

// Raw returns the next value, which is valid until the next call, or nil if it is too large.
func (s *Scanner) Raw() ([]byte, error) { return s.scan(xmlscan.MaxElement) }

func (s *Scanner) scan(limit int) ([]byte, error) {
	if _, err := s.peek(); err != nil {
		return nil, err
	}
	s.value = s.value[:0]
	size, depth, quoted, escaped := 0, 0, false, false
	for done := false; !done; {
		c, err := s.next()
		switch {
		case err != nil:
			return nil, err
		case escaped:
			escaped = false
		case quoted:
			escaped, quoted = c == '\\', c != '"'
			done = !quoted && depth == 0
		case c == '"':
			quoted = true
		case c == '{', c == '[':
			if depth++; s.depth+depth > xmlscan.MaxDepth {
				return nil, xmlscan.ErrTooDeep
			}
		case depth == 0 && (c == ',' || c == '}' || c == ']'):
			if size == 0 {
				return nil, ErrSyntax
			}
			s.back()
			c, done = ' ', true
		case c == '}', c == ']':
			depth--
			done = depth == 0
		}
		if size++; size <= limit {
			s.keep(c, quoted)
		}
	}
	if size > limit {
		return nil, nil
	}
	return s.value, nil
}

// keep adds a byte to the value, mending what json.Unmarshal would refuse.
func (s *Scanner) keep(c byte, quoted bool) {
	if len(s.value) == cap(s.value) {
		s.value = append(make([]byte, 0, 2*len(s.value)+512), s.value...)
	}
	switch {
	case quoted && c == '\n':
		s.value = append(s.value, `\n`...)
	case quoted:
		s.value = append(s.value, max(c, ' '))
	case c <= ' ':
	case (c == '}' || c == ']') && s.value[len(s.value)-1] == ',':
		s.value[len(s.value)-1] = c
	default:
		s.value = append(s.value, c)
	}
}
