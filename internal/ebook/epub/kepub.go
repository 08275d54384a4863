package epub

import (
	"bufio"
	"cmp"
	"io"
	"strings"
	"time"

	"readersync/internal/ebook/format"
	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/publication"
	"readersync/internal/ebook/zipfile"
)

// Rewrite copies an EPUB, with Kobo's spans in its pages if kobo is set. It
// writes in a series that the book lacks, and mends only what would hide a file
// from a reader: a link that spells its name otherwise, a page's media type, and
// XML that is not well-formed.
func Rewrite(out io.Writer, b *publication.Book, kobo bool) error {
	archive := startArchive(out, time.Time{})
	writeContainer(archive, b)
	for _, f := range b.Files {
		var err error
		switch {
		case strings.EqualFold(f.Path, mimetypeName), strings.EqualFold(f.Path, containerName):
		case f == b.Package && needsNewPackage(b), f == b.NCX && (b.Misspelt || !f.IsWellFormed()):
			err = rewriteList(archive, b, f)
		case kobo && b.IsPage(f):
			err = addSpans(archive, b, f)
		default:
			err = archive.Copy(f.Path, f.Member)
		}
		if err := cmp.Or(archive.Err(), publication.Damage(f, err)); err != nil {
			return err
		}
	}
	return archive.Close()
}

// writeContainer copies the file that names the package document, if it does name it.
func writeContainer(archive *zipfile.Writer, b *publication.Book) {
	if f, _ := b.Find(nil, containerName); f != nil && f.IsWellFormed() {
		if text, _ := f.Start(format.HeadSize); strings.Contains(string(text), `"`+b.Package.Path+`"`) && archive.Copy(containerName, f.Member) == nil {
			return
		}
	}
	addContainer(archive, b.Package.Path)
}

func isMistyped(b *publication.Book, f *publication.File) bool {
	return f.InSpine && f.MediaType != pageType && b.IsPage(f)
}

func needsNewPackage(b *publication.Book) bool {
	for _, f := range b.Spine {
		if isMistyped(b, f) {
			return true
		}
	}
	return b.Misspelt || b.LacksOrder || b.Series != "" && !b.HasSeries || !b.Package.IsWellFormed()
}

func respell(b *publication.Book, from *publication.File, t *markup.Token) {
	for i, attr := range t.Attrs {
		if name := markup.Local(attr.Name); (name == "href" || name == "src") && !publication.IsExternal(attr.Value) {
			t.Attrs[i].Value = b.Respell(from, attr.Value)
		}
	}
}

// rewriteList takes the package document or the NCX.
func rewriteList(archive *zipfile.Writer, b *publication.Book, list *publication.File) error {
	content, err := list.Open()
	if err != nil {
		return err
	}
	in, w := markup.ReadXML(content), pageWriter{out: archive.Create(list.Path)}
	lacksSeries := b.Series != "" && !b.HasSeries && list == b.Package
	ids := map[*publication.File]string{}
	for t := range in.All() {
		if lacksSeries && t.Is("meta") && strings.HasPrefix(t.Attr("name"), "calibre:series") { // an empty name, or a number alone
			in.Skip()
			continue
		}
		respell(b, list, t)
		if t.Is("item") {
			f, _ := b.Find(b.Package, t.Attr("href"))
			if ids[f] = t.Attr("id"); f != nil && isMistyped(b, f) {
				t.Set("media-type", pageType)
			}
		}
		if b.LacksOrder && markup.Local(t.Name) == "spine" {
			if t.Empty = false; t.Kind == markup.EndTag {
				writeOrder(w.out, b.Spine, ids, strings.TrimSuffix(t.Name, "spine")+"itemref")
			}
		}
		if markup.Local(t.Name) == "metadata" {
			if t.Empty = false; t.Kind == markup.EndTag && lacksSeries {
				writeSeries(w.out, b.Metadata, strings.TrimSuffix(t.Name, "metadata")+"meta", b.IsEPUB3)
				lacksSeries = false
			}
		}
		w.token(t)
	}
	return in.Err()
}

func writeOrder(out *bufio.Writer, spine []*publication.File, ids map[*publication.File]string, element string) {
	for _, f := range spine {
		if ids[f] != "" {
			put(out, "<", element, ` idref="`, markup.Escape(ids[f]), `"/>`)
		}
	}
}

// addSpans reads a page twice, as one that has spans anywhere must get no more.
func addSpans(archive *zipfile.Writer, b *publication.Book, f *publication.File) error {
	content, err := f.Open()
	if err != nil {
		return err
	}
	w := pageWriter{spans: true, columns: true}
	in := markup.ReadPage(content)
	for t := range in.All() {
		if t.Name == "span" && markup.HasWord(t.Attr("class"), spanClass) {
			return archive.Copy(f.Path, f.Member)
		}
		w.columns = w.columns && t.Attr("id") != "book-columns" && t.Attr("id") != "book-inner"
	}
	if content, err = f.Open(); err != nil {
		return err
	}
	in, w.out = markup.ReadPage(content), archive.Create(f.Path)
	for t := range in.All() {
		respell(b, f, t)
		w.token(t)
	}
	return in.Err()
}
