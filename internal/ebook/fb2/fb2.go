// Package fb2 turns a FictionBook, in any encoding, into an EPUB.
//
// The file is read twice. Its pictures come last and its notes after the text
// that cites them, so the first reading stores the pictures and finds the page
// of each id, and the second writes the pages.
package fb2

import (
	"bytes"
	"cmp"
	_ "embed"
	"io"
	"strconv"
	"strings"
	"time"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/container/archive"
	"readersync/internal/ebook/epub"
	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/publication"
	"readersync/internal/limits"
	"readersync/internal/picture"
)

//go:embed style.css
var styleSheet string

const coverName = "cover.xhtml"

// converter holds what the first reading leaves to the second.
type converter struct {
	epub.Package
	job     *book.Job
	builder *epub.Builder
	coverID string
	// pictures gives each one's file by its id in lower case.
	pictures map[string]string
	places   places
}

// Write converts a book.
func Write(out io.Writer, file *io.SectionReader, job *book.Job) error {
	c := &converter{job: job, builder: epub.NewBuilder(out, time.Time{}), pictures: map[string]string{}, places: places{}}
	err := c.read(io.NewSectionReader(file, 0, file.Size()), true)
	if job.Describe(&c.Metadata); err != nil {
		return err
	}
	c.Style, c.Direction = styleSheet, c.ScriptDirection()
	c.addCover()
	first := len(c.Spine)
	if err := c.read(io.NewSectionReader(file, 0, file.Size()), false); err != nil {
		return err
	}
	if len(c.Spine) == first {
		return book.Damaged("the FB2 file holds no text")
	}
	c.Landmarks = append(c.Landmarks, book.Landmark{Kind: "text", Title: c.Title, Link: c.Spine[first]})
	if len(c.Contents) == 0 {
		c.Contents.Add(book.Entry{Title: c.Title, Link: c.Spine[first]})
	}
	return c.builder.Finish(c.Package)
}

func (c *converter) read(file io.Reader, trial bool) error {
	in := markup.ReadXML(file)
	text := &textWriter{converter: c, in: in, trial: trial}
	for t := range in.All() {
		switch {
		case t.Is("body"):
			text.body(t)
		case t.Is("description") && trial:
			c.readDescription(in)
		case t.Is("binary") && trial:
			c.readPicture(in, t.Attr("id"))
		case t.Is("description"), t.Is("binary"):
			in.Skip()
		}
		if err := c.builder.Err(); t.Kind == markup.StartTag && err != nil {
			return err
		}
	}
	switch {
	case text.page > epub.MaxPages:
		return book.PastLimit("it is past " + limits.Count(epub.MaxPages, "chapters"))
	case len(c.places) > maxPlaces:
		return book.PastLimit("it is past " + limits.Count(maxPlaces, "notes and ids"))
	}
	return publication.TooLarge(in.Err())
}

// addCover gives the cover a page, as readers open a book at its first.
func (c *converter) addCover() {
	if c.Cover = c.pictures[pictureKey(c.coverID)]; c.Cover != "" {
		epub.WritePicturePage(c.builder.CreatePage(coverName), c.Title, c.Cover, book.Size{}, book.Size{})
		c.Spine = append(c.Spine, coverName)
		c.Landmarks = append(c.Landmarks, book.Landmark{Kind: "cover", Title: "Cover", Link: coverName})
	}
}

func pictureKey(link string) string {
	return strings.ToLower(strings.TrimPrefix(strings.TrimSpace(link[:min(len(link), archive.MaxName)]), "#"))
}

func (c *converter) readPicture(in *markup.Reader, id string) {
	text := in.Text()
	data, _ := io.ReadAll(io.LimitReader(markup.Base64(text), limits.Picture+1))
	_, _ = io.Copy(io.Discard, text) // A failure of the file is reported by the reader.
	info, err := picture.Describe(bytes.NewReader(data))
	if err == nil && (info.Type == "image/webp" || info.Type == "image/bmp" || len(data) > limits.Picture) {
		var fitted picture.Picture
		fitted, err = c.job.Fitter.Fine(c.job.Context, bytes.NewReader(data), c.job.Screen)
		data, info.Type = fitted.Data, fitted.Type
	}
	switch key := pictureKey(id); {
	case err != nil:
		c.job.Warn("%s: %v", id, err)
	case len(c.pictures) == epub.MaxPages:
		c.job.Warn("the book is past %s, and the rest are left out", limits.Count(epub.MaxPages, "pictures"))
	case key != "" && c.pictures[key] == "":
		c.pictures[key] = book.PictureName(len(c.pictures)+1, info.Type)
		c.builder.AddPicture(c.pictures[key], info.Type, data)
	}
}

// readDescription takes the book's own description, and not that of the
// original of a translation or of the file's making.
func (c *converter) readDescription(in *markup.Reader) {
	for part := range in.Children() {
		switch {
		case part.Is("title-info"):
			c.readTitleInfo(in)
		case part.Is("publish-info"):
			for t := range in.Children() {
				if isPublisher, isYear := t.Is("publisher"), t.Is("year"); isPublisher {
					c.Publisher = in.Line()
				} else if isYear {
					c.setYear(in.Line())
				}
			}
		}
	}
}

func (c *converter) setYear(text string) {
	if year, err := strconv.Atoi(text); err == nil && year >= 1000 && year <= 9999 {
		c.Date = strconv.Itoa(year)
	}
}

func (c *converter) readTitleInfo(in *markup.Reader) {
	for t := range in.Children() {
		switch strings.ToLower(markup.Local(t.Name)) {
		case "book-title":
			c.Title = cmp.Or(c.Title, in.Line())
		case "author":
			c.AddAuthor(readName(in))
		case "annotation":
			c.Description = in.Line()
		case "genre":
			c.AddSubject(in.Line())
		case "lang":
			c.SetLanguage(in.Line())
		case "sequence":
			if c.Series == "" {
				c.SetSeries(t.Attr("name"), t.Attr("number"))
			}
		case "coverpage":
			for image := range in.Children() {
				c.coverID = cmp.Or(c.coverID, image.LocalAttr("href"))
			}
		}
	}
}

func readName(in *markup.Reader) string {
	var first, middle, last, nickname string
	parts := map[string]*string{"first-name": &first, "middle-name": &middle, "last-name": &last, "nickname": &nickname}
	for t := range in.Children() {
		if part := parts[markup.Local(t.Name)]; part != nil {
			*part = in.Line()
		}
	}
	return cmp.Or(markup.Line(first+" "+middle+" "+last), nickname)
}
