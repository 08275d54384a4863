package azw3

import (
	"strings"
	"unicode/utf8"

	"readersync/internal/ebook/markup"
)

// A Kindle lays out a page without reading all of its file. So each file is
// stored as a skeleton, which holds the head and the tags of large elements,
// and then fragments: runs of whole elements, to be put back into the skeleton.
const (
	fragmentSize = 8 << 10
	// A paragraph is split only when it is far larger than a fragment.
	paragraphSize = 4 * fragmentSize
	// One that links may lead to is kept whole for longer, as it may have no child to stand in for it.
	targetSize = 16 * fragmentSize
	pieceSize  = fragmentSize / 4 // of text
)

// cutter writes pages in their natural order, and notes which parts are fragments.
// All else is skeleton.
type cutter struct {
	spool
	files     []file
	fragments []fragment
	// inner leads from a tag in a skeleton to the start of its content.
	inner map[int64]int64

	open []element // from the body inwards
	// inSkeleton is how many of the open elements have their tags there.
	inSkeleton int
	pending    fragment // the one that is being written
	ink        int64    // the end of the last thing that is not white space
	lead       int64    // the start of the text just written, or else the end of the last tag
	afterBlock bool
	inPre      int
	inTable    int
	aids       int64
	buffer     []byte
}

type file struct {
	span
	firstFragment int
}

type fragment struct {
	span
	// aid names the element that it lies in or, with after, the one that it follows.
	aid   int64
	after bool
}

type element struct {
	name       string
	tag        span
	lead, ink  int64 // the cutter's, as the element began
	firstChild int64 // where that starts, if nothing but white space precedes it
	aid        int64 // 0 for none
	hasID      bool
}

func (c *cutter) write(t *markup.Token) {
	c.buffer = t.Append(c.buffer[:0])
	c.put(c.buffer)
}

func (c *cutter) startFile() {
	c.files = append(c.files, file{span{c.at, c.at}, len(c.fragments)})
	c.put([]byte(`<?xml version="1.0" encoding="UTF-8"?>` + "\n"))
}

func (c *cutter) endFile() {
	c.put([]byte("</html>\n"))
	c.files[len(c.files)-1].end = c.at
}

// start writes a start tag in the body, or the body's own, and returns where a link to it should lead.
func (c *cutter) start(t *markup.Token) int64 {
	e := element{name: t.Name, ink: c.ink, hasID: t.Attr("id") != ""}
	if t.Name == "table" {
		c.inTable++
	}
	c.aids++
	parent := c.emptyParent()
	// libmobi follows a link to the next id, and takes one to a fragment's first
	// byte for one to the top of the file. So a first child, which stands in
	// for its parent if that joins the skeleton, gets an id; and a line end comes first.
	if !e.hasID && parent.isTarget() && (markup.IsContainer(parent.name) || markup.IsBlock(t.Name)) {
		t.Set("id", "aid-"+base32(c.aids, 1))
		e.hasID = true
	}
	if e.hasID && c.lead == c.at && len(c.open) > 0 && c.inPre == 0 && (c.afterBlock || markup.IsBlock(t.Name)) {
		c.put([]byte("\n"))
	}
	// Kindles are reported to fail on a large table whose tags have aids.
	if c.inTable == 0 && (e.hasID || !t.Empty && markup.Local(t.Name) == t.Name) {
		e.aid = c.aids
		t.Attrs = append(t.Attrs, markup.Attr{Name: "aid", Value: base32(e.aid, 1)})
	}
	e.lead, e.tag.start = c.lead, c.at
	if parent != nil {
		parent.firstChild = c.at
	}
	c.write(t)
	e.tag.end = c.at
	c.open = append(c.open, e)
	if t.Name == "pre" {
		c.inPre++
	}
	if c.wroteTag(t.Name); len(c.open) == 1 {
		c.inSkeleton, c.pending = 1, fragment{span: span{start: c.at}, aid: e.aid}
		return c.at
	}
	c.fit()
	return e.tag.start
}

// emptyParent returns the innermost element if it holds only white space so far, and is not the body.
func (c *cutter) emptyParent() *element {
	if len(c.open) > 1 && c.ink == c.open[len(c.open)-1].tag.end {
		return &c.open[len(c.open)-1]
	}
	return nil
}

