package fb2

import (
	"strconv"

	"readersync/internal/ebook/markup"
)

// tagFor returns the XHTML for an element. A block within a line becomes a
// span, and a part of a table outside one a div, so that the result is valid.
func tagFor(name string, t *markup.Token, c context) markup.Token {
	var tag markup.Token
	switch name {
	case "emphasis", "em", "i":
		return markup.Start("em")
	case "strong", "b":
		return markup.Start("strong")
	case "strikethrough":
		return markup.Start("s")
	case "sub", "sup", "code":
		return markup.Start(name)
	case "a":
		if c.inLink {
			return markup.Start("span")
		}
		return markup.Start("a")
	case "p":
		tag = markup.Start("p")
	case "v", "subtitle", "text-author", "date", "empty-line":
		tag = markup.Start("p", "class", name)
	case "epigraph", "cite":
		tag = markup.Start("blockquote", "class", name)
	case "title", "poem", "stanza", "annotation", "section":
		tag = markup.Start("div", "class", name)
	case "table", "tr", "td", "th":
		tag = tablePart(name, t, c.parent)
	default:
		if c.inline {
			return markup.Start("span")
		}
		return markup.Start("div")
	}
	if c.inline {
		return markup.Start("span", "class", "line")
	}
	return tag
}

func tablePart(name string, t *markup.Token, parent string) markup.Token {
	switch {
	case name == "table", name == "tr" && parent == "table":
		return markup.Start(name)
	case name == "tr" || parent != "tr":
		return markup.Start("div")
	}
	cell := markup.Start(name)
	for _, span := range [...]string{"colspan", "rowspan"} {
		if count, _ := strconv.Atoi(t.Attr(span)); count > 1 && count <= 1000 {
			cell.Set(span, strconv.Itoa(count))
		}
	}
	if align := t.Attr("align"); align == "left" || align == "center" || align == "right" {
		cell.Set("style", "text-align: "+align)
	}
	return cell
}

// impliedByTable returns the row or cell that t needs around it in a table, or "".
func impliedByTable(t *markup.Token, parent string) string {
	switch {
	case t.Kind != markup.StartTag && (t.Kind != markup.Chars || markup.IsSpace(t.Text)):
	case parent == "table" && !t.Is("tr"):
		return "tr"
	case parent == "tr" && !t.Is("td") && !t.Is("th"):
		return "td"
	}
	return ""
}
