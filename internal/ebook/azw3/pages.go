package azw3

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"slices"
	"strconv"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/epub"
	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/publication"
	"readersync/internal/picture"
)

func (w *writer) planPages() error {
	pictures := 0
	for _, listed := range w.Spine {
		switch f := w.Usable(listed); w.Kind(f) {
		case publication.Picture:
			pictures++
			fallthrough
		case publication.Text, publication.Drawing:
			w.pageNumber[listed] = w.addPage(f)
		default:
			w.job.Warn("the chapter %s cannot be read, and is left out", f.Path)
		}
	}
	if len(w.pages) == 0 {
		return book.Damaged("none of its chapters can be read")
	}
	if pictures == len(w.pages) {
		w.Fixed, w.Comic = true, true
	}
	return nil
}

func (w *writer) addPage(f *publication.File) int {
	w.pageNumber[f] = len(w.pages)
	w.pages = append(w.pages, f)
	return len(w.pages) - 1
}

// writePages goes on to the pages that those before them add.
func (w *writer) writePages() error {
	for i := 0; i < len(w.pages); i++ {
		f := w.pages[i]
		content, err := f.Open()
		if err != nil {
			return publication.Damage(f, err)
		}
		if w.Kind(f) == publication.Picture {
			content = w.picturePage(f, content)
		}
		if err := w.writePage(f, content); err != nil {
			return err
		}
	}
	return w.finishContents()
}

// picturePage is the page for a picture that stands in the spine by itself.
func (w *writer) picturePage(f *publication.File, content io.Reader) io.Reader {
	info, _ := picture.Describe(content) // A failure is reported when the picture is added.
	size, pageSize := book.Size{Width: info.Width, Height: info.Height}, book.Size{}
	if w.Fixed {
		w.PageSize = cmp.Or(w.PageSize, size)
		pageSize = w.PageSize
	}
	var page bytes.Buffer
	out := bufio.NewWriter(&page)
	epub.WritePicturePage(out, strconv.Itoa(w.pageNumber[f]+1), publication.Link(f, ""), size, pageSize)
	_ = out.Flush() // It cannot fail.
	return &page
}

// page is one page on its way. Its file is nil if it was made here.
type page struct {
	*writer
	file   *publication.File
	number int
	in     *markup.Reader
	title  string
}

func (w *writer) writePage(f *publication.File, content io.Reader) error {
	p := &page{writer: w, file: f, number: len(w.text.files), in: markup.ReadPage(content)}
	w.text.startFile()
	for t := range p.in.All() {
		switch {
		case len(w.text.open) > 0 || t.Name == "body":
			p.inBody(t)
		case t.Kind == markup.StartTag:
			p.inHead(t)
		case t.Name == "head":
			w.text.write(t)
		}
		if t.Kind == markup.EndTag {
			if err := w.failure(); err != nil {
				return err
			}
		}
	}
	w.text.endFile()
	if w.headings != nil {
		w.headings.notePage(f, p.title)
	}
	return publication.Damage(f, p.in.Err())
}

func (p *page) inHead(t *markup.Token) {
	switch t.Name {
	case "html":
		if p.Language == "" {
			p.SetLanguage(t.LocalAttr("lang"))
		}
		p.mendAttrs(t)
		p.text.write(t)
	case "head":
		p.text.put([]byte(`<head><meta http-equiv="Content-Type" content="text/html; charset=utf-8"/>`))
		if p.number == 0 {
			p.text.write(new(markup.Start("meta", "name", "pictures", "content", p.picturesSum())))
		}
	case "title":
		p.title = p.in.Line()
		p.text.put([]byte("<title>" + markup.Escape(p.title) + "</title>"))
	case "meta":
		if t.Attr("name") == "viewport" && p.Fixed {
			p.PageSize = cmp.Or(p.PageSize, viewport(t.Attr("content")))
			p.text.write(t)
		}
	default:
		if link := p.styleLink(t); link != nil {
			p.text.write(link)
		}
	}
}

// styleLink reads an element, and returns a link to its style sheet, if it has one.
func (p *page) styleLink(t *markup.Token) *markup.Token {
	var flow string
	media := t.Attr("media")
	switch rel := t.Attr("rel"); {
	case t.Name == "style":
		flow = p.flows.addSheet(p.rewriteStyle(p.file, p.readStyleElement(p.in), ""))
	// A Kindle would apply an alternate sheet too, such as a vertical book's horizontal one.
	case t.Name == "link" && !markup.HasWord(rel, "alternate") && !strings.Contains(t.Attr("type"), "template") &&
		(markup.HasWord(rel, "stylesheet") || t.Attr("type") == "text/css"):
		flow = p.linkedSheet(p.file, t.Attr("href"))
		fallthrough
	default:
		p.in.Skip()
	}
	if flow == "" {
		return nil
	}
	link := markup.Start("link", "href", flow, "rel", "stylesheet", "type", "text/css")
	if media != "" {
		link.Set("media", media)
	}
	return &link
}

// viewport reads such as "width=600, height=800". It is zero without both.
func viewport(content string) (size book.Size) {
	words := strings.FieldsFunc(content, func(r rune) bool { return r <= ' ' || r == ',' || r == ';' || r == '=' })
	for pair := range slices.Chunk(words, 2) {
		whole, _, _ := strings.Cut(strings.TrimSuffix(pair[len(pair)-1], "px"), ".")
		pixels, _ := strconv.Atoi(whole)
		switch pair[0] {
		case "width":
			size.Width = pixels
		case "height":
			size.Height = pixels
		}
	}
	if size.Width <= 0 || size.Height <= 0 {
		return book.Size{}
	}
	return size
}
