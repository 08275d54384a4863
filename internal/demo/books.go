package demo

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"html"
	"strings"
)

// book is a text file of the site: a title, an author, and paragraphs.
type book struct {
	title, author string
	paragraphs    []string
}

func readBook(stem string) (book, error) {
	text, err := site.ReadFile("site/" + stem + ".txt")
	if err != nil {
		return book{}, err
	}
	parts := strings.Split(strings.ReplaceAll(string(text), "\r", ""), "\n\n")
	return book{title: parts[0], author: parts[1], paragraphs: parts[2:]}, nil
}

type member struct{ name, data string }

func archive(members ...member) ([]byte, error) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	var failed error
	for _, m := range members {
		file, err := w.CreateHeader(&zip.FileHeader{Name: m.name, Method: zip.Store})
		if err == nil {
			_, err = file.Write([]byte(m.data))
		}
		failed = errors.Join(failed, err)
	}
	err := errors.Join(failed, w.Close())
	return out.Bytes(), err
}

func zipped(stem string) ([]byte, error) {
	data, err := epub(stem)
	if err != nil {
		return nil, err
	}
	return archive(member{"book.epub", string(data)})
}

func epub(stem string) ([]byte, error) {
	b, err := readBook(stem)
	if err != nil {
		return nil, err
	}
	cover, err := jpegNamed(stem)
	if err != nil {
		return nil, err
	}
	title, author := html.EscapeString(b.title), html.EscapeString(b.author)
	text := "<h1>" + title + "</h1><p><i>" + author + "</i></p>"
	for _, paragraph := range b.paragraphs {
		text += "<p>" + html.EscapeString(paragraph) + "</p>"
	}
	const page = `<html xmlns="http://www.w3.org/1999/xhtml" xmlns:epub="http://www.idpf.org/2007/ops"><head><title>%s</title></head><body>%s</body></html>`
	return archive(
		member{"mimetype", "application/epub+zip"},
		member{"META-INF/container.xml", `<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container">
<rootfiles><rootfile full-path="book.opf" media-type="application/oebps-package+xml"/></rootfiles></container>`},
		member{"book.opf", fmt.Sprintf(`<package xmlns="http://www.idpf.org/2007/opf" version="3.0" unique-identifier="id">
<metadata xmlns:dc="http://purl.org/dc/elements/1.1/"><dc:identifier id="id">urn:readersync:demo:%s</dc:identifier>
<dc:title>%s</dc:title><dc:creator>%s</dc:creator><dc:language>en</dc:language>
<meta property="dcterms:modified">2026-01-01T00:00:00Z</meta><meta name="cover" content="cover"/></metadata>
<manifest><item id="cover" href="cover.jpg" media-type="image/jpeg" properties="cover-image"/>
<item id="nav" href="nav.xhtml" media-type="application/xhtml+xml" properties="nav"/>
<item id="text" href="text.xhtml" media-type="application/xhtml+xml"/></manifest>
<spine><itemref idref="text"/></spine></package>`, stem, title, author)},
		member{"nav.xhtml", fmt.Sprintf(page, title, `<nav epub:type="toc"><ol><li><a href="text.xhtml">`+title+`</a></li></ol></nav>`)},
		member{"text.xhtml", fmt.Sprintf(page, title, text)},
		member{"cover.jpg", string(cover)},
	)
}
