package markup

import (
	"errors"
	"io"
	"slices"
	"strings"

	"readersync/internal/scan/xmlscan"
)

// Reader gives a document as well-formed XML in UTF-8, whatever its encoding
// and its faults. A document that is well-formed keeps its structure.
type Reader struct {
	scanner *xmlscan.Scanner
	piece   xmlscan.Piece
	page    page
	isPage  bool

	queue    []Token // made and not yet given, from next on
	next     int
	depth    int // of the tokens that have been given
	open     []element
	prefixes []string // declared by the open elements
	rooted   bool
	began    bool
	done     bool
	err      error
	// With judges, mended is set once a strict parser would have stopped.
	judges, mended bool
}

type element struct {
	name     string
	prefixes int  // how many were declared outside it
	foreign  bool // not HTML: names keep their case, and none is void
	unclosed bool // it hides its content, and has no end tag
}

// ReadXML reads any XML document.
func ReadXML(r io.Reader) *Reader { return &Reader{scanner: xmlscan.New(r, xmlscan.Options{})} }

// ReadPage reads XHTML or HTML. The result is XHTML with one head and one body.
func ReadPage(r io.Reader) *Reader {
	return &Reader{scanner: xmlscan.New(r, xmlscan.Options{}), isPage: true}
}

// Next returns the next token, which is good until the next call, or nil at the end.
func (r *Reader) Next() *Token {
	for r.next == len(r.queue) {
		if r.done {
			return nil
		}
		r.queue, r.next = r.queue[:0], 0
		r.read()
	}
	t := &r.queue[r.next]
	switch r.next++; t.Kind {
	case StartTag:
		r.depth++
	case EndTag:
		r.depth--
	}
	return t
}

// Err returns the failure of the input that ended the document early, if any.
func (r *Reader) Err() error { return r.err }

func (r *Reader) read() {
	p, from := &r.piece, r.scanner.Offset()
	if err := r.scanner.NextPiece(p); err != nil {
		if r.done = true; !errors.Is(err, io.EOF) {
			r.err = err
		}
		if r.mended = r.mended || len(r.open) > 0; r.isPage {
			r.enterBody()
		}
		r.closeTo(0)
		return
	}
	if r.judges {
		r.mended = r.mended || p.From != from || !r.isStrict(p)
	}
	r.act(p)
}

func (r *Reader) act(p *xmlscan.Piece) {
	isBreak := strings.EqualFold(p.Name.Local, "br")
	switch p.Kind {
	case xmlscan.Start:
		r.readStart(p)
	case xmlscan.End:
		if r.isPage && isBreak && !r.page.inBreak { // Browsers take it for a <br>.
			r.readStart(p)
		} else {
			r.readEnd(p.Name)
		}
	case xmlscan.Text:
		r.readText(p)
	case xmlscan.Comment:
		text := strings.ReplaceAll(strings.ReplaceAll(p.Text, "--", "- -"), "--", "- -")
		if strings.HasSuffix(text, "-") {
			text += " "
		}
		r.emit(Token{Kind: Verbatim, Text: "<!--" + text + "-->"})
	default:
		if text := r.declaration(string(p.Raw)); text != "" {
			r.emit(Token{Kind: Verbatim, Text: text})
		}
	}
	if p.Kind != xmlscan.Text || !IsSpace(p.Text) {
		r.page.inBreak = isBreak && p.Kind == xmlscan.Start
	}
}

func (r *Reader) emit(t Token) { r.queue, r.began = append(r.queue, t), true }

func (r *Reader) readText(p *xmlscan.Piece) {
	if r.isPage && !p.CDATA {
		p.Text = r.endUnclosedAtText(p.Text)
	}
	blank := IsSpace(p.Text) && !p.CDATA
	switch {
	case r.isPage && !r.placeText(p.Text, blank):
	case len(r.open) > 0:
		r.emit(Token{Kind: Chars, Text: p.Text, CDATA: p.CDATA, Code: isCode(r.open[len(r.open)-1].name)})
	case blank && r.began:
		r.emit(Token{Kind: Verbatim, Text: strings.ReplaceAll(p.Text, "\r", "\n")})
	}
}

