package mobi

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
)

const (
	textEnd = "</body></html>"
	// A link's position has ten digits. In an article that is waiting, it is
	// this byte, which no text holds, and nine more: digits counted from the
	// first article, or a letter and the number of an article or a section.
	pending                        = '\x01'
	pendingLength                  = 9
	pendingArticle, pendingSection = 'a', 's'
)

// layout is where the parts of the text start.
type layout struct {
	contents, articles int64
	// articleStarts count from articles, and the front matter's anchors from the start.
	articleStarts []int64
	anchors       map[string]int64
}

// resolve returns where a pending position leads.
func (l layout) resolve(code string) int64 {
	number, _ := strconv.Atoi(code[1:])
	switch code[0] {
	case pendingArticle:
		return l.articles + l.articleStarts[min(number, len(l.articleStarts))-1]
	case pendingSection:
		return cmp.Or(l.anchors[book.SectionID(number)], l.contents)
	}
	offset, _ := strconv.ParseInt(code, 10, 64)
	return l.articles + offset
}

func position(offset int64) string { return fmt.Sprintf("%010d", offset) }

// articleLinks gives the pending positions of an article's links.
func articleLinks(anchors map[string]int64) func(href string) string {
	return func(href string) string {
		if name, id, _ := strings.Cut(href, "#"); name == book.ContentsName {
			return fmt.Sprintf("%c%c%08d", pending, pendingSection, book.SectionNumber(id))
		} else if number := book.Number(name); number > 0 {
			return fmt.Sprintf("%c%c%08d", pending, pendingArticle, number)
		}
		return string(pending) + position(anchors[href[1:]])[1:]
	}
}

// copyArticles makes pending positions final.
func copyArticles(out io.Writer, in *bufio.Reader, places layout) error {
	for {
		text, err := in.ReadSlice(pending)
		if err == nil {
			text = text[:len(text)-1]
		}
		if _, err := out.Write(text); err != nil {
			return err
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		var code [pendingLength]byte
		if _, err := io.ReadFull(in, code[:]); err != nil {
			return err
		}
		if _, err := io.WriteString(out, position(places.resolve(string(code[:])))); err != nil {
			return err
		}
	}
}

// writeFront writes all that precedes the articles, with links that assume
// places, and returns the true places.
func (w *Writer) writeFront(out io.Writer, front book.Front, places layout) (layout, error) {
	t := newTypesetter(out, 0, func(href string) string {
		if id, local := strings.CutPrefix(href, "#"); local {
			return position(places.anchors[id])
		}
		return position(places.articles + w.articleStarts[book.Number(href)-1])
	})
	t.put("<html><head><guide>")
	if front.Contents != nil {
		t.put(`<reference type="toc" title="`, markup.Escape(front.Contents.Title), `" filepos=`, position(places.contents), " />")
	}
	t.put("</guide></head><body>")
	t.page(front.CoverPage)
	contents := t.at
	if front.Contents != nil {
		t.page(*front.Contents)
	}
	return layout{contents: contents, articles: t.at, articleStarts: w.articleStarts, anchors: t.anchors}, t.out.Flush()
}
