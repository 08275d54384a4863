package epub

import (
	"bufio"
	"fmt"

	"readersync/internal/ebook/book"
)

const declaration = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"

func writeContainer(out *bufio.Writer) {
	put(out, declaration, `<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container"><rootfiles>`,
		`<rootfile full-path="`, folder, `package.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`, "\n")
}

func identifier(front book.Front) string { return "urn:uuid:" + book.Escape(front.ID) }

func (w *Writer) writePackage(out *bufio.Writer, front book.Front) {
	put(out, declaration, `<package xmlns="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="id">`, "\n")
	w.writeMetadata(out, front)
	pages := []string{coverName}
	if front.Contents != nil {
		pages = append(pages, book.ContentsName)
	}
	for number := 1; number <= w.articles; number++ {
		pages = append(pages, book.ArticleName(number))
	}
	put(out, `<manifest>
<item id="nav" href="nav.xhtml" media-type="application/xhtml+xml" properties="nav"/>
<item id="ncx" href="toc.ncx" media-type="application/x-dtbncx+xml"/>
<item id="style" href="style.css" media-type="text/css"/>
`)
	for _, name := range pages {
		put(out, `<item id="`, name, `" href="`, name, `" media-type="application/xhtml+xml"/>`, "\n")
	}
	for i, mediaType := range w.pictures {
		name := book.PictureName(i+1, mediaType)
		id, properties := name, ""
		if i+1 == front.Cover {
			id, properties = "cover", ` properties="cover-image"`
		}
		put(out, `<item id="`, id, `" href="`, name, `" media-type="`, mediaType, `"`, properties, "/>\n")
	}
	put(out, "</manifest>\n", `<spine toc="ncx" page-progression-direction="`, front.Direction, `">`, "\n")
	for _, name := range pages {
		put(out, `<itemref idref="`, name, `"/>`, "\n")
	}
	put(out, "</spine>\n", `<guide><reference type="cover" title="Cover" href="`, coverName, `"/>`)
	if front.Contents != nil {
		put(out, `<reference type="toc" title="`, book.Escape(front.Contents.Title), `" href="`, book.ContentsName, `"/>`)
	}
	put(out, "</guide>\n</package>\n")
}

func (w *Writer) writeMetadata(out *bufio.Writer, front book.Front) {
	const moment = "2006-01-02T15:04:05Z"
	fmt.Fprintf(out, `<metadata xmlns:dc="http://purl.org/dc/elements/1.1/">
<dc:identifier id="id">%s</dc:identifier>
<dc:title>%s</dc:title>
<dc:language>%s</dc:language>
<dc:date>%s</dc:date>
<meta property="dcterms:modified">%s</meta>
<meta name="cover" content="cover"/>
`, identifier(front), book.Escape(front.Title), front.Language, front.Date.UTC().Format(moment), w.date.UTC().Format(moment))
	for _, author := range front.Authors {
		put(out, "<dc:creator>", book.Escape(author), "</dc:creator>\n")
	}
	if front.Series != "" {
		put(out, "<dc:subject>News</dc:subject>\n", `<meta property="belongs-to-collection" id="series">`, book.Escape(front.Series), "</meta>\n",
			`<meta refines="#series" property="collection-type">series</meta>`, "\n")
	}
	put(out, "</metadata>\n")
}
