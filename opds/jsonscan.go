package opds

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"

	"readersync/internal/xmlscan"
)

// maxParts keeps what a value decodes to from being many times its size.
const maxParts = 50_000

var (
	errManyParts = errors.New("an entry has more than the limit of 50,000 values; tell the catalog's owner")
	errCut       = errors.New(warnCut)
	errBadJSON   = errors.New("a page of the catalog is not valid JSON; tell the catalog's owner")
)

// jsonScanner splits a stream into values small enough to decode. Unlike
// json.Decoder, it can step over a value without holding it.
type jsonScanner struct {
	r     *bufio.Reader
	depth int
	value []byte
}

func (s *jsonScanner) next() (byte, error) {
	c, err := s.r.ReadByte()
	if err == io.EOF {
		return 0, errCut
	}
	return c, err
}

func (s *jsonScanner) back() {
	_ = s.r.UnreadByte() // It cannot fail after a read.
}

// peek returns the next byte that is not white space or a byte-order mark.
func (s *jsonScanner) peek() (byte, error) {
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

// each calls item for every item of the array or object that open begins, and
// steps over a value of any other type.
func (s *jsonScanner) each(open, end byte, item func() error) error {
	c, err := s.peek()
	if err != nil {
		return err
	}
	if c != open {
		return s.skip()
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

func (s *jsonScanner) array(item func() error) error { return s.each('[', ']', item) }

func (s *jsonScanner) object(member func(key string) error) error {
	return s.each('{', '}', func() error {
		raw, err := s.raw()
		if err != nil {
			return err
		}
		var key string
		if json.Unmarshal(raw, &key) != nil {
			return errBadJSON
		}
		c, err := s.peek()
		if err != nil {
			return err
		}
		if c != ':' {
			return errBadJSON
		}
		_, _ = s.next() // The colon.
		return member(key)
	})
}

func (s *jsonScanner) skip() error {
	if _, err := s.scan(0); !errors.Is(err, xmlscan.ErrTooLarge) {
		return err
	}
	return nil
}

// raw returns the next value, which is valid until the next call. After
// ErrTooLarge and errManyParts, the scanner can go on.
func (s *jsonScanner) raw() ([]byte, error) { return s.scan(xmlscan.MaxElement) }

func (s *jsonScanner) scan(limit int) ([]byte, error) {
	if _, err := s.peek(); err != nil {
		return nil, err
	}
	s.value = s.value[:0]
	size, parts, depth, quoted, escaped := 0, 0, 0, false, false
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
				return nil, errBadJSON
			}
			s.back()
			c, done = ' ', true
		case c == '}', c == ']':
			depth, parts = depth-1, parts+1
			done = depth == 0
		case c == ',':
			parts++
		}
		if size++; size <= limit {
			s.value = append(s.value, max(c, ' ')) // Servers leave line breaks inside strings.
		}
	}
	switch {
	case size > limit:
		return nil, xmlscan.ErrTooLarge
	case parts > maxParts:
		return nil, errManyParts
	}
	return s.value, nil
}
