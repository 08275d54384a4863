package article

import (
	"slices"
	"strings"
)

// block fills an element, or leaves it out if it would be blank.
func block(element *Node, children []*Node) []*Node {
	if isBlank(children) {
		return anchorsIn(children)
	}
	element.Children = children
	return []*Node{element}
}

// eachRun replaces each run of inline nodes, and leaves the blocks between them.
func eachRun(nodes []*Node, replace func(run []*Node) []*Node) []*Node {
	var out []*Node
	for len(nodes) > 0 {
		end := slices.IndexFunc(nodes, (*Node).IsBlock)
		switch {
		case end == 0:
			out, nodes = append(out, nodes[0]), nodes[1:]
			continue
		case end < 0:
			end = len(nodes)
		}
		out, nodes = append(out, replace(nodes[:end:end])...), nodes[end:]
	}
	return out
}

// wrapInline puts an inline element round nodes. It cannot hold blocks, so it
// goes inside paragraphs and headings, and passes other blocks by.
func wrapInline(nodes []*Node, wrap func(run []*Node) *Node) []*Node {
	for _, n := range nodes {
		// Only the innermost wrapper is copied, or nesting would multiply the tree.
		if (n.Tag == "p" || n.IsHeading()) && (len(n.Children) > 1 || n.Children[0].Tag == "") {
			n.Children = []*Node{wrap(n.Children)}
		}
	}
	if slices.ContainsFunc(nodes, (*Node).IsBlock) {
		return eachRun(nodes, func(run []*Node) []*Node {
			if isBlank(run) || len(run) == 1 && run[0].Tag != "" {
				return run
			}
			return []*Node{wrap(run)}
		})
	}
	if isBlank(nodes) {
		return nodes
	}
	return []*Node{wrap(nodes)}
}

// paragraphs puts loose text in paragraphs. Two line breaks start a new one.
func paragraphs(nodes []*Node) []*Node {
	return eachRun(nodes, func(run []*Node) []*Node {
		var out []*Node
		start, breaks := 0, 0
		for i, n := range run {
			switch {
			case n.Tag == "br":
				breaks++
			case isSpace(n):
			case breaks > 1:
				out = append(out, block(Element("p"), trim(run[start:i]))...)
				start, breaks = i, 0
			default:
				breaks = 0
			}
		}
		return append(out, block(Element("p"), trim(run[start:]))...)
	})
}

func isSpace(n *Node) bool {
	return n.Tag == "br" && len(n.Attrs) == 0 || n.Tag == "" && strings.TrimSpace(n.Text) == ""
}

// trim drops the space and line breaks at both ends of a run.
func trim(run []*Node) []*Node {
	for len(run) > 0 && isSpace(run[0]) {
		run = run[1:]
	}
	return slices.Clip(trimEnd(run))
}

func trimEnd(run []*Node) []*Node {
	for len(run) > 0 && isSpace(run[len(run)-1]) {
		run = run[:len(run)-1]
	}
	return run
}

// flatten turns blocks into lines, for an element that holds only text.
func flatten(nodes []*Node) []*Node {
	var out []*Node
	lineEnded := false
	var add func(nodes []*Node)
	add = func(nodes []*Node) {
		for _, n := range nodes {
			switch {
			case n.IsBlock():
				if id := n.Attr("id"); id != "" {
					out = append(out, Element("span").With("id", id))
				}
				lineEnded = true
				add(n.Children)
				lineEnded = true
			case lineEnded && isSpace(n):
			default:
				if lineEnded {
					if out = trimEnd(out); len(out) > 0 {
						out = append(out, Element("br"))
					}
				}
				out, lineEnded = append(out, n), false
			}
		}
	}
	add(nodes)
	return out
}

// tight is paragraphs for a list item or a cell, where a lone one needs no margins.
func tight(nodes []*Node) []*Node {
	blocks := paragraphs(nodes)
	if len(blocks) > 0 && blocks[0].Tag == "p" && len(blocks[0].Attrs) == 0 &&
		!slices.ContainsFunc(blocks[1:], func(n *Node) bool { return n.Tag == "p" }) {
		return append(blocks[0].Children, blocks[1:]...)
	}
	return blocks
}

// dropHeadline leaves out an opening heading that repeats the title.
func dropHeadline(body []*Node, title string) []*Node {
	for i, n := range body[:min(3, len(body))] {
		if n.IsHeading() && firstPicture(n.Children) == nil && strings.EqualFold(plainText(n), title) {
			return slices.Replace(body, i, i+1, anchorsIn(body[i:i+1])...)
		}
	}
	return body
}

// rankHeadings makes the highest heading an h2, beneath the headline.
func rankHeadings(body []*Node) {
	highest := byte('6')
	for n := range Walk(body) {
		if n.IsHeading() {
			highest = min(highest, n.Tag[1])
		}
	}
	for n := range Walk(body) {
		if n.IsHeading() {
			n.Tag = string([]byte{'h', min('6', n.Tag[1]-highest+'2')})
		}
	}
}
