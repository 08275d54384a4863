package mobi

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strconv"

	"readersync/internal/ebook/book"
)

const (
	textEnd = "</body></html>"
	// A link's position has ten digits. In an article that is waiting, it is
	// this byte, which no text holds, and nine digits counted from the first article.
	pending         = '\x01'
	pendingContents = "contents."
)

// layout is where the parts of the text start.
type layout struct{ contents, articles int64 }

func position(offset int64) string { return fmt.Sprintf("%010d", offset) }

// articleLinks gives the pending positions of an article's links.
func articleLinks(anchors map[string]int64) func(href string) string {
	return func(href string) string {
		if href == book.ContentsName {
			return string(pending) + pendingContents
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
		var digits [len(pendingContents)]byte
		if _, err := io.ReadFull(in, digits[:]); err != nil {
			return err
		}
		target := places.contents
		if offset, err := strconv.ParseInt(string(digits[:]), 10, 64); err == nil {
			target = places.articles + offset
		}
		if _, err := io.WriteString(out, position(target)); err != nil {
			return err
		}
	}
}

// writeFront writes all that precedes the articles, with links that assume
// places, and returns the true places.
func (w *Writer) writeFront(out io.Writer, front book.Front, places layout) (layout, error) {
	t := newTypesetter(out, 0, func(href string) string { return position(places.articles + w.articleStarts[book.Number(href)-1]) })
	t.put("<html><head><guide>")
	if front.Contents != nil {
		t.put(`<reference type="toc" title="`, book.Escape(front.Contents.Title), `" filepos=`, position(places.contents), " />")
	}
	t.put("</guide></head><body>")
	t.page(front.CoverPage)
	contents := t.at
	if front.Contents != nil {
		t.page(*front.Contents)
	}
	return layout{contents: contents, articles: t.at}, t.out.Flush()
}
