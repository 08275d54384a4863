package xmlscan

import (
	"bytes"
	"strings"
)

// Closes reports whether the element whose start NextPiece has just given has an end tag.
func (s *Scanner) Closes(name Name) bool {
	return s.closes(0, "<"+name.String(), "</"+name.String())
}

// skipUnclosed passes the start of a comment or a CDATA section that has no
// end, which would otherwise take the rest of the document with it.
func (s *Scanner) skipUnclosed() bool {
	const comment, cdata = "<!--", "<![CDATA["
	var size int
	switch {
	case s.section != noSection || s.in.at(0) != '<' || s.in.at(1) != '!':
	case s.in.has(0, comment) && !s.closes(len(comment), comment, "-->"):
		size = len(comment)
		rest := s.in.peek(size, chunkSize)
		if end := bytes.IndexAny(rest, "<>"); end >= 0 && rest[end] == '>' { // Its end was mistyped.
			size += end + 1
		}
	case s.in.hasFold(0, cdata) && !s.closes(len(cdata), "", "]]>"):
		size = len(cdata)
	}
	s.in.consume(size)
	return size > 0
}

// closes looks a bounded way for a closer that no later opener claims. Long
// searches draw on an allowance that grows with the input, which keeps the time linear.
func (s *Scanner) closes(from int, opener, closer string) bool {
	const near, far = 4 << 10, 2 << 20
	limit := far
	if s.lookedFar > 8*s.in.offset+4*far {
		limit = near
	}
	starts := "<" + strings.TrimPrefix(closer[:1], "<")
	for i, open := from, 1; i < limit; i++ {
		stretch := s.in.peek(i, near)
		if len(stretch) == 0 {
			return false
		}
		skipped := bytes.IndexAny(stretch, starts)
		if skipped < 0 {
			skipped = len(stretch) - 1
		}
		i, s.lookedFar = i+skipped, s.lookedFar+int64(skipped)+1
		switch c := s.in.at(i); {
		case c == int(closer[0]) && s.in.hasFold(i, closer):
			if open--; open == 0 {
				return true
			}
		case c != '<' || opener == "":
		case s.in.has(i, "<![CDATA["): // What looks like a tag there is none.
			opener = ""
		case s.in.hasFold(i, opener):
			if before := s.in.at(max(i-1, 0)); before != '"' && before != '\'' { // Scripts write tags.
				open++
			}
		}
	}
	return false
}
