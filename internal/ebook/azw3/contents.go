package azw3

import (
	"bufio"
	"bytes"
	"cmp"
	"slices"
	"sort"
	"strconv"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/epub"
	"readersync/internal/ebook/markup"
	"readersync/internal/ebook/palm"
	"readersync/internal/ebook/publication"
)

// planContents keeps the entries that lead somewhere. One that only heads
// others leads to the first of them.
func (w *writer) planContents() {
	contents, landmarks := w.Navigation()
	for i, e := range contents {
		if w.placeholder(nil, e.Link) == "" {
			contents[i].Link = ""
		}
	}
	var next book.Entry // the nearest that follows and leads somewhere
	for i, e := range slices.Backward(contents) {
		switch {
		case e.Link != "":
			next = e
		case next.Link != "" && next.Depth > e.Depth:
			contents[i].Link, next.Depth = next.Link, e.Depth
		default:
			w.job.Warn("the contents entry %q leads nowhere, and is left out", e.Title)
			next.Depth = min(next.Depth, e.Depth)
		}
	}
	for _, e := range contents {
		if e.Title = cmp.Or(e.Title, "…"); e.Link != "" {
			w.contents.Add(e)
		}
	}
	if len(w.contents) == 0 {
		w.headings = &headings{}
	}
	if w.Nav != nil && w.Nav.InSpine {
		landmarks = append(landmarks, book.Landmark{Kind: "toc", Title: "toc", Link: publication.Link(w.Nav, "")})
	}
	// calibre reads the page of contents in place of an index that has one root,
	// so such a book gets a page that says all that its index does.
	oneRoot := len(w.contents) > 1 && !slices.ContainsFunc(w.contents[1:], func(e book.Entry) bool { return e.Depth == 0 })
	for _, l := range landmarks {
		if !w.hasLandmark(l.Kind) && (l.Kind != "toc" || !oneRoot) && w.isLandmark(l) {
			w.landmarks = append(w.landmarks, l)
		}
	}
}

// isLandmark passes over a cover that is only a picture: a Kindle shows that by itself.
func (w *writer) isLandmark(l book.Landmark) bool {
	f, _ := w.Find(nil, l.Link)
	return f != nil && (f.InSpine || l.Kind != "cover") && w.placeholder(nil, l.Link) != ""
}

func (w *writer) hasLandmark(kind string) bool {
	return slices.ContainsFunc(w.landmarks, func(l book.Landmark) bool { return l.Kind == kind })
}

// headings makes the contents of a book that has none.
type headings struct {
	levels []string // of the headings above the next
	// titles has an entry for each page, for a book without headings either.
	titles    book.Contents
	lastTitle string
	current   *book.Entry
	line      markup.LineBuilder
	count     int
}

// notePage lists a page by its number if it has no title of its own: many books give each page theirs.
func (h *headings) notePage(f *publication.File, title string) {
	entry := book.Entry{Title: title, Link: publication.Link(f, "")}
	if title == "" || title == h.lastTitle {
		entry.Title = strconv.Itoa(len(h.titles) + 1)
	}
	h.titles.Add(entry)
	h.lastTitle = title
}

// noteHeading sees each token of a page's body, and gives a heading an id if it needs one.
func (w *writer) noteHeading(f *publication.File, t *markup.Token) {
	h := w.headings
	switch isHeading := markup.IsHeading(t.Name) && t.Name <= "h3"; {
	case isHeading && t.Kind == markup.StartTag:
		if h.count++; t.Attr("id") == "" {
			t.Set("id", "heading-"+strconv.Itoa(h.count))
		}
		for len(h.levels) > 0 && h.levels[len(h.levels)-1] >= t.Name {
			h.levels = h.levels[:len(h.levels)-1]
		}
		h.current, h.line = &book.Entry{Link: publication.Link(f, t.Attr("id")), Depth: len(h.levels)}, markup.LineBuilder{}
		h.levels = append(h.levels, t.Name)
	case h.current == nil:
	case isHeading:
		if h.current.Title = h.line.String(); h.current.Title != "" && w.contents.Add(*h.current) {
			w.placeholder(nil, h.current.Link)
		}
		h.current = nil
	default:
		h.line.Add(t)
	}
}

// finishContents ends the book with a page of contents, if it has none: older
// Kindles have no menu for the index.
func (w *writer) finishContents() error {
	if len(w.contents) == 0 {
		w.contents = w.headings.titles
	}
	if w.headings = nil; w.hasLandmark("toc") || w.Fixed || len(w.contents) < 2 {
		return nil
	}
	var page bytes.Buffer
	out := bufio.NewWriter(&page)
	_, _ = out.WriteString("<title>Contents</title><style>ol { list-style-type: none; }</style>")
	epub.WriteList(out, w.contents)
	_ = out.Flush() // It cannot fail.
	w.hasOwnContentsPage = true
	return w.writePage(nil, &page)
}

func (w *writer) chapters() []palm.Chapter {
	var chapters []palm.Chapter
	for _, e := range w.contents {
		if at, found := w.position(e.Link); found {
			fragment, offset := w.text.place(at)
			chapters = append(chapters, palm.Chapter{Title: e.Title, Depth: e.Depth, Start: at, Place: []int64{fragment, offset}})
		}
	}
	return chapters
}

// guideIndex gives each landmark's title and place, in the order of their kinds.
func (w *writer) guideIndex() [][]byte {
	index := palm.NewIndex(palm.Tag{Number: 1, Values: 1, Mask: 1}, palm.Tag{Number: 6, Values: 2, Mask: 2})
	add := func(kind, title string, at int64) {
		fragment, offset := w.text.place(at)
		index.Add(kind, []int64{index.Label(title)}, []int64{fragment, offset})
	}
	sort.Slice(w.landmarks, func(i, j int) bool { return w.landmarks[i].Kind < w.landmarks[j].Kind })
	for _, l := range w.landmarks {
		at, _ := w.position(l.Link)
		add(l.Kind, l.Title, at)
	}
	if w.hasOwnContentsPage { // Its kind sorts last.
		add("toc", "Table of Contents", w.text.files[len(w.text.files)-1].start)
	}
	return index.Records()
}
