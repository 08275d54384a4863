package xmlscan

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"readersync/internal/scan/textenc"
)

const (
	maxReference   = textenc.MaxEntityName + len("&;")
	maxEntities    = 512
	maxEntityValue = 1 << 10
	maxExpansion   = 1 << 20
)

// entities holds the short internal entities that a document declares. Their
// values are never expanded in turn, and all their uses share one allowance,
// so they cannot be made into a bomb. Other references stay as typed.
type entities struct {
	declared map[string]string
	expanded int
}

func (e *entities) declare(declaration []byte) {
	rest, ok := bytes.CutPrefix(declaration, []byte("<!ENTITY"))
	start := bytes.IndexAny(rest, `"'`)
	if !ok || start < 0 || len(rest) > maxEntityValue || len(e.declared) == maxEntities {
		return
	}
	// External and parameter entities have more than a name before the quote.
	words := bytes.Fields(rest[:start])
	value, _, closed := bytes.Cut(rest[start+1:], rest[start:start+1])
	if len(words) != 1 || !closed {
		return
	}
	if e.declared == nil {
		e.declared = map[string]string{}
	}
	e.declared[string(words[0])] = string(new(entities).decode(nil, value))
}

// decode appends raw to out with its references decoded.
func (e *entities) decode(out, raw []byte) []byte {
	for {
		i := bytes.IndexByte(raw, '&')
		if i < 0 {
			return appendClean(out, raw)
		}
		var size int
		out, size = e.reference(appendClean(out, raw[:i]), raw[i:])
		raw = raw[i+size:]
	}
}

// decodeValue also makes spaces of typed line ends and tabs, as XML requires.
func (e *entities) decodeValue(out, raw []byte) []byte {
	for {
		i := bytes.IndexAny(raw, "\t\r\n")
		if i < 0 {
			return e.decode(out, raw)
		}
		out = append(e.decode(out, raw[:i]), ' ')
		if bytes.HasPrefix(raw[i:], []byte("\r\n")) {
			i++
		}
		raw = raw[i+1:]
	}
}

// reference decodes the reference that raw starts with, or copies a bare ampersand.
func (e *entities) reference(out, raw []byte) (_ []byte, size int) {
	name := referenceName(raw)
	size = len(name) + len("&;")
	switch string(name) {
	case "":
		return append(out, '&'), 1
	case "lt":
		return append(out, '<'), size
	case "gt":
		return append(out, '>'), size
	case "amp":
		return append(out, '&'), size
	case "quot":
		return append(out, '"'), size
	}
	if high := number(name); utf16.IsSurrogate(high) {
		// Some generators write the two halves of a UTF-16 pair.
		low := referenceName(raw[size:])
		if c := utf16.DecodeRune(high, number(low)); c != utf8.RuneError {
			return utf8.AppendRune(out, c), size + len(low) + len("&;")
		}
	} else if high == '\r' {
		return append(out, '\r'), size
	}
	if value, ok := e.declared[string(name)]; ok && e.expanded < maxExpansion {
		e.expanded += len(value)
		return append(out, value...), size
	}
	if value, ok := textenc.Entity(string(name)); ok {
		return appendClean(out, []byte(value)), size
	}
	return append(out, '&'), 1
}

func referenceName(raw []byte) []byte {
	if len(raw) == 0 || raw[0] != '&' {
		return nil
	}
	for i, c := range raw[1:min(len(raw), maxReference)] {
		if c == ';' {
			return raw[1 : 1+i]
		}
		if c <= ' ' || c == '&' {
			break
		}
	}
	return nil
}

// number returns the code of a numeric reference, or 0.
func number(name []byte) rune {
	if len(name) < 2 || name[0] != '#' {
		return 0
	}
	digits, hex := strings.CutPrefix(strings.ToLower(string(name[1:])), "x")
	base := 10
	if hex {
		base = 16
	}
	code, _ := strconv.ParseInt(digits, base, 32)
	return rune(code)
}

func isHighSurrogate(raw []byte) bool {
	code := number(referenceName(raw))
	return code >= 0xd800 && code < 0xdc00
}

// appendClean makes every line end LF, and drops the characters that XML forbids.
func appendClean(out, raw []byte) []byte {
	start := 0
	for i := textenc.PrintablePrefix(raw); i < len(raw); i++ {
		c := raw[i]
		if c >= ' ' && c != 0xef || c == '\n' || c == '\t' {
			continue
		}
		size := 1
		if c == 0xef { // U+FFFE and U+FFFF start so.
			if size = 3; i+2 >= len(raw) || raw[i+1] != 0xbf || raw[i+2] < 0xbe {
				continue
			}
		}
		out = append(out, raw[start:i]...)
		start = i + size
		if c == '\r' && (start == len(raw) || raw[start] != '\n') {
			out = append(out, '\n')
		}
	}
	return append(out, raw[start:]...)
}
