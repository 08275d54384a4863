package epub

import (
	"bufio"
	"strconv"

	"readersync/internal/ebook/book"
	"readersync/internal/ebook/markup"
)

func writeNav(out *bufio.Writer, p Package) {
	WriteHead(out, book.Page{Title: p.Title, Language: p.Language, Direction: p.Direction}, "")
	put(out, `<body><nav epub:type="toc" id="toc">`)
	WriteList(out, p.Contents)
	put(out, "</nav>\n</body>\n</html>\n")
}

// WriteList writes a table of contents as nested lists of links.
func WriteList(out *bufio.Writer, contents book.Contents) {
	put(out, "<ol>\n")
	for i, e := range contents {
		put(out, `<li><a href="`, markup.Escape(e.Link), `">`, markup.Escape(e.Title), "</a>")
		next := depthAfter(contents, i)
		if next > e.Depth {
			put(out, "<ol>\n")
			continue
		}
		put(out, "</li>\n")
		for range e.Depth - next {
			put(out, "</ol></li>\n")
		}
	}
	put(out, "</ol>")
}

func depthAfter(contents book.Contents, i int) int {
	if i+1 == len(contents) {
		return 0
	}
	return contents[i+1].Depth
}

func writeNCX(out *bufio.Writer, p Package) {
	put(out, declaration, `<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/" version="2005-1">`,
		`<head><meta name="dtb:uid" content="`, identifier(p), `"/></head>`, "\n",
		"<docTitle><text>", markup.Escape(p.Title), "</text></docTitle>\n<navMap>\n")
	order := 0 // the same for the same target, as the NCX requires
	for i, e := range p.Contents {
		if i == 0 || e.Link != p.Contents[i-1].Link {
			order++
		}
		put(out, `<navPoint id="point-`, strconv.Itoa(i+1), `" playOrder="`, strconv.Itoa(order), `"><navLabel><text>`, markup.Escape(e.Title),
			`</text></navLabel><content src="`, markup.Escape(e.Link), `"/>`, "\n")
		for range e.Depth + 1 - depthAfter(p.Contents, i) {
			put(out, "</navPoint>\n")
		}
	}
	put(out, "</navMap>\n</ncx>\n")
}
