package fb2

import (
	"bufio"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/epub"
	"readersync/internal/ebook/markup"
)

// pageSize is how much text a page takes before the next block starts another:
// readers are slow to open a long one.
const pageSize = 120 << 10

// textWriter writes the bodies as pages. A trial writes nothing, but starts the same pages.
type textWriter struct {
	*converter
	in    *markup.Reader
	trial bool

	out    *bufio.Writer // nil between pages, and in a trial
	page   int32
	inPage bool
	size   int // of the page's text
	open   int // elements in the page's body
	titles int
	line   *markup.LineBuilder // the title that is being read
}

// context is what an element may hold, and where in the book it lies.
type context struct {
	parent  string // the XHTML element's name, or "" in a page's body
	inline  bool
	inLink  bool
	inTitle bool
	inNotes bool
	// depth counts the sections around it, and listed those that are in the contents.
	depth, listed int
	// note is the note whose link back is yet to be written.
	note **place
}

func (w *textWriter) body(t *markup.Token) {
	name := strings.ToLower(t.Attr("name"))
	c := context{inNotes: w.page > 0 && slices.ContainsFunc([]string{"note", "comment", "примеч", "приміт", "сноск", "коммент"},
		func(stem string) bool { return strings.Contains(name, stem) })}
	w.content(c)
	w.endPage()
}

func (w *textWriter) startPage() {
	if w.inPage {
		return
	}
	w.page, w.inPage, w.size = w.page+1, true, 0
	if !w.trial {
		w.Spine = append(w.Spine, pageName(w.page))
		w.out = w.builder.CreatePage(pageName(w.page))
		epub.WriteHead(w.out, book.Page{Title: w.Title, Language: w.Language, Direction: w.Direction}, "")
		w.put(markup.Start("body"))
	}
}

func (w *textWriter) endPage() {
	w.put(markup.Token{Kind: markup.Verbatim, Text: "</body></html>\n"})
	w.out, w.inPage = nil, false
}

// put leaves errors for the builder to report.
func (w *textWriter) put(t markup.Token) {
	if w.out != nil {
		_, _ = w.out.Write(t.Append(w.out.AvailableBuffer()))
	}
}

func (w *textWriter) chars(text string) {
	if !w.inPage && markup.IsSpace(text) {
		return
	}
	w.startPage()
	t := markup.Token{Kind: markup.Chars, Text: text}
	if w.line != nil {
		w.line.Add(&t)
	}
	w.put(t)
	w.size += len(strings.TrimSpace(text))
}

// wrap writes tag around what inside writes.
func (w *textWriter) wrap(tag markup.Token, inside func()) {
	w.put(tag)
	w.open++
	inside()
	w.open--
	w.put(markup.End(tag.Name))
}

// content writes the rest of the element whose start was just read.
func (w *textWriter) content(c context) {
	for t := w.in.Next(); t != nil && t.Kind != markup.EndTag; t = w.in.Next() {
		if w.token(t, c) {
			c.listed++
		}
	}
}

// token reports whether it was a title that the contents list.
func (w *textWriter) token(t *markup.Token, c context) (listed bool) {
	switch implied := impliedByTable(t, c.parent); {
	case implied != "":
		c.parent = implied
		w.wrap(markup.Start(implied), func() { w.token(t, c) })
	case t.Kind == markup.Chars:
		w.chars(t.Text)
	case t.Kind == markup.StartTag:
		if w.open == 0 && w.size > pageSize {
			w.endPage()
		}
		return w.element(t, c)
	}
	return false
}

func (w *textWriter) element(t *markup.Token, c context) (listed bool) {
	switch name := strings.ToLower(markup.Local(t.Name)); {
	case name == "section" && !c.inline:
		w.section(t, c)
	case name == "title" && !c.inline && c.parent == "":
		return w.title(c) && (c.depth > 0 || c.inNotes)
	case name == "image":
		w.image(t, c)
	case name == "binary": // The body was not closed.
		if id := t.Attr("id"); w.trial {
			w.readPicture(w.in, id)
		} else {
			w.in.Skip()
		}
	default:
		w.startPage()
		w.plain(name, t, c)
	}
	return false
}

