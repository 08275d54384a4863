package epub

import (
	"bufio"
	"strconv"
	"strings"
	"unicode/utf8"

	"readersync/internal/ebook/markup"
)

const spanClass = "koboSpan"

// pageWriter writes a page's tokens. For Kobo it puts each sentence and picture
// in a numbered span, by which that reader keeps bookmarks and highlights, and
// the body in the two divs that it lays out as columns.
type pageWriter struct {
	out            *bufio.Writer
	spans, columns bool

	open               []string // elements from the body inwards
	plainFrom          int      // the depth of the element whose content gets no spans, or 0
	paragraph, segment int
	newParagraph       bool // the next span starts one
	inSentence         bool
}

// token leaves errors for the writer's Flush to report.
func (w *pageWriter) token(t *markup.Token) {
	switch {
	case !w.spans, len(w.open) == 0 && t.Name != "body":
		w.write(t)
	case t.Kind == markup.Chars:
		w.text(t)
	case t.Kind == markup.StartTag:
		w.start(t)
	case t.Kind == markup.EndTag:
		w.end(t)
	default:
		w.write(t)
	}
}

func (w *pageWriter) write(t *markup.Token) { _, _ = w.out.Write(t.Append(w.out.AvailableBuffer())) }

func isPicture(name string) bool { return name == "img" || name == "picture" }

func (w *pageWriter) start(t *markup.Token) {
	w.endSentence()
	w.open = append(w.open, t.Name)
	if w.plainFrom == 0 {
		switch name := markup.Local(t.Name); name {
		case "img", "picture":
			w.newParagraph, w.plainFrom = true, len(w.open)
			w.startSpan()
		case "script", "style", "pre", "audio", "video", "svg", "math",
			"rp", "select", "option", "textarea", "title", "iframe", "time": // These may hold only text.
			if name != "time" || t.Attr("datetime") == "" {
				w.plainFrom = len(w.open)
			}
		case "p", "ol", "ul", "table", "h1", "h2", "h3", "h4", "h5", "h6":
			w.newParagraph = true
		}
	}
	w.write(t)
	if len(w.open) == 1 && w.columns {
		put(w.out, `<div id="book-columns"><div id="book-inner">`)
	}
}

func (w *pageWriter) end(t *markup.Token) {
	w.endSentence()
	if len(w.open) == 1 && w.columns {
		put(w.out, "</div></div>")
	}
	w.write(t)
	if w.plainFrom == len(w.open) {
		if w.plainFrom = 0; isPicture(markup.Local(t.Name)) {
			put(w.out, "</span>")
		}
	}
	w.open = w.open[:len(w.open)-1]
}

// text leaves its last sentence open, as the next token may go on with it.
func (w *pageWriter) text(t *markup.Token) {
	if w.plainFrom > 0 || !w.inSentence && w.open[len(w.open)-1] != "p" && markup.IsSpace(t.Text) {
		w.write(t)
		return
	}
	for rest := t.Text; rest != ""; {
		if !w.inSentence {
			w.startSpan()
			w.inSentence = true
		}
		end, whole := sentenceEnd(rest)
		w.write(&markup.Token{Kind: markup.Chars, Text: rest[:end]})
		if rest = rest[end:]; whole {
			w.endSentence()
		}
	}
}

func (w *pageWriter) startSpan() {
	if w.newParagraph || w.paragraph == 0 {
		w.paragraph, w.segment, w.newParagraph = w.paragraph+1, 0, false
	}
	w.segment++
	put(w.out, `<span class="`+spanClass+`" id="kobo.`, strconv.Itoa(w.paragraph), ".", strconv.Itoa(w.segment), `">`)
}

func (w *pageWriter) endSentence() {
	if w.inSentence {
		put(w.out, "</span>")
		w.inSentence = false
	}
}

// sentenceEnd returns the length of text's first sentence, which is whole after
// a stop, at most one quotation mark or ellipsis, and white space.
func sentenceEnd(text string) (length int, whole bool) {
	for rest := text; ; {
		stop := strings.IndexAny(rest, ".!?")
		if stop < 0 {
			return len(text), false
		}
		rest = rest[stop+1:]
		if r, size := utf8.DecodeRuneInString(rest); strings.ContainsRune(`'"”’“…`, r) {
			rest = rest[size:]
		}
		if next := strings.TrimLeft(rest, " \t\r\n"); len(next) < len(rest) {
			return len(text) - len(next), true
		}
	}
}