func (r *Reader) readStart(p *xmlscan.Piece) {
	t := Token{Kind: StartTag, Name: p.Name.String()}
	if r.endUnclosedAtTag(t.Name); r.isQuotedScript(t.Name) {
		r.emit(Token{Kind: Chars, Text: Line(string(p.Raw)), Code: true})
		return
	}
	foreign := !r.isPage || len(r.open) > 0 && r.open[len(r.open)-1].foreign
	if r.isPage {
		t.Name, foreign = r.pageName(p.Name, foreign)
	}
	if !isName(t.Name) {
		return // Its content stays.
	}
	if len(p.Attrs) > 0 {
		t.Attrs = make([]Attr, 0, len(p.Attrs)+1)
	}
	for _, attr := range p.Attrs {
		name := attr.Name.String()
		if !foreign && attr.Name.Prefix == "" {
			name = strings.ToLower(name)
		}
		known := slices.ContainsFunc(t.Attrs, func(a Attr) bool { return a.Name == name })
		if isName(name) && !known && (attr.Value != "" || attr.Name.Prefix != "xmlns") {
			t.Attrs = append(t.Attrs, Attr{name, attr.Value})
		}
	}
	r.mended = r.mended || len(t.Attrs) < len(p.Attrs)
	if r.isPage && !r.placeElement(&t, foreign) || r.rooted && len(r.open) == 0 {
		return
	}
	if len(r.open) == xmlscan.MaxDepth { // Only tags that are never closed nest so deep.
		r.closeTo(len(r.open) - 1)
	}
	t.Empty = foreign && p.Empty || !foreign && isVoid(t.Name)
	r.push(t, foreign)
	if r.isPage && !p.Empty && (hides(t.Name) || !r.page.hasBody && mayStandInHead(t.Name)) {
		r.open[len(r.open)-1].unclosed = !r.scanner.Closes(p.Name)
	}
	if t.Empty || p.Empty && (!r.isPage || len(r.open) > 2) { // A page's outline closes as its content shows.
		r.closeTo(len(r.open) - 1)
		r.queue[len(r.queue)-1].Empty = t.Empty
	}
}

// push opens an element, and declares each prefix of its names that is not declared.
func (r *Reader) push(t Token, foreign bool) {
	r.open, r.rooted = append(r.open, element{name: t.Name, prefixes: len(r.prefixes), foreign: foreign}), true
	for _, attr := range t.Attrs {
		if prefix, found := strings.CutPrefix(attr.Name, "xmlns:"); found && !slices.Contains(r.prefixes, prefix) && len(r.prefixes) < xmlscan.MaxDepth {
			r.prefixes = append(r.prefixes, prefix)
		}
	}
	declare := func(name string) {
		prefix, _, found := strings.Cut(name, ":")
		if found && prefix != "xml" && prefix != "xmlns" && !slices.Contains(r.prefixes, prefix) && t.Attr("xmlns:"+prefix) == "" {
			t.Set("xmlns:"+prefix, usualSpace(prefix))
			r.mended = true
		}
	}
	declare(t.Name)
	for _, attr := range t.Attrs {
		declare(attr.Name)
	}
	r.emit(t)
}

func (r *Reader) readEnd(name xmlscan.Name) {
	whole := name.String()
	if r.isPage {
		if whole, _ = r.pageName(name, false); whole == "body" || whole == "html" {
			r.page.ended = true // They close at the end, so that nothing is lost after them.
			return
		}
	}
	for i := len(r.open) - 1; i >= 0; i-- {
		if strings.EqualFold(r.open[i].name, whole) {
			r.closeTo(i)
			return
		}
	}
}

func (r *Reader) closeTo(depth int) {
	for len(r.open) > depth {
		e := r.open[len(r.open)-1]
		r.open, r.prefixes = r.open[:len(r.open)-1], r.prefixes[:e.prefixes]
		r.emit(Token{Kind: EndTag, Name: e.name})
	}
}

// isName reports whether every XML parser takes a name that the scanner took.
func isName(name string) bool {
	start := true
	colons := 0
	for _, c := range name {
		switch {
		case c == ':' && !start:
			start = true
			colons++
			continue
		case c|0x20 >= 'a' && c|0x20 <= 'z', c == '_', c >= 0x410 && c <= 0x44f, c >= 0x4e00 && c <= 0x9fa5:
		case start || c != '-' && c != '.' && (c < '0' || c > '9'):
			return false
		}
		start = false
	}
	return !start && colons <= 1
}
