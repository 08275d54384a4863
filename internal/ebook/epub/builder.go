// Package epub writes EPUB 3, with an NCX for older readers, and Kobo's KEPUB:
// new books through a Builder, editions through a Writer, and copies of other
// people's books through Rewrite.
package epub

import (
	"bufio"
	"io"
	"time"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/zipfile"
)

const (
	mimetypeName  = "mimetype"
	containerName = "META-INF/container.xml"
	folder        = "EPUB/"
	styleName     = "style.css"
	pageType      = "application/xhtml+xml"
	declaration   = `<?xml version="1.0" encoding="UTF-8"?>` + "\n"
)

// MaxPages is how many pages, and how many pictures, leave an EPUB that can be opened again.
const MaxPages = archive.MaxMembers/2 - 10

// Builder streams a new EPUB. Its files' names must be valid as ids and in links.
// Failures to write are kept for Err and Finish.
type Builder struct {
	archive *zipfile.Writer
	date    time.Time
	items   []item
}

type item struct{ name, mediaType string }

// Package is what a Builder is told last.
type Package struct {
	book.Metadata
	// Cover is a picture's name, or "".
	Cover     string
	Spine     []string
	Contents  book.Contents
	Landmarks []book.Landmark
	Style     string
}

// NewBuilder starts a book whose files bear date, which may be zero.
func NewBuilder(out io.Writer, date time.Time) *Builder {
	return &Builder{archive: startArchive(out, date), date: date}
}

func startArchive(out io.Writer, date time.Time) *zipfile.Writer {
	zip := zipfile.NewWriter(out, date)
	zip.Store(mimetypeName, []byte("application/epub+zip"))
	return zip
}

func addContainer(zip *zipfile.Writer, packagePath string) {
	put(zip.Create(containerName), declaration, `<container version="1.0" xmlns="urn:oasis:names:tc:opendocument:xmlns:container"><rootfiles>`,
		`<rootfile full-path="`, markup.Escape(packagePath), `" media-type="application/oebps-package+xml"/></rootfiles></container>`, "\n")
}

// AddPicture adds a picture.
func (b *Builder) AddPicture(name, mediaType string, data []byte) {
	b.items = append(b.items, item{name, mediaType})
	b.archive.Store(folder+name, data)
}

// CreatePage starts a page, which ends where the next file starts.
func (b *Builder) CreatePage(name string) *bufio.Writer {
	b.items = append(b.items, item{name, pageType})
	return b.archive.Create(folder + name)
}

// Err returns the first failure to write.
func (b *Builder) Err() error { return b.archive.Err() }

// Finish adds the style sheet, the navigation and the package document, and ends the archive.
func (b *Builder) Finish(p Package) error {
	put(b.archive.Create(folder+styleName), p.Style)
	writeNav(b.archive.Create(folder+"nav.xhtml"), p)
	writeNCX(b.archive.Create(folder+"toc.ncx"), p)
	b.writePackage(b.archive.Create(folder+"package.opf"), p)
	addContainer(b.archive, folder+"package.opf")
	return b.archive.Close()
}

// WriteHead writes a page up to the end of its head. Extra is markup for the head.
func WriteHead(out *bufio.Writer, page book.Page, extra string) {
	put(out, declaration, "<!DOCTYPE html>\n", `<html xmlns="`+markup.XHTML+`" xmlns:epub="`+markup.OPS+`"`)
	if page.Language != "" {
		put(out, ` lang="`, page.Language, `" xml:lang="`, page.Language, `"`)
	}
	if page.Direction != "" {
		put(out, ` dir="`, page.Direction, `"`)
	}
	put(out, ">\n<head><title>", markup.Escape(page.Title), `</title><link rel="stylesheet" type="text/css" href="`+styleName+`"/>`, extra)
	if page.Bleed {
		put(out, "<style>@page { margin: 0; } body { margin: 0; padding: 0; }</style>")
	}
	put(out, "</head>\n")
}

// put writes to a buffer whose Flush reports any failure.
func put(out *bufio.Writer, parts ...string) {
	for _, part := range parts {
		_, _ = out.WriteString(part)
	}
}
