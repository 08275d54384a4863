package epub

import (
	_ "embed"
	"io"
	"time"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/zipfile"
	"readersync/internal/picture"
)

const (
	coverName = "cover.xhtml"
	memoName  = "META-INF/readersync.memo"
)

//go:embed style.css
var styleSheet string

// Writer is a book.Writer.
type Writer struct {
	builder  *Builder
	kobo     bool
	articles []string
	pictures []string
}

// New starts an edition whose files bear date. With kobo it is a KEPUB.
func New(out io.Writer, kobo bool, date time.Time) (*Writer, error) {
	w := &Writer{builder: NewBuilder(out, date), kobo: kobo}
	return w, w.builder.Err()
}

// AddPicture adds the next picture.
func (w *Writer) AddPicture(p picture.Picture) error {
	name := book.PictureName(len(w.pictures)+1, p.Type)
	w.pictures = append(w.pictures, name)
	w.builder.AddPicture(name, p.Type, p.Data)
	return w.builder.Err()
}

// AddArticle adds the next article.
func (w *Writer) AddArticle(page book.Page) error {
	name := book.ArticleName(len(w.articles) + 1)
	w.articles = append(w.articles, name)
	w.addPage(name, page)
	return w.builder.Err()
}

func (w *Writer) addPage(name string, page book.Page) {
	out := pageWriter{out: w.builder.CreatePage(name), spans: w.kobo, columns: w.kobo}
	WriteHead(out.out, page, "")
	out.token(new(markup.Start("body", "class", page.Direction, "dir", page.Direction)))
	for n := range page.Body {
		for t := range n.Tokens() {
			if t.Is("img") && t.Attr("alt") == "" {
				t.Set("alt", "")
			}
			out.token(&t)
			if t.Kind == markup.EndTag && !t.Empty && markup.IsBlock(t.Name) {
				put(out.out, "\n")
			}
		}
	}
	out.token(new(markup.End("body")))
	put(out.out, "\n</html>\n")
}

// Finish adds the front matter and ends the archive.
func (w *Writer) Finish(front book.Front) error {
	p := Package{
		Metadata: front.Metadata(), Spine: []string{coverName}, Contents: front.Outline(), Style: styleSheet,
		Landmarks: []book.Landmark{{Kind: "cover", Title: "Cover", Link: coverName}},
	}
	if front.Cover > 0 {
		p.Cover = w.pictures[front.Cover-1]
	}
	if front.Contents != nil {
		w.addPage(book.ContentsName, *front.Contents)
		p.Spine = append(p.Spine, book.ContentsName)
		p.Landmarks = append(p.Landmarks, book.Landmark{Kind: "toc", Title: front.Contents.Title, Link: book.ContentsName})
	}
	p.Spine = append(p.Spine, w.articles...)
	w.addPage(coverName, front.CoverPage)
	put(w.builder.archive.Create(memoName), string(front.Memo))
	return w.builder.Finish(p)
}

// Close has nothing to delete: an EPUB is written straight out.
func (w *Writer) Close() {}

// ReadMemo returns the memo that a book was finished with.
func ReadMemo(r io.ReaderAt, size int64) ([]byte, error) {
	var found *zipfile.Member
	err := zipfile.Walk(io.NewSectionReader(r, 0, size), func(m zipfile.Member) error {
		if m.Name == memoName && m.Size <= book.MaxMemo {
			found = &m
		}
		return nil
	})
	if err != nil || found == nil {
		return nil, book.ErrNoMemo
	}
	memo, err := found.Start(found.Size + 1) // The checksum is tested at the end.
	if err != nil {
		return nil, book.ErrNoMemo
	}
	return memo, nil
}
