package normalize

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
	"readersync/internal/plain"
)

const (
	longestMark     = 12 // bytes
	markPunctuation = "[]().: "
)

// raiseNoteMark raises what a style sheet would: a note's number, so that it
// does not run into the word before it, and any text that is styled so.
func raiseNoteMark(n *html.Node) {
	if !dom.Is(n, "a", "span", "small", "cite", "label", "button") {
		return
	}
	style := dom.Style(n)
	switch {
	case strings.Contains(style, "vertical-align:sub") || dom.HasClass(n, "subscript"):
		wrap(n, "sub")
	case strings.Contains(style, "vertical-align:super") || dom.HasClass(n, "sup", "super", "superscript", "align-super"):
		wrap(n, "sup")
	case !linksToPlace(n) && !namesNote(n), !isMark(dom.Text(n, longestMark)):
	case textBefore(outermost(n)) == "":
		if namesNote(n) || isNumbers(strings.Trim(dom.Text(n, longestMark), markPunctuation)) {
			joinNumberToNote(n)
		}
	case namesNote(n) || touchesWordBefore(outermost(n)):
		if n.Data == "button" {
			rename(n, "span")
		}
		wrap(n, "sup")
	}
}

func wrap(n *html.Node, name string) {
	if dom.Within(n, name) || dom.First(n, name) != nil {
		return
	}
	wrapper := dom.Element(name, "")
	dom.Replace(n, wrapper)
	wrapper.AppendChild(n)
}

func linksToPlace(n *html.Node) bool { return strings.Contains(dom.Attr(n, "href"), "#") }

func namesNote(n *html.Node) bool {
	_, fragment, _ := strings.Cut(dom.Attr(n, "href"), "#")
	names := strings.ToLower(dom.Attr(n, "class") + " " + dom.Attr(n, "role") + " " + dom.Attr(n, "rel") + " " + dom.Attr(n, "epub:type") + " " + fragment)
	return plain.ContainsAny(" "+names, "footnote", "endnote", "noteref", "note-ref", "fussnote", " fn", "ftn", "cite_note", " note")
}

// isMark knows "1", "[12]", "a", "iv" and "†".
func isMark(text string) bool {
	text = strings.Trim(text, markPunctuation)
	return text != "" && (len(text) <= 3 && isNumbers(text) || strings.Trim(text, "*†‡") == "" || strings.Trim(text, "ivx") == "" ||
		len(text) == 1 && text[0] >= 'a' && text[0] <= 'z')
}

// outermost returns the largest inline element that holds nothing but n.
func outermost(n *html.Node) *html.Node {
	for n.Parent != nil && n.Parent.Type == html.ElementNode && !dom.IsBlockName(n.Parent.Data) && isAlone(n) {
		n = n.Parent
	}
	return n
}

// isAlone reports whether n has nothing but space beside it.
func isAlone(n *html.Node) bool {
	before, after := n.PrevSibling, n.NextSibling
	return (before == nil || isSpace(before) && before.PrevSibling == nil) && (after == nil || isSpace(after) && after.NextSibling == nil)
}

func isSpace(n *html.Node) bool { return n.Type == html.TextNode && strings.TrimSpace(n.Data) == "" }

func touchesWordBefore(n *html.Node) bool {
	last, _ := utf8.DecodeLastRuneInString(textBefore(n))
	return !isSpace(n.PrevSibling) && !unicode.IsSpace(last) && !strings.ContainsRune("([#§", last)
}

// joinNumberToNote moves a note's number, which a style sheet sets beside the
// note, to the start of its first paragraph.
func joinNumberToNote(number *html.Node) {
	number = outermost(number)
	place := number
	if dom.Is(number.Parent, "p", "div") && isAlone(number) {
		place = number.Parent
	}
	note := nextElement(place)
	if !dom.Is(note, "p", "div", "section", "span") || dom.Is(note, "span") && place != number {
		if next := number.NextSibling; next != nil && next.Type == html.TextNode && dom.Is(number, "a") {
			if first, _ := utf8.DecodeRuneInString(next.Data); unicode.IsLetter(first) || unicode.IsDigit(first) {
				next.Data = " " + next.Data
			}
		}
		return
	}
	for inner := firstElement(note); dom.Is(inner, "p", "div"); inner = firstElement(note) {
		note = inner
	}
	dom.Detach(number)
	note.InsertBefore(dom.TextNode(" "), note.FirstChild)
	note.InsertBefore(number, note.FirstChild)
}

// nextElement returns the element after n, or nil if text comes first.
func nextElement(n *html.Node) *html.Node { return skipSpace(n.NextSibling) }

func firstElement(n *html.Node) *html.Node { return skipSpace(n.FirstChild) }

func skipSpace(n *html.Node) *html.Node {
	for n != nil && isSpace(n) {
		n = n.NextSibling
	}
	if n == nil || n.Type != html.ElementNode {
		return nil
	}
	return n
}

// bracketSideNote parts a note that is set in the margin from the sentence in which it is written.
func bracketSideNote(n *html.Node) {
	if dom.Is(n, "span", "small") && dom.HasClass(n, "sidenote", "marginnote", "side-note", "margin-note") && len(dom.Text(n, longestMark)) > longestMark {
		rename(n, "small")
		n.InsertBefore(dom.TextNode(" ["), n.FirstChild)
		n.AppendChild(dom.TextNode("]"))
	}
}