// isTarget reports whether links may lead to an element whose tags may go to the skeleton.
func (e *element) isTarget() bool { return e != nil && e.hasID && e.aid != 0 }

// sizeLimit is the size past which an element's tags go to the skeleton.
func (e *element) sizeLimit() int64 {
	switch {
	case markup.IsContainer(e.name):
		return 0
	case e.isTarget():
		return targetSize
	}
	return paragraphSize
}

func (c *cutter) wroteTag(name string) {
	c.ink, c.lead, c.afterBlock = c.at, c.at, markup.IsBlock(name)
}

// end closes the innermost element.
func (c *cutter) end(empty bool) {
	e := c.open[len(c.open)-1]
	inSkeleton := len(c.open) == c.inSkeleton
	switch {
	case len(c.open) == 1 && len(c.fragments) == c.files[len(c.files)-1].firstFragment: // A link needs a fragment.
		c.put([]byte("\n"))
		c.cut(c.at)
	case inSkeleton && c.ink > c.pending.start:
		c.cut(c.at)
	}
	c.write(&markup.Token{Kind: markup.EndTag, Name: e.name, Empty: empty})
	c.open = c.open[:len(c.open)-1]
	c.wroteTag(e.name)
	switch e.name {
	case "table":
		c.inTable--
	case "pre":
		c.inPre--
	}
	if inSkeleton {
		c.inSkeleton, c.pending = len(c.open), fragment{span: span{start: c.at}, aid: e.aid, after: true}
	}
}

// chars writes text in pieces, between any two of which a fragment may end.
func (c *cutter) chars(text string) {
	if parent := c.emptyParent(); parent.isTarget() && markup.IsContainer(parent.name) && !markup.IsSpace(text) {
		c.start(new(markup.Start("span"))) // a first child to stand in for it
		c.end(false)
	}
	for text != "" {
		size := len(text)
		if size > pieceSize {
			if size = strings.LastIndexByte(text[:pieceSize], ' ') + 1; size < pieceSize/2 {
				for size = pieceSize; size > 1 && !utf8.RuneStart(text[size]); size-- {
				}
			}
		}
		if len(c.open) == c.inSkeleton && c.at+int64(size)-c.pending.start > fragmentSize && c.ink > c.pending.start {
			c.cut(c.at)
		}
		c.lead = c.at
		if c.write(&markup.Token{Kind: markup.Chars, Text: text[:size]}); !markup.IsSpace(text[:size]) {
			c.ink = c.at
		}
		c.fit()
		text = text[size:]
	}
}

// fit ends a fragment that has grown too large before its last element. If that
// element is too large by itself, its tags go to the skeleton.
func (c *cutter) fit() {
	for c.at-c.pending.start > fragmentSize && c.inSkeleton < len(c.open) {
		e := &c.open[c.inSkeleton]
		hasContent := e.ink > c.pending.start
		switch {
		case hasContent && e.lead > c.pending.start:
			c.cut(e.lead)
			continue
		case e.aid == 0, c.at-e.tag.end <= fragmentSize/2, c.at-e.tag.start <= e.sizeLimit():
			return
		case hasContent:
			c.cut(e.tag.start)
		}
		if e.hasID {
			if c.inner == nil {
				c.inner = map[int64]int64{}
			}
			c.inner[e.tag.start] = max(e.firstChild, e.tag.end)
		}
		c.inSkeleton, c.pending = c.inSkeleton+1, fragment{span: span{start: e.tag.end}, aid: e.aid}
	}
}

func (c *cutter) cut(at int64) {
	c.pending.end = at
	c.fragments = append(c.fragments, c.pending)
	c.pending.start = at
}

// base32 writes a number as KF8's links do, in at least so many digits.
func base32(n int64, digits int) string {
	var text [13]byte
	i := len(text)
	for ; n > 0 || len(text)-i < digits; n >>= 5 {
		i--
		text[i] = "0123456789ABCDEFGHIJKLMNOPQRSTUV"[n&31]
	}
	return string(text[i:])
}
