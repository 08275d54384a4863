package normalize

import (
	"path"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

const longestCaption = 1500

// markCaption makes a figcaption of an element that is named as a caption and is near a picture.
func markCaption(n *html.Node) {
	named := dom.ClassHolds(n, "caption", "cutline", "legende", "bildunterschrift", "bildtext", "didascalia") || dom.HasWord(n, "itemprop", "caption")
	if !named || !dom.Is(n, "p", "div", "span", "small", "em", "cite", "dd", "td") || dom.Within(n, "figcaption", "pre") ||
		!followsPicture(n) || dom.First(n, "img", "figcaption", "h1") != nil || len(dom.Text(n, longestCaption)) > longestCaption {
		return
	}
	if dom.Is(n, "dd", "td") {
		n.AppendChild(dom.Element("figcaption", "", dom.Children(n)...))
		return
	}
	rename(n, "figcaption")
}

// followsPicture looks back through the few nodes before n.
func followsPicture(n *html.Node) bool {
	const nearest = 40
	for range nearest {
		switch {
		case n == nil:
			return false
		case dom.Is(n, "img", "video", "iframe"):
			return true
		case n.PrevSibling == nil:
			n = n.Parent
		default:
			for n = n.PrevSibling; n.LastChild != nil && !dom.Is(n, "svg", "video", "iframe"); {
				n = n.LastChild
			}
		}
	}
	return false
}

// HoverText sets what a picture says when it is pointed at as its caption, as a
// reader has no pointer. Where pictures are all there is, as in a comic, any
// words will do. In a longer text they have to make a sentence, for tools fill
// that attribute with labels. Words that are shown anyway, or are among known,
// are not repeated.
func HoverText(root *html.Node, known ...string) {
	const (
		fewWords = 400 // bytes
		searched = 64 << 10
		most     = 100
	)
	var text string
	pictures := slices.DeleteFunc(dom.Find(root, "img"), func(img *html.Node) bool { return hoverTextOf(img) == "" })
	if len(pictures) > 0 {
		text = dom.Text(root, searched)
	}
	isPictorial := len(text) < fewWords
	text += strings.Join(known, " ")
	for _, img := range pictures[:min(len(pictures), most)] {
		title := hoverTextOf(img)
		place := img
		for dom.Is(place.Parent, "a", "picture", "span") && dom.Text(place.Parent, 1) == "" {
			place = place.Parent
		}
		if strings.Contains(text, title) || isFileName(title, dom.Attr(img, "src")) || isIcon(img) ||
			!isPictorial && (!isSentence(title) || textBefore(place) != "" || hasCaption(place)) {
			continue
		}
		text += title
		place.Parent.InsertBefore(dom.Element("figcaption", "", dom.TextNode(title)), place.NextSibling)
	}
}

func hoverTextOf(img *html.Node) string {
	title := dom.Attr(img, "title")
	if title == "" && dom.Is(img.Parent, "a", "span", "div") && img.Parent.FirstChild == img.Parent.LastChild {
		title = dom.Attr(img.Parent, "title")
	}
	if dom.IsHidden(img) || dom.Attr(img, "src") == "" && dom.Attr(img, "srcset") == "" {
		return ""
	}
	return dom.Text(dom.TextNode(title), longestCaption)
}

func hasCaption(n *html.Node) bool {
	const levels = 3
	for range levels {
		if n.Parent == nil {
			return false
		}
		if n = n.Parent; dom.Is(n, "figure") || dom.ClassHolds(n, "caption") {
			return dom.First(n, "figcaption") != nil
		}
	}
	return false
}

func isIcon(img *html.Node) bool {
	width := dom.Attr(img, "width")
	return len(width) > 0 && len(width) <= 2 && isNumbers(width)
}

func isFileName(title, address string) bool {
	letters := func(text string) string {
		return strings.ToLower(strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }), ""))
	}
	name := path.Base(address)
	return letters(title) == letters(strings.TrimSuffix(name, path.Ext(name))) ||
		!strings.Contains(title, " ") && (strings.ContainsAny(title, "_0123456789") || len(path.Ext(title)) > 2 && !strings.HasSuffix(title, "."))
}

func isSentence(text string) bool {
	const leastWords = 3
	text = strings.TrimRight(text, `"'”’)`)
	return (strings.Count(text, " ") >= leastWords-1 || strings.HasSuffix(text, "。")) && strings.TrimRight(text, ".!?…。") != text
}
