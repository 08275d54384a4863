package epubcheck

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"readersync/internal/testkit"
)

// Book is an EPUB as a reader finds it, by way of its container and package files.
type Book struct {
	Title, Language, ID string
	Authors             []string
	// Pages are in reading order.
	Pages []Page
	// Files are by their names in the package's folder.
	Files map[string][]byte
}

// Page is one document of the spine.
type Page struct {
	XHTML string
	// Headline is the h1's text, and Text the whole body's, on one line.
	Headline, Text string
	// Pictures are keys of Files.
	Pictures []string
}

// Read opens an EPUB, and fails the test unless its pages are well-formed.
func Read(t testkit.Failer, data []byte) Book {
	t.Helper()
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	testkit.Must(t, err)
	read := func(name string) []byte {
		content, err := fs.ReadFile(archive, name)
		testkit.Must(t, err)
		return content
	}
	var container struct {
		Root struct {
			Path string `xml:"full-path,attr"`
		} `xml:"rootfiles>rootfile"`
	}
	testkit.Must(t, xml.Unmarshal(read("META-INF/container.xml"), &container))
	type item struct {
		ID    string `xml:"id,attr"`
		IDRef string `xml:"idref,attr"`
		Href  string `xml:"href,attr"`
	}
	var opf struct {
		Title    string   `xml:"metadata>title"`
		Language string   `xml:"metadata>language"`
		ID       string   `xml:"metadata>identifier"`
		Authors  []string `xml:"metadata>creator"`
		Manifest []item   `xml:"manifest>item"`
		Spine    []item   `xml:"spine>itemref"`
	}
	testkit.Must(t, xml.Unmarshal(read(container.Root.Path), &opf))
	book := Book{Title: opf.Title, Language: opf.Language, ID: opf.ID, Authors: opf.Authors, Files: map[string][]byte{}}
	names := map[string]string{}
	for _, file := range opf.Manifest {
		names[file.ID], book.Files[file.Href] = file.Href, read(path.Join(path.Dir(container.Root.Path), file.Href))
	}
	for _, ref := range opf.Spine {
		book.Pages = append(book.Pages, readPage(t, book.Files[names[ref.IDRef]]))
	}
	return book
}

func readPage(t testkit.Failer, xhtml []byte) Page {
	t.Helper()
	page := Page{XHTML: string(xhtml)}
	var text strings.Builder
	headlineAt := 0
	inline := strings.Fields("a b code em i q s small span strong sub sup u")
	for decoder := xml.NewDecoder(bytes.NewReader(xhtml)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			page.Text = oneLine(text.String())
			return page
		}
		testkit.Must(t, err)
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.EndElement:
			if token.Name.Local == "h1" {
				page.Headline = oneLine(text.String()[headlineAt:])
			}
		case xml.StartElement:
			switch token.Name.Local {
			case "body":
				text.Reset()
			case "h1":
				headlineAt = text.Len()
			}
			if !slices.Contains(inline, token.Name.Local) {
				text.WriteByte(' ')
			}
			for _, attr := range token.Attr {
				if attr.Name.Local == "src" {
					page.Pictures = append(page.Pictures, attr.Value)
				}
			}
		}
	}
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
