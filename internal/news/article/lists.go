package article

import (
	"strconv"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

func (c *cleaner) list(source *html.Node) []*Node {
	list := Element("ul")
	if source.Data == "ol" {
		list.Tag = "ol"
		if start, err := strconv.ParseInt(dom.Attr(source, "start"), 10, 32); err == nil {
			list.With("start", strconv.FormatInt(start, 10))
		}
		switch kind := dom.Attr(source, "type"); kind {
		case "a", "A", "i", "I":
			list.With("type", kind)
		}
	}
	var items, strays []*Node
	// What lies between items, such as a nested list, joins the item before it.
	adoptStrays := func() {
		if !isBlank(strays) && len(items) == 0 {
			items = append(items, Element("li"))
		}
		if len(items) > 0 {
			last := items[len(items)-1]
			last.Children = append(last.Children, paragraphs(strays)...)
		}
		strays = nil
	}
	for child := range source.ChildNodes() {
		if !dom.Is(child, "li") || isUnwanted(child) {
			strays = append(strays, c.convert(child)...)
			continue
		}
		adoptStrays()
		if item := c.part("li", child, tight); !isBlank(item.Children) || list.Tag == "ol" {
			items = append(items, item)
		}
	}
	adoptStrays()
	return block(list, items)
}

// part converts an item or a cell, which must stay one element.
func (c *cleaner) part(tag string, source *html.Node, shape func([]*Node) []*Node) *Node {
	nodes := c.anchor(source, []*Node{Element(tag)})
	part := nodes[len(nodes)-1]
	part.Children = append(nodes[:len(nodes)-1:len(nodes)-1], shape(c.children(source))...)
	return part
}

// definitions makes a list that starts with a term and ends with a description.
func (c *cleaner) definitions(source *html.Node) []*Node {
	items := c.definitionItems(source)
	if len(items) > 0 && items[0].Tag != "dt" {
		items = append([]*Node{Element("dt")}, items...)
	}
	if len(items) > 0 && items[len(items)-1].Tag != "dd" {
		items = append(items, Element("dd"))
	}
	return block(Element("dl"), items)
}

func (c *cleaner) definitionItems(source *html.Node) []*Node {
	var items []*Node
	for child := range source.ChildNodes() {
		switch {
		case isUnwanted(child) && child.Type == html.ElementNode:
		case dom.Is(child, "dt"):
			items = append(items, c.part("dt", child, flatten))
		case dom.Is(child, "dd"):
			items = append(items, c.part("dd", child, tight))
		case dom.Is(child, "div"):
			items = append(items, c.definitionItems(child)...)
		default:
			if stray := tight(c.convert(child)); !isBlank(stray) {
				items = append(items, Element("dd", stray...))
			}
		}
	}
	return items
}
