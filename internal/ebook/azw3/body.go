package azw3

import (
	"cmp"
	"slices"
	"strings"

	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/publication"
)

func (p *page) inBody(t *markup.Token) {
	if p.headings != nil {
		p.noteHeading(p.file, t)
	}
	switch t.Kind {
	case markup.Chars:
		p.text.chars(t.Text)
	case markup.EndTag:
		p.text.end(t.Empty)
	case markup.StartTag:
		p.element(t)
	}
}

func (p *page) element(t *markup.Token) {
	switch markup.Local(t.Name) {
	case "script", "template", "source", "track", "param", "base", "meta", "title", "case", "trigger":
		p.in.Skip()
	case "style", "link":
		if link := p.styleLink(t); link != nil {
			p.leaf(link)
		}
	case "svg":
		p.inlineDrawing(t)
	case "img":
		p.picture(t, t.Attr("src"))
	case "object", "embed":
		if link := cmp.Or(t.Attr("data"), t.Attr("src")); p.isShown(link) {
			t.Remove("data")
			t.Remove("type")
			p.picture(t, link)
			return
		}
		fallthrough
	case "audio", "video", "iframe":
		p.job.Warn("sound, video and embedded pages are left out, as a Kindle does not play them")
		p.standIn(t)
	case "a", "area":
		p.mendLink(t)
		p.open(t)
	default:
		p.open(t)
	}
}

// standIn writes what a page shows where an element cannot be played: its poster, and its content.
func (p *page) standIn(t *markup.Token) {
	p.open(new(markup.Start("span", "id", t.Attr("id"))))
	if poster := t.Attr("poster"); p.isShown(poster) {
		if address := p.embed(p.file, poster); address != "" {
			p.leaf(new(markup.Start("img", "src", address, "alt", "")))
		}
	}
	if t.Empty {
		p.in.Skip()
		p.text.end(false)
	}
}

func (p *page) open(t *markup.Token) {
	p.mendAttrs(t)
	id := t.Attr("id")
	// libmobi cuts an id short at 150 bytes, and neither it nor calibre escapes one that it puts in a link.
	if len(id) > 140 || strings.ContainsAny(id, `%#'"`) {
		t.Set("id", "id-"+base32(p.text.at, 1))
	}
	at := p.text.start(t)
	if id != "" {
		p.links.anchor(p.number, id, at)
	}
	if name := t.Attr("name"); t.Name == "a" && name != "" && name != id {
		p.links.anchor(p.number, name, at)
	}
}

// leaf writes an element that holds nothing.
func (p *page) leaf(t *markup.Token) {
	p.open(t)
	p.text.end(t.Empty)
}

func (p *page) mendLink(t *markup.Token) {
	if name := t.Attr("name"); name != "" && t.Attr("id") == "" {
		t.Set("id", name)
	}
	link := t.Attr("href")
	switch lower := strings.ToLower(strings.TrimSpace(link)); {
	case link == "":
	case strings.HasPrefix(lower, "javascript:"), strings.HasPrefix(lower, "kindle:"), strings.HasPrefix(lower, "data:"):
		t.Remove("href")
	case publication.IsExternal(link):
	default:
		if placeholder := p.placeholder(p.file, link); placeholder != "" {
			t.Set("href", placeholder)
			return
		}
		p.job.Warn("a link to %s leads nowhere, and is left as text", link)
		t.Remove("href")
	}
}

// picture writes an img, or its description if the picture cannot be had, and passes the element's content.
func (p *page) picture(t *markup.Token, link string) {
	img := *t
	p.in.Skip()
	img.Name, img.Empty = "img", true
	if address := p.embed(p.file, link); address != "" {
		img.Set("src", address)
		p.leaf(&img)
		return
	}
	p.open(new(markup.Start("span", "id", img.Attr("id"))))
	p.text.chars(img.Attr("alt"))
	p.text.end(false)
}

func (p *page) mendAttrs(t *markup.Token) {
	t.Attrs = slices.DeleteFunc(t.Attrs, func(a markup.Attr) bool {
		return a.Name == "aid" || a.Name == "cid" || a.Name == "srcset" || strings.HasPrefix(a.Name, "on") || a.Name == "id" && a.Value == ""
	})
	for _, a := range t.Attrs {
		switch a.Name {
		case "style":
			t.Set("style", p.rewriteStyle(p.file, a.Value, t.Name))
		case "xml:lang":
			t.Set("lang", a.Value)
		case "epub:type":
			class := t.Attr("class")
			for kind := range strings.FieldsSeq(a.Value) {
				class += " " + typeClass(kind)
			}
			t.Set("class", strings.TrimSpace(class))
		}
	}
}
