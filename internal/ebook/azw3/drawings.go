package azw3

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/publication"
)

// drawing is an SVG on its way to a flow.
type drawing struct {
	*writer
	from *publication.File
	in   *markup.Reader
	// anchor, if set, is told of each id.
	anchor func(id string)
	shapes int    // elements that draw something
	image  string // the address of the last picture
}

func (w *writer) writeDrawingFile(f *publication.File, content io.Reader) error {
	d := drawing{writer: w, from: f, in: markup.ReadXML(content)}
	for t := range d.in.All() {
		if t.Kind == markup.StartTag {
			d.write(t)
		}
	}
	return d.in.Err()
}

// inlineDrawing writes an img in place of an svg element. Many books wrap a
// picture in one only to scale it, and those become the picture itself.
func (p *page) inlineDrawing(t *markup.Token) {
	img := markup.Start("img", "id", t.Attr("id"), "alt", "")
	if class := t.Attr("class"); class != "" {
		img.Set("class", class)
	}
	if box := strings.Fields(strings.ReplaceAll(t.Attr("viewBox"), ",", " ")); p.Fixed && len(box) == 4 {
		p.PageSize = cmp.Or(p.PageSize, viewport("width="+box[2]+",height="+box[3])) // A page of SVG has no other viewport.
	}
	var style string
	for _, side := range [...]string{"width", "height"} {
		if length := strings.TrimSpace(t.Attr(side)); length != "" {
			if strings.Trim(length, "0123456789.") == "" {
				length += "px"
			}
			style += side + ": " + length + "; "
		}
	}
	ownStyle, width, start := t.Attr("style"), t.Attr("width"), p.flows.at
	// The img is not written yet, but nothing else will be before it.
	d := drawing{writer: p.writer, from: p.file, in: p.in, anchor: func(id string) { p.links.anchor(p.number, id, p.text.at) }}
	d.write(t)
	switch {
	case d.shapes != 1 || d.image == "":
		d.image = p.flows.add(start, drawingType)
	case style == "" || strings.Contains(style, "%"): // A Kindle shrinks it again if it is then too tall.
		style = "display: block; margin: 0 auto; width: " + cmp.Or(percent(width), "100%") + "; "
	case p.Fixed:
		style = "display: block; " + style
	}
	img.Set("src", d.image)
	if style += ownStyle; style != "" {
		img.Set("style", strings.TrimSpace(style))
	}
	p.leaf(&img)
}

func percent(length string) string {
	if strings.HasSuffix(length, "%") {
		return length
	}
	return ""
}

// write copies the svg element whose start was just read.
func (d *drawing) write(root *markup.Token) {
	d.clean(root)
	root.Name, root.Empty = "svg", false
	root.Set("xmlns", markup.SVG)
	root.Set("xmlns:xlink", markup.XLink)
	d.put(root)
	for depth := 1; depth > 0 && d.failure() == nil; {
		t := d.in.Next()
		switch {
		case t == nil:
			return
		case t.Kind == markup.StartTag:
			if d.start(t) {
				depth++
			}
		case t.Kind == markup.EndTag:
			t.Name = markup.Local(t.Name)
			if depth--; depth == 0 {
				t.Name, t.Empty = "svg", false
			}
			d.put(t)
		case t.Kind == markup.Chars:
			t.CDATA = false
			d.put(t)
		}
	}
}

func (d *drawing) put(t *markup.Token) { d.flows.put(t.Append(d.flows.out.AvailableBuffer())) }

// start reports whether it left the element open.
func (d *drawing) start(t *markup.Token) bool {
	prefix, _, hasPrefix := strings.Cut(t.Name, ":")
	t.Name = markup.Local(t.Name)
	if hasPrefix && prefix != "svg" || t.Name == "script" || t.Name == "metadata" { // an editor's notes
		d.in.Skip()
		return false
	}
	if id := t.Attr("id"); id != "" && d.anchor != nil {
		d.anchor(id)
	}
	d.clean(t)
	switch t.Name {
	case "style":
		d.put(new(markup.Start("style", "type", styleType)))
		d.put(&markup.Token{Kind: markup.Chars, Code: true, Text: d.rewriteStyle(d.from, d.readStyleElement(d.in), "")})
		d.put(new(markup.End("style")))
		return false
	case "image":
		link := t.LocalAttr("href")
		t.Remove("href")
		if d.image = d.embed(d.from, link); d.image == "" {
			d.in.Skip()
			return false
		}
		t.Set("xlink:href", d.image)
		if d.shapes++; t.Attr("transform") != "" {
			d.shapes++
		}
	case "a":
		d.job.Warn("links within drawings are left out, as a Kindle shows those as pictures")
	case "title", "desc", "defs", "g":
	default:
		d.shapes++
	}
	d.put(t)
	return true
}

// clean keeps the attributes whose prefixes the root declares.
func (d *drawing) clean(t *markup.Token) {
	link := t.LocalAttr("href")
	t.Attrs = slices.DeleteFunc(t.Attrs, func(a markup.Attr) bool {
		return strings.Contains(a.Name, ":") && !strings.HasPrefix(a.Name, "xml:") || strings.HasPrefix(a.Name, "on")
	})
	if link != "" {
		t.Set("xlink:href", link)
	}
}
