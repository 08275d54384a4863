package publication

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"readersync/internal/ebook/markup"
)

func (p *packageReader) meta(property, refines, id, value string) {
	if refines != "" {
		switch {
		case refines != p.collection:
		case property == "group-position":
			p.index = value
		case property == "collection-type" && value != "series":
			p.collection, p.series, p.index = "", "", ""
		}
		return
	}
	switch property {
	case "cover":
		p.coverID = value
	case "calibre:series":
		if value != "" {
			p.series, p.collection = value, ""
		}
	case "calibre:series_index":
		p.index = value
	case "belongs-to-collection":
		if p.series == "" {
			p.series, p.collection = value, id
		}
	case "rendition:layout", "fixed-layout":
		p.Fixed = p.Fixed || value == "pre-paginated" || value == "true"
	case "book-type":
		p.Comic = value == "comic"
	case "primary-writing-mode":
		p.WritingMode = value
	case "original-resolution":
		_, _ = fmt.Sscanf(value, "%dx%d", &p.PageSize.Width, &p.PageSize.Height) // The first page gives it otherwise.
	}
}

func (p *packageReader) dublinCore(name string, in *markup.Reader, t *markup.Token) {
	first := func(field *string) { *field = cmp.Or(*field, in.Line()) }
	switch name {
	case "title":
		first(&p.Title)
	case "publisher":
		first(&p.Publisher)
	case "description":
		first(&p.Description)
	case "date":
		first(&p.Date)
	case "language":
		if p.Language == "" {
			p.SetLanguage(in.Line())
		}
	case "subject":
		p.AddSubject(in.Line())
	case "creator":
		if role := t.LocalAttr("role"); role == "" || role == "aut" || len(p.Authors) == 0 {
			p.AddAuthor(in.Line())
		}
	case "identifier":
		unique, scheme := t.Attr("id") == p.uniqueID, t.LocalAttr("scheme")
		value := in.Line()
		if isbn, found := strings.CutPrefix(strings.ToLower(value), "urn:isbn:"); found || strings.EqualFold(scheme, "isbn") {
			p.ISBN = isbn
		}
		if unique {
			p.identifiers = slices.Insert(p.identifiers, 0, value)
		} else {
			p.identifiers = append(p.identifiers, value)
		}
		p.identifiers = p.identifiers[:min(len(p.identifiers), 16)]
	}
}

// readDisplayOptions learns of a fixed layout where EPUB 2 books declare one.
func (b *Book) readDisplayOptions() {
	if options, _ := b.Find(nil, "META-INF/com.apple.ibooks.display-options.xml"); options != nil {
		// If this cannot be read, the pages reflow.
		_ = b.read(options, markup.ReadXML, func(in *markup.Reader, t *markup.Token) {
			b.Fixed = b.Fixed || t.Is("option") && t.Attr("name") == "fixed-layout" && in.Line() == "true"
		})
	}
}
