package article

import (
	"strconv"

	"golang.org/x/net/html"
)

const (
	maxSpan = 1000
	// A cell with more words than this is a column of a page's layout.
	maxCellWords = 200
)

// table keeps a table of data, and unwraps one that only lays out a page.
func (c *cleaner) table(source *html.Node) []*Node {
	var caption, rows []*Node
	for child := range source.ChildNodes() {
		if is(child, "caption") {
			caption = append(caption, c.convert(child)...)
		}
		for row := range child.ChildNodes() {
			if is(child, "thead", "tbody", "tfoot") && is(row, "tr") && !isUnwanted(row) {
				rows = append(rows, c.row(row)...)
			}
		}
	}
	switch {
	case attr(source, "role") == "presentation" || isLayout(rows):
		return append(caption, unwrapCells(rows)...)
	case isBlank(caption):
		return block(Element("table"), []*Node{Element("tbody", rows...)})
	}
	return []*Node{Element("table", Element("caption", flatten(caption)...), Element("tbody", rows...))}
}

func (c *cleaner) row(source *html.Node) []*Node {
	row := Element("tr")
	for child := range source.ChildNodes() {
		if !is(child, "td", "th") || isUnwanted(child) {
			continue
		}
		shape := tight
		if child.Data == "th" {
			shape = flatten
		}
		cell := c.part(child.Data, child, shape)
		for _, name := range []string{"colspan", "rowspan"} {
			if span, err := strconv.Atoi(attr(child, name)); err == nil && span > 1 {
				cell.With(name, strconv.Itoa(min(span, maxSpan)))
			}
		}
		row.Children = append(row.Children, cell)
	}
	if len(row.Children) == 0 {
		return nil
	}
	first := row.Children[0]
	first.Children = append(c.anchor(source, nil), first.Children...)
	return []*Node{row}
}

func isLayout(rows []*Node) bool {
	columns, headed, pictured := 0, false, false
	for _, row := range rows {
		columns = max(columns, len(row.Children))
		for _, cell := range row.Children {
			headed = headed || cell.Tag == "th"
			for n := range Walk(cell.Children) {
				if n.Tag == "table" {
					return true
				}
				pictured = pictured || n.Tag == "img"
			}
			if !headed && countWords(cell.Children) > maxCellWords {
				return true
			}
		}
	}
	return columns == 0 || !headed && (columns == 1 || len(rows) == 1 && pictured)
}

func unwrapCells(rows []*Node) []*Node {
	var blocks []*Node
	for _, row := range rows {
		for _, cell := range row.Children {
			if id := cell.Attr("id"); id != "" {
				blocks = append(blocks, Element("span").With("id", id))
			}
			blocks = append(blocks, paragraphs(cell.Children)...)
		}
	}
	return blocks
}
