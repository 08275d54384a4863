package epub

import (
	"bufio"
	"fmt"

	"readersync/internal/ebook/book"
)

// point is an entry in the table of contents.
type point struct {
	title, target string
	order         int // the same for the same target, as the NCX requires
	children      []point
}

func outline(front book.Front) []point {
	if front.Contents == nil {
		return []point{{title: front.Title, target: book.ArticleName(1), order: 1}}
	}
	points := []point{{title: front.Contents.Title, target: book.ContentsName, order: 1}}
	number := 0
	for _, section := range front.Sections {
		parent := point{title: section.Title, target: book.ArticleName(number + 1), order: number + 2}
		for _, headline := range section.Headlines {
			number++
			parent.children = append(parent.children, point{title: headline, target: book.ArticleName(number), order: number + 1})
		}
		points = append(points, parent)
	}
	return points
}

func writeNav(out *bufio.Writer, front book.Front) {
	var list func(points []point)
	list = func(points []point) {
		put(out, "<ol>\n")
		for _, p := range points {
			put(out, `<li><a href="`, p.target, `">`, book.Escape(p.title), "</a>")
			if len(p.children) > 0 {
				list(p.children)
			}
			put(out, "</li>\n")
		}
		put(out, "</ol>")
	}
	writeHead(out, book.Page{Title: front.Title, Language: front.Language, Direction: front.Direction})
	put(out, `<nav epub:type="toc" id="toc">`)
	list(outline(front))
	put(out, "</nav>\n</body>\n</html>\n")
}

func writeNCX(out *bufio.Writer, front book.Front) {
	count := 0
	var list func(points []point)
	list = func(points []point) {
		for _, p := range points {
			count++
			fmt.Fprintf(out, `<navPoint id="point-%d" playOrder="%d"><navLabel><text>%s</text></navLabel><content src="%s"/>`+"\n",
				count, p.order, book.Escape(p.title), p.target)
			list(p.children)
			put(out, "</navPoint>\n")
		}
	}
	put(out, declaration, `<ncx xmlns="http://www.daisy.org/z3986/2005/ncx/" version="2005-1">`,
		`<head><meta name="dtb:uid" content="`, identifier(front), `"/></head>`, "\n",
		"<docTitle><text>", book.Escape(front.Title), "</text></docTitle>\n<navMap>\n")
	list(outline(front))
	put(out, "</navMap>\n</ncx>\n")
}
