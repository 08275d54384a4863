// Package book is the model that every output format is written from.
package book

import (
	"cmp"
	"errors"
	"iter"
	"strconv"
	"strings"
	"time"

	"readersync/internal/ebook/markup"
	"readersync/internal/picture"
)

// MaxMemo bounds the memo that is read back from a file.
const MaxMemo = 16 << 20

// ErrNoMemo means that a file is not an edition, or has been damaged.
var ErrNoMemo = errors.New("the file is not an edition made by readersync")

// Writer streams one book. Pictures and articles come first, in any mix, and
// are numbered from 1 as they come. It is not safe for concurrent use.
type Writer interface {
	AddPicture(picture.Picture) error
	AddArticle(Page) error
	// Finish adds what goes before the articles but is known only after them.
	Finish(Front) error
	// Close deletes any temporary files, whether or not the book is finished.
	Close()
}

// Page is a part of the book that starts on a new screen.
type Page struct {
	Title, Language, Direction string
	// Bleed is for a picture that should reach the screen's edges.
	Bleed bool
	// Body can be ranged over more than once. Its links and pictures use the names below.
	Body iter.Seq[*markup.Node]
}

// Front is a book's description and front matter.
type Front struct {
	Title, ID           string
	Series              string // may be empty
	Authors             []string
	Date                time.Time
	Language, Direction string
	// Cover is the cover picture's number, and CoverPage the first page.
	Cover     int
	CoverPage Page
	// Contents is nil in a book of one article.
	Contents *Page
	Sections []Section
	Memo     []byte
}

// Metadata describes the edition.
func (f Front) Metadata() Metadata {
	m := Metadata{
		ID: f.ID, Title: f.Title, Authors: f.Authors, Series: f.Series,
		Language: f.Language, Direction: f.Direction, Date: f.Date.UTC().Format(time.RFC3339),
	}
	if f.Series != "" {
		m.Subjects = []string{"News"}
	}
	return m
}

// Outline is the edition's table of contents: its sections, and beneath each its articles.
func (f Front) Outline() Contents {
	if f.Contents == nil {
		return Contents{{Title: f.Title, Link: ArticleName(1)}}
	}
	outline := Contents{{Title: f.Contents.Title, Link: ContentsName}}
	number := 0
	for _, section := range f.Sections {
		outline = append(outline, Entry{Title: section.Title, Link: ArticleName(number + 1)})
		for _, headline := range section.Headlines {
			number++
			outline = append(outline, Entry{Title: headline, Link: ArticleName(number), Depth: 1})
		}
	}
	return outline
}

// Section is a run of articles. Together the sections list every article in order.
type Section struct {
	Title     string
	Headlines []string
}

// ContentsName is the contents page's name in links.
const ContentsName = "contents.xhtml"

// ArticleName is an article's name in links.
func ArticleName(number int) string { return "article-" + strconv.Itoa(number) + ".xhtml" }

// PictureName is a picture's name in an img element.
func PictureName(number int, mediaType string) string {
	extension := strings.Replace(strings.TrimPrefix(mediaType, "image/"), "jpeg", "jpg", 1)
	return "picture-" + strconv.Itoa(number) + "." + cmp.Or(extension, "jpg")
}

// Number returns the number in an article's or a picture's name, or 0 for any other link.
func Number(name string) int {
	kind, rest, _ := strings.Cut(name, "-")
	if kind != "article" && kind != "picture" {
		return 0
	}
	digits, _, _ := strings.Cut(rest, ".")
	number, _ := strconv.Atoi(digits)
	return number
}
