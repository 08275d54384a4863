// Package book is the model that every output format is written from.
package book

import (
	"errors"
	"iter"
	"strconv"
	"strings"
	"time"

	"readersync/internal/news/article"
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
	Body iter.Seq[*article.Node]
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
	if mediaType == "image/png" {
		return "picture-" + strconv.Itoa(number) + ".png"
	}
	return "picture-" + strconv.Itoa(number) + ".jpg"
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

// Escape makes text safe in XML and HTML, and in a quoted attribute.
func Escape(text string) string {
	for _, pair := range [...][2]string{{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {`"`, "&quot;"}} {
		text = strings.ReplaceAll(text, pair[0], pair[1])
	}
	return text
}
