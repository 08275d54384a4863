package epub

import (
	"bufio"
	"fmt"
	"strings"
	"unicode/utf8"

	"readersync/internal/ebook/book"
	"readersync/internal/news/article"
)

func writeHead(out *bufio.Writer, page book.Page) {
	put(out, declaration, "<!DOCTYPE html>\n", `<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"`)
	if page.Language != "" {
		put(out, ` lang="`, page.Language, `" xml:lang="`, page.Language, `"`)
	}
	put(out, ` dir="`, page.Direction, `">`, "\n<head><title>", book.Escape(page.Title),
		`</title><link rel="stylesheet" type="text/css" href="style.css"/>`)
	if page.Bleed {
		put(out, "<style>@page { margin: 0; } body { margin: 0; padding: 0; }</style>")
	}
	put(out, "</head>\n", `<body class="`, page.Direction, `" dir="`, page.Direction, `">`)
}

func writePage(out *bufio.Writer, page book.Page, kobo bool) {
	writeHead(out, page)
	if kobo {
		put(out, `<div id="book-columns"><div id="book-inner">`)
	}
	s := serialiser{out: out, kobo: kobo}
	for n := range page.Body {
		s.node(n, "body")
	}
	if kobo {
		put(out, "</div></div>")
	}
	put(out, "</body>\n</html>\n")
}

// serialiser writes XHTML. For Kobo it puts each sentence and picture in a
// numbered span, by which that reader keeps bookmarks and highlights.
type serialiser struct {
	out                *bufio.Writer
	kobo               bool
	paragraph, segment int
	newParagraph       bool // the next span starts one
}

func (s *serialiser) node(n *article.Node, parent string) {
	switch {
	case n.Tag == "":
		s.text(n.Text, parent)
	case s.kobo && n.Tag == "img":
		s.newParagraph = true
		s.span(func() { s.element(n) })
	case s.kobo && n.Tag == "pre":
		(&serialiser{out: s.out}).element(n)
	default:
		s.newParagraph = s.newParagraph || n.Tag == "p" || n.Tag == "ol" || n.Tag == "ul" || n.Tag == "table" || n.IsHeading()
		s.element(n)
	}
}

func (s *serialiser) element(n *article.Node) {
	put(s.out, "<", n.Tag)
	for _, attr := range n.Attrs {
		put(s.out, " ", attr.Name, `="`, book.Escape(attr.Value), `"`)
	}
	if n.Tag == "img" && n.Attr("alt") == "" {
		put(s.out, ` alt=""`)
	}
	if n.IsVoid() {
		put(s.out, "/>")
		return
	}
	put(s.out, ">")
	for _, child := range n.Children {
		s.node(child, n.Tag)
	}
	put(s.out, "</", n.Tag, ">")
	if n.IsBlock() {
		put(s.out, "\n")
	}
}

func (s *serialiser) text(text, parent string) {
	if !s.kobo || parent == "rp" || parent != "p" && strings.TrimSpace(text) == "" {
		put(s.out, book.Escape(text))
		return
	}
	for text != "" {
		end := sentenceEnd(text)
		s.span(func() { put(s.out, book.Escape(text[:end])) })
		text = text[end:]
	}
}

func (s *serialiser) span(content func()) {
	if s.newParagraph || s.paragraph == 0 {
		s.paragraph, s.segment, s.newParagraph = s.paragraph+1, 0, false
	}
	s.segment++
	fmt.Fprintf(s.out, `<span class="koboSpan" id="kobo.%d.%d">`, s.paragraph, s.segment)
	content()
	put(s.out, "</span>")
}

// sentenceEnd returns the length of text's first sentence, which ends after a
// stop, at most one quotation mark or ellipsis, and white space.
func sentenceEnd(text string) int {
	for rest := text; ; {
		stop := strings.IndexAny(rest, ".!?")
		if stop < 0 {
			return len(text)
		}
		rest = rest[stop+1:]
		if r, size := utf8.DecodeRuneInString(rest); strings.ContainsRune(`'"”’“…`, r) {
			rest = rest[size:]
		}
		if next := strings.TrimLeft(rest, " \t\r\n"); len(next) < len(rest) {
			return len(text) - len(next)
		}
	}
}
