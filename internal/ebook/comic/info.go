package comic

import (
	"cmp"
	"io"
	"strconv"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
)

// info is what ComicInfo.xml says. It counts pages from 0, in the order of their names.
type info struct {
	book.Metadata
	covers    []int // Any after the first are variants.
	bookmarks map[int]string
}

func (i *info) read(file io.Reader) {
	const maxSize = 1 << 20
	in := markup.ReadXML(io.LimitReader(file, maxSize))
	var series, number, volume string
	for t := range in.All() {
		if t.Kind != markup.StartTag {
			continue
		}
		switch strings.ToLower(t.Name) {
		case "title":
			i.Title = in.Line()
		case "series":
			series = in.Line()
		case "number":
			number = in.Line()
		case "volume":
			volume = in.Line()
		case "summary":
			i.Description = in.Line()
		case "publisher":
			i.Publisher = in.Line()
		case "languageiso":
			i.SetLanguage(in.Line())
		case "writer":
			for name := range strings.SplitSeq(in.Line(), ",") {
				i.AddAuthor(name)
			}
		case "manga":
			if strings.EqualFold(in.Line(), "YesAndRightToLeft") {
				i.Direction = "rtl"
			}
		case "page":
			i.readPage(t)
		}
	}
	i.SetSeries(series, cmp.Or(number, volume))
	if i.Title == "" && series != "" {
		i.Title = markup.Line(series + " " + cmp.Or(number, volume))
	}
}

func (i *info) readPage(t *markup.Token) {
	page, err := strconv.Atoi(t.LocalAttr("Image"))
	if err != nil {
		return
	}
	if t.LocalAttr("Type") == "FrontCover" {
		i.covers = append(i.covers, page)
	}
	if title := markup.Line(t.LocalAttr("Bookmark")); title != "" {
		if i.bookmarks == nil {
			i.bookmarks = map[int]string{}
		}
		i.bookmarks[page] = title
	}
}
