package publication

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/format"
	"readersync/internal/ebook/markup"
	"readersync/internal/limits"
)

const maxText = limits.Document

// ErrTooMuchText refuses a book whose markup no format here can hold.
var ErrTooMuchText = book.PastLimit("its text is past " + limits.Text(maxText))

// packageReader gathers a package document, whose parts refer to one another in any order.
type packageReader struct {
	*Book
	uniqueID, coverID, ncxID string
	// items gives each id's files, as untidy books repeat ids. One that is missing is nil.
	items           map[string][]*File
	itemCount       int
	fallbacks       map[*File]string
	spine           []string
	somePageReflows bool
	// collection is the id of the EPUB 3 collection that is taken for the series.
	collection, series, index string
}

func (b *Book) readPackage() error {
	if err := b.findPackage(); err != nil {
		return err
	}
	p := &packageReader{Book: b, items: map[string][]*File{}, fallbacks: map[*File]string{}}
	if err := b.read(b.Package, markup.ReadXML, p.visit); err != nil {
		return err
	}
	b.SetSeries(p.series, p.index)
	b.readDisplayOptions()
	b.Fixed = b.Fixed && !p.somePageReflows // In a fixed layout it would be cut off at its first screen.
	b.NCX = cmp.Or(p.file(p.ncxID), b.NCX)
	b.Cover = cmp.Or(b.Cover, p.file(p.coverID))
	if b.Cover == nil && p.coverID != "" { // Some name the file, not its id.
		b.Cover, _ = b.Find(b.Package, p.coverID)
	}
	for f, id := range p.fallbacks {
		f.fallback = p.file(id)
	}
	for _, id := range p.spine {
		p.addChapter(id)
	}
	if len(b.Spine) == 0 {
		for _, f := range b.Files {
			if format.FromName(f.Path) == format.HTML {
				b.addToSpine(f)
			}
		}
		b.LacksOrder = true
		b.job.Warn("the book gives no order for its chapters, so they are in the order of its files")
	}
	return nil
}

// file returns the first file with this id, or nil.
func (p *packageReader) file(id string) *File { return cmp.Or(p.items[id]...) }

// addChapter takes, of the files that share an id, the next page that is not in the spine yet.
func (p *packageReader) addChapter(id string) {
	files := p.items[id]
	if files == nil {
		p.job.Warn("the chapter %q is not in the book's manifest, and is left out", id)
	}
	next := slices.IndexFunc(files, func(f *File) bool { return f != nil && !f.InSpine && strings.Contains(f.MediaType, "html") })
	if next >= 0 {
		p.addToSpine(files[next])
	} else if !slices.ContainsFunc(files, func(f *File) bool { return f != nil && f.InSpine }) {
		p.addToSpine(p.file(id))
	}
}

func (b *Book) addToSpine(f *File) {
	if f != nil && !f.InSpine {
		b.Spine, f.InSpine = append(b.Spine, f), true
	}
}

func (b *Book) findPackage() error {
	if list, _ := b.Find(nil, "META-INF/container.xml"); list != nil {
		// If this cannot be read, the package document is still found by its name.
		_ = b.read(list, markup.ReadXML, func(_ *markup.Reader, t *markup.Token) {
			if t.Is("rootfile") && b.Package == nil && !strings.Contains(t.Attr("media-type"), "pdf") {
				b.Package, _ = b.Find(nil, t.Attr("full-path"))
			}
		})
	}
	if b.Package != nil {
		return nil
	}
	at := slices.IndexFunc(b.Files, func(f *File) bool {
		return strings.EqualFold(path.Ext(f.Path), ".opf") && !strings.HasPrefix(path.Base(f.Path), "._")
	})
	if at < 0 {
		return book.Damaged("the EPUB has no package document")
	}
	b.Package = b.Files[at]
	return nil
}

func (p *packageReader) visit(in *markup.Reader, t *markup.Token) {
	if t.Kind != markup.StartTag {
		return
	}
	switch name := strings.ToLower(markup.Local(t.Name)); name {
	case "package":
		p.uniqueID, p.IsEPUB3 = t.Attr("unique-identifier"), strings.HasPrefix(t.Attr("version"), "3")
	case "item":
		p.item(t)
	case "spine":
		if p.ncxID = t.Attr("toc"); t.Attr("page-progression-direction") != "default" {
			p.Direction = t.Attr("page-progression-direction")
		}
	case "itemref":
		p.somePageReflows = p.somePageReflows || markup.HasWord(t.Attr("properties"), "rendition:layout-reflowable")
		if len(p.spine) < archive.MaxMembers {
			p.spine = append(p.spine, t.Attr("idref"))
		}
	case "reference":
		p.guide = addLandmark(p.guide, t.Attr("type"), t.Attr("title"), p.rootLink(p.Package, t.Attr("href")))
	case "meta":
		property, refines, id, content := cmp.Or(t.Attr("property"), t.Attr("name")), t.Attr("refines"), t.Attr("id"), t.Attr("content")
		if t.Attr("property") != "" { // One with a name may lack its end tag.
			content = cmp.Or(in.Line(), content)
		}
		p.meta(property, strings.TrimPrefix(refines, "#"), id, markup.Line(content))
	case "collection", "bindings":
		in.Skip()
	default:
		p.dublinCore(name, in, t)
	}
}

func (p *packageReader) item(t *markup.Token) {
	link := t.Attr("href")
	f, spelling, _ := p.find(p.Package, link)
	if f == nil && !IsExternal(link) {
		p.job.Warn("the file %s is missing from the book", unescape(link))
	} else if f == p.Package {
		f = nil
	}
	if p.itemCount++; p.itemCount <= 2*archive.MaxMembers {
		p.items[t.Attr("id")] = append(p.items[t.Attr("id")], f)
	}
	if f != nil && f.MediaType == "" {
		if id := t.Attr("fallback"); id != "" {
			p.fallbacks[f] = id
		}
		f.MediaType, p.Misspelt = strings.ToLower(t.Attr("media-type")), p.Misspelt || spelling != f.Path
		switch properties := t.Attr("properties"); {
		case markup.HasWord(properties, "cover-image"):
			p.Cover = f
		case markup.HasWord(properties, "nav"):
			p.Nav = f
		case strings.EqualFold(path.Ext(f.Path), ".ncx"), strings.Contains(f.MediaType, "dtbncx"):
			p.NCX = f
		}
	}
}
