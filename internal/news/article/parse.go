package article

import (
	"bytes"
	"errors"
	"io"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

const (
	// maxElements bounds a tree's memory. The longest encyclopedia pages fit.
	maxElements = 40_000
	// maxDepth bounds recursion, and the work that is repeated at each level.
	maxDepth = 128
	// maxUnclosed bounds the formatting elements left open, all of which an
	// HTML parser copies into each new paragraph.
	maxUnclosed = 8
)

// markup is HTML without the parts that no article needs, and of a size whose
// tree fits in memory.
type markup struct {
	html []byte
	cut  bool // maxElements was reached
}

// slim reads HTML as a stream. The error is r's.
func slim(r io.Reader) (markup, error) {
	s := slimmer{open: map[string]int{}}
	tokens := html.NewTokenizer(r)
	for s.elements <= maxElements {
		switch kind := tokens.Next(); kind {
		case html.ErrorToken:
			if err := tokens.Err(); !errors.Is(err, io.EOF) {
				return markup{}, err
			}
			return markup{html: s.out.Bytes()}, nil
		case html.TextToken:
			s.text(tokens.Raw())
		case html.StartTagToken, html.SelfClosingTagToken:
			s.start(tokens, kind == html.SelfClosingTagToken)
		case html.EndTagToken:
			s.end(tokens)
		}
	}
	return markup{html: s.out.Bytes(), cut: true}, nil
}

type slimmer struct {
	out      bytes.Buffer
	elements int
	unclosed []atom.Atom
	open     map[string]int // start tags not yet ended, by name
	inCode   bool           // a script or a style sheet
	inData   bool           // JSON-LD, which names the author and the date
}

// text escapes "<", so that no tag forms where a token was left out.
func (s *slimmer) text(raw []byte) {
	escape := "&lt;"
	switch {
	case s.inCode:
		return
	case s.inData:
		escape = `\u003c`
	}
	for {
		before, after, found := bytes.Cut(raw, []byte("<"))
		s.out.Write(before)
		if !found {
			return
		}
		s.out.WriteString(escape)
		raw = after
	}
}

func (s *slimmer) start(tokens *html.Tokenizer, selfClosed bool) {
	from := s.out.Len()
	s.out.Write(tokens.Raw())
	name, more := tokens.TagName()
	tag := atom.Lookup(name)
	if selfClosed || tag == atom.Noscript {
		tokens.NextIsNotRawText()
	}
	switch {
	case tag == atom.Script && !selfClosed && bytes.Contains(s.out.Bytes()[from:], []byte("ld+json")):
		s.inData = true
	case tag == atom.Script || tag == atom.Style:
		s.inCode = !selfClosed
		s.out.Truncate(from)
		return
	case string(name) == "path", isFormatting(tag) && len(s.unclosed) == maxUnclosed:
		s.out.Truncate(from)
		return
	case selfClosed && tag != atom.Br && tag != atom.Html && tag != atom.Body:
		// Atom's XHTML means <a/> as an empty element; HTML would leave it open.
		s.out.WriteString("</" + string(name) + ">")
	case isFormatting(tag):
		s.unclosed = append(s.unclosed, tag)
	}
	if !selfClosed {
		s.open[string(name)]++
	}
	attributes := 0
	for ; more; attributes++ {
		_, _, more = tokens.TagAttr()
	}
	s.elements += 1 + len(s.unclosed)/2 + attributes/8
}

// end drops an end tag that nothing started: the parser would only join the
// text round it, by copying.
func (s *slimmer) end(tokens *html.Tokenizer) {
	name, _ := tokens.TagName()
	s.inCode, s.inData = false, false
	tag := atom.Lookup(name)
	switch {
	case s.open[string(name)] > 0:
		s.open[string(name)]--
	case tag == atom.P || tag == atom.Br:
		s.elements += 1 + len(s.unclosed)/2 // these two make an element
	case (&Node{Tag: string(name)}).IsHeading():
		s.elements++ // it ends a heading of any rank
	default:
		return
	}
	if i := slices.Index(s.unclosed, tag); i >= 0 {
		s.unclosed = slices.Delete(s.unclosed, i, i+1)
	}
	s.out.WriteString("</" + string(name) + ">")
}

func isFormatting(tag atom.Atom) bool {
	switch tag {
	case atom.B, atom.Big, atom.Code, atom.Em, atom.Font, atom.I, atom.Nobr, atom.S, atom.Small, atom.Strike, atom.Strong, atom.Tt, atom.U:
		return true
	}
	return false
}

// tree parses the markup. What is nested too deep is read again as a plain run
// of paragraphs, so that no text is lost.
func (m markup) tree() *html.Node {
	for _, source := range []func() []byte{func() []byte { return m.html }, m.flat} {
		root, err := html.ParseWithOptions(bytes.NewReader(source()), html.ParseOptionEnableScripting(false))
		if err == nil && !deeperThan(root, maxDepth) {
			return root
		}
	}
	return &html.Node{Type: html.DocumentNode}
}

// flat keeps only tags that cannot nest.
func (m markup) flat() []byte {
	var out bytes.Buffer
	tokens := html.NewTokenizer(bytes.NewReader(m.html))
	for kind := tokens.Next(); kind != html.ErrorToken; kind = tokens.Next() {
		from := out.Len()
		out.Write(tokens.Raw())
		if kind == html.TextToken {
			continue
		}
		tokens.NextIsNotRawText()
		switch name, _ := tokens.TagName(); string(name) {
		case "img", "br", "hr", "meta", "base", "title", "script", "html":
		default:
			out.Truncate(from)
			if isDivision(string(name)) || (&Node{Tag: string(name)}).IsBlock() {
				out.WriteString("<p>")
			}
		}
	}
	return out.Bytes()
}

func deeperThan(n *html.Node, depth int) bool {
	for child := range n.ChildNodes() {
		if depth == 0 || deeperThan(child, depth-1) {
			return true
		}
	}
	return false
}

func attr(n *html.Node, name string) string {
	for _, a := range n.Attr {
		if a.Key == name {
			return strings.TrimSpace(a.Val)
		}
	}
	return ""
}

// find lists the elements beneath root that have one of these names.
func find(root *html.Node, names ...string) []*html.Node {
	var found []*html.Node
	for n := range root.Descendants() {
		if is(n, names...) {
			found = append(found, n)
		}
	}
	return found
}

func detach(n *html.Node) {
	if n.Parent != nil {
		n.Parent.RemoveChild(n)
	}
}

// baseOf returns what relative links in a document found at location start from.
func baseOf(root *html.Node, location *url.URL) *url.URL {
	for _, n := range find(root, "base") {
		if base := resolve(location, attr(n, "href")); isWeb(base) {
			return base
		}
	}
	return location
}