// section has no element of its own, so that a page may end anywhere in it. A note has one.
func (w *textWriter) section(t *markup.Token, c context) {
	if c.depth++; !c.inNotes && c.depth <= 2 && w.open == 0 && w.size > 0 {
		w.endPage()
	}
	w.startPage()
	tag := markup.Start("div")
	target := w.anchor(&tag, t)
	switch {
	case c.inNotes && t.Attr("id") != "":
		tag.Set("class", "note")
		tag.Set("epub:type", "footnote")
		c.parent, c.note = "div", &target
		w.wrap(tag, func() { w.content(c) })
		return
	case target != nil:
		w.wrap(tag, func() {})
	}
	w.content(c)
}

func (w *textWriter) title(c context) (listed bool) {
	w.startPage()
	w.titles++
	tag := markup.Start("h"+strconv.Itoa(min(c.depth+1, 6)), "id", "title-"+strconv.Itoa(w.titles))
	c.parent, c.inline, c.inTitle, w.line = tag.Name, true, true, &markup.LineBuilder{}
	w.wrap(tag, func() { w.content(c) })
	entry := book.Entry{Title: strings.TrimSpace(w.line.String()), Link: pageName(w.page) + "#" + tag.Attr("id"), Depth: c.listed}
	w.line = nil
	return !w.trial && entry.Title != "" && w.Contents.Add(entry)
}

func (w *textWriter) image(t *markup.Token, c context) {
	w.startPage()
	link := t.LocalAttr("href")
	tag := markup.Start("img", "src", w.pictures[pictureKey(link)], "alt", cmp.Or(t.Attr("alt"), t.Attr("title")))
	frame := markup.Start("div", "class", "picture")
	if c.inline {
		frame = markup.Start("span")
	}
	w.anchor(&frame, t)
	w.in.Skip()
	w.size++
	w.wrap(frame, func() {
		if tag.Attr("src") != "" {
			w.put(tag)
		} else if !w.trial {
			w.job.Warn("the picture %s is not in the book, and is left out", link)
			w.put(markup.Token{Kind: markup.Chars, Text: tag.Attr("alt")})
		}
	})
}

// plain writes any other element as one of XHTML that may stand here.
func (w *textWriter) plain(name string, t *markup.Token, c context) {
	tag := tagFor(name, t, c)
	if tag.Name == "a" {
		tag, c.inLink = w.link(t), true
		if line := w.line; t.Attr("type") == "note" { // Its mark is no part of a title in the contents.
			w.line = nil
			defer func() { w.line = line }()
		}
	} else {
		w.anchor(&tag, t)
	}
	isLine := tag.Name == "p" || tag.Attr("class") == "line"
	c.parent, c.inline = tag.Name, c.inline || tag.Name == "p" || !markup.IsBlock(tag.Name)
	w.wrap(tag, func() {
		if name == "empty-line" {
			w.chars("\u00a0")
		}
		if isLine && c.note != nil && *c.note != nil && !c.inLink {
			w.noteLine(c)
			return
		}
		c.inTitle = c.inTitle || name == "title"
		w.content(c)
	})
	if isLine {
		w.chars("\n")
	}
}

// noteLine writes a note's first line. If that is its title, it leads back to
// the text, and otherwise an arrow before it does.
func (w *textWriter) noteLine(c context) {
	back := backLink(*c.note)
	if *c.note = nil; c.inTitle {
		c.inLink = true
		w.wrap(back, func() { w.content(c) })
		return
	}
	if back.Attr("href") != "" {
		w.wrap(back, func() { w.put(markup.Token{Kind: markup.Chars, Text: "↑ "}) })
	}
	w.content(c)
}
