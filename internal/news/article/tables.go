package article

import (
	"strconv"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

const (
	maxSpan = 1000
	// A cell with more bytes of text than this is a column of a page's layout.
	maxCellText = 1200
	// So is one with more than this, in a table that has no headings.
	maxPlainCellText = 300
)

// table keeps a table of data, and unwraps one that only lays out a page.
func (c *cleaner) table(source *html.Node) []*Node {
	var caption, rows []*Node
	var sourceRows []*html.Node
	for child := range source.ChildNodes() {
		if dom.Is(child, "caption") {
			caption = append(caption, c.convert(child)...)
		}
		for row := range child.ChildNodes() {
			if dom.Is(child, "thead", "tbody", "tfoot") && dom.Is(row, "tr") && !isUnwanted(row) {
				sourceRows = append(sourceRows, row)
			}
		}
	}
	if dom.HasWord(source, "role", "presentation", "none") || isLayout(sourceRows) {
		for _, row := range sourceRows {
			rows = append(rows, c.convert(row)...)
		}
		return paragraphs(append(caption, rows...))
	}
	for _, row := range sourceRows {
		rows = append(rows, c.row(row)...)
	}
	if isBlank(caption) {
		return block(Element("table"), []*Node{Element("tbody", rows...)})
	}
	return []*Node{Element("table", Element("caption", flatten(caption)...), Element("tbody", rows...))}
}

func (c *cleaner) row(source *html.Node) []*Node {
	row := Element("tr")
	for child := range source.ChildNodes() {
		if !isCell(child) {
			continue
		}
		shape := tight
		if child.Data == "th" {
			shape = flatten
		}
		cell := c.part(child.Data, child, shape)
		for _, name := range []string{"colspan", "rowspan"} {
			if span, err := strconv.Atoi(dom.Attr(child, name)); err == nil && span > 1 {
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

func isCell(n *html.Node) bool { return dom.Is(n, "td", "th") && !isUnwanted(n) }

// isLayout reports whether rows hold parts of a page, and not values to be compared.
func isLayout(rows []*html.Node) bool {
	var s tableShape
	for _, row := range rows {
		if dom.First(row, "table") != nil {
			return true
		}
		s.add(row)
	}
	switch {
	case s.cells == 0:
		return true
	case s.headed:
		return false
	}
	return s.columns <= 1 || s.longest > maxCellText || s.hasHeadings || len(rows) == 1 && s.pictured ||
		2*s.long >= s.filled && s.long > 0 && (s.columns < 3 || len(rows) == 1)
}

// tableShape counts only the cells that have words, as the others may be spacers.
type tableShape struct {
	cells, filled, long, columns, longest int
	headed, hasHeadings, pictured         bool
}

func (s *tableShape) add(row *html.Node) {
	filled := 0
	for cell := range row.ChildNodes() {
		if !isCell(cell) {
			continue
		}
		s.cells++
		s.pictured = s.pictured || dom.First(cell, "img") != nil
		length := len(dom.Text(cell, maxCellText))
		if length == 0 {
			continue
		}
		filled++
		hasHeading := dom.First(cell, "h1", "h2", "h3", "h4") != nil
		isLong := length > maxPlainCellText || dom.First(cell, "pre") != nil
		if isLong {
			s.long++
		}
		// Some mail templates make every cell a th.
		s.headed = s.headed || cell.Data == "th" && !isLong && !hasHeading && (dom.First(cell, "p") == nil || dom.Is(row.Parent, "thead") || dom.HasAttr(cell, "scope"))
		s.hasHeadings, s.longest = s.hasHeadings || hasHeading && dom.First(cell, "p") != nil, max(s.longest, length)
	}
	s.filled, s.columns = s.filled+filled, max(s.columns, filled)
}
