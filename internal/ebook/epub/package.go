package epub

import (
	"bufio"
	"cmp"
	"fmt"
	"time"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
)

func identifier(p Package) string { return "urn:uuid:" + markup.Escape(p.ID) }

func (b *Builder) writePackage(out *bufio.Writer, p Package) {
	put(out, declaration, `<package xmlns="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="id">`, "\n")
	b.writeMetadata(out, p)
	put(out, `<manifest>
<item id="nav" href="nav.xhtml" media-type="`+pageType+`" properties="nav"/>
<item id="ncx" href="toc.ncx" media-type="application/x-dtbncx+xml"/>
<item id="style" href="`+styleName+`" media-type="text/css"/>
`)
	for _, item := range b.items {
		id, properties := item.name, ""
		if item.name == p.Cover {
			id, properties = "cover", ` properties="cover-image"`
		}
		put(out, `<item id="`, id, `" href="`, item.name, `" media-type="`, item.mediaType, `"`, properties, "/>\n")
	}
	put(out, "</manifest>\n", `<spine toc="ncx" page-progression-direction="`, cmp.Or(p.Direction, "default"), `">`, "\n")
	for _, name := range p.Spine {
		put(out, `<itemref idref="`, name, `"/>`, "\n")
	}
	put(out, "</spine>\n<guide>")
	for _, l := range p.Landmarks {
		put(out, `<reference type="`, l.Kind, `" title="`, markup.Escape(l.Title), `" href="`, l.Link, `"/>`)
	}
	put(out, "</guide>\n</package>\n")
}

func (b *Builder) writeMetadata(out *bufio.Writer, p Package) {
	element := func(name string, values ...string) {
		for _, value := range values {
			if value != "" {
				put(out, "<dc:", name, ">", markup.Escape(value), "</dc:", name, ">\n")
			}
		}
	}
	put(out, `<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">`, "\n", `<dc:identifier id="id">`, identifier(p), "</dc:identifier>\n")
	element("title", p.Title)
	element("language", cmp.Or(p.Language, "und"))
	element("date", p.Date)
	element("creator", p.Authors...)
	element("publisher", p.Publisher)
	element("description", p.Description)
	element("subject", p.Subjects...)
	if p.ISBN != "" {
		element("identifier", "urn:isbn:"+p.ISBN)
	}
	modified := b.date
	if modified.IsZero() {
		modified = time.Unix(0, 0)
	}
	put(out, `<meta property="dcterms:modified">`, modified.UTC().Format(time.RFC3339), "</meta>\n")
	if p.Cover != "" {
		put(out, `<meta name="cover" content="cover"/>`, "\n")
	}
	if p.Fixed {
		put(out, `<meta property="rendition:layout">pre-paginated</meta>`, "\n", `<meta property="rendition:spread">none</meta>`, "\n")
		fmt.Fprintf(out, `<meta name="original-resolution" content="%dx%d"/>`+"\n", p.PageSize.Width, p.PageSize.Height)
	}
	if p.Comic {
		put(out, `<meta name="book-type" content="comic"/>`, "\n")
	}
	writeSeries(out, p.Metadata, "meta", true)
	put(out, "</metadata>\n")
}

// writeSeries uses calibre's names, which NickelSeries and KOReader read in any
// EPUB, and EPUB 3's own where they are allowed.
func writeSeries(out *bufio.Writer, m book.Metadata, meta string, epub3 bool) {
	if m.Series == "" {
		return
	}
	const id = "readersync-series"
	put(out, "<", meta, ` name="calibre:series" content="`, markup.Escape(m.Series), `"/>`, "\n")
	if m.SeriesIndex != "" {
		put(out, "<", meta, ` name="calibre:series_index" content="`, m.SeriesIndex, `"/>`, "\n")
	}
	if !epub3 {
		return
	}
	put(out, "<", meta, ` property="belongs-to-collection" id="`+id+`">`, markup.Escape(m.Series), "</", meta, ">\n",
		"<", meta, ` refines="#`+id+`" property="collection-type">series</`, meta, ">\n")
	if m.SeriesIndex != "" {
		put(out, "<", meta, ` refines="#`+id+`" property="group-position">`, m.SeriesIndex, "</", meta, ">\n")
	}
}
