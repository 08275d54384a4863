package article

import (
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/ebook/href"
	"readersync/internal/news/dom"
)

// cleaner builds a new tree from the parts of a parsed one that it knows.
// Nothing is copied by default: no element, attribute or URL.
type cleaner struct {
	base, page  *url.URL // either may be nil
	screenWidth int
	redact      func(string) string

	ids                   map[string]string // the document's ids to ours
	placed                map[string]bool
	inLink, inPre, inRuby bool
	lastPicture           string // its URL, until text follows
}

// clean returns root's content as blocks.
func (c *cleaner) clean(root *html.Node) []*Node {
	c.findTargets(root)
	body := paragraphs(c.convert(root))
	dropBrokenLinks(body)
	return body
}

func (c *cleaner) children(source *html.Node) []*Node {
	var nodes []*Node
	for child := range source.ChildNodes() {
		nodes = append(nodes, c.convert(child)...)
	}
	return nodes
}

// convert returns a mix of blocks and inline nodes, each valid in itself.
func (c *cleaner) convert(source *html.Node) []*Node {
	switch {
	case source.Type == html.TextNode:
		return []*Node{c.text(source.Data)}
	case source.Type == html.DocumentNode:
		return c.children(source)
	case source.Type != html.ElementNode || isUnwanted(source):
		return nil
	}
	return c.anchor(source, c.element(source))
}

func (c *cleaner) text(text string) *Node {
	if text = legal(c.redacted(text)); !c.inPre {
		text = collapse(text)
	}
	if strings.TrimSpace(text) != "" {
		c.lastPicture = ""
	}
	return Text(text)
}

// redacted hides the secrets in URLs that are spelt out. Other text is left
// alone, as a password may be an ordinary word.
func (c *cleaner) redacted(text string) string {
	if c.redact == nil || !strings.Contains(text, "://") {
		return text
	}
	words := strings.Split(text, " ")
	for i, word := range words {
		if strings.Contains(word, "://") {
			words[i] = c.redact(word)
		}
	}
	return strings.Join(words, " ")
}

func (c *cleaner) element(source *html.Node) []*Node {
	switch name := source.Data; name {
	case "br", "hr":
		return []*Node{Element(name)}
	case "a":
		return c.link(source)
	case "img":
		return c.picture(source)
	case "iframe", "video", "audio":
		return c.recording(source)
	case "ruby":
		return c.ruby(source)
	case "h1", "h2", "h3", "h4", "h5", "h6":
		return block(Element(name), trim(flatten(c.children(source))))
	case "pre", "xmp", "listing":
		return c.preformatted(source)
	case "blockquote":
		return block(Element(name), paragraphs(c.children(source)))
	case "aside":
		return block(Element("div").With("class", "aside"), paragraphs(c.children(source)))
	case "figure":
		return block(Element("div").With("class", "figure"), paragraphs(c.children(source)))
	case "figcaption":
		return c.caption(source)
	case "ul", "ol", "menu", "dir":
		return c.list(source)
	case "dl":
		return c.definitions(source)
	case "table":
		return c.table(source)
	}
	if dom.IsDivision(source.Data) {
		return c.division(source)
	}
	tag, language := inlineTag(source.Data), languageTag(dom.Attr(source, "lang"))
	if tag == "span" && language == "" {
		return c.children(source)
	}
	if tag == "sup" || tag == "sub" {
		return wrapInline(c.children(source), func(run []*Node) *Node { return raise(tag, run) })
	}
	return wrapInline(c.children(source), func(run []*Node) *Node { return Element(tag, run...).With("lang", language) })
}

// raise puts a sup or a sub inside a link that fills it, as MuPDF does not pass the shift on to a child.
func raise(tag string, run []*Node) *Node {
	if len(run) != 1 || run[0].Tag != "a" {
		return Element(tag, run...)
	}
	run[0].Children = []*Node{Element(tag, run[0].Children...)}
	return run[0]
}

func isUnwanted(source *html.Node) bool {
	return dom.IsMachinery(source) || dom.IsHidden(source) || dom.Is(source, "nav") || dom.HasClass(source, "feedflare", "sharedaddy", "mw-editsection")
}

func inlineTag(name string) string {
	switch name {
	case "em", "i", "strong", "b", "code", "sub", "sup", "s", "u", "q", "small":
		return name
	case "cite", "dfn", "var":
		return "i"
	case "mark":
		return "b"
	case "kbd", "samp", "tt":
		return "code"
	case "del", "strike":
		return "s"
	case "ins":
		return "u"
	}
	return "span"
}

func (c *cleaner) division(source *html.Node) []*Node {
	if dom.Is(source, "p") && dom.Attr(source, "class") == "subtitle" {
		return block(Element("p").With("class", "subtitle"), trim(flatten(c.children(source))))
	}
	blocks := paragraphs(c.children(source))
	if !slices.ContainsFunc(blocks, (*Node).IsBlock) {
		// Even an empty one parts the text before it from the text after.
		return append(blocks, Element("br"), Element("br"))
	}
	if language := languageTag(dom.Attr(source, "lang")); language != "" && len(blocks) == 1 && source.Data == "p" {
		blocks[0].With("lang", language)
	}
	return blocks
}

func (c *cleaner) caption(source *html.Node) []*Node {
	return block(Element("p").With("class", "caption"), trim(flatten(c.children(source))))
}

func (c *cleaner) preformatted(source *html.Node) []*Node {
	was := c.inPre
	c.inPre = true
	children := c.children(source)
	c.inPre = was
	return block(Element("pre"), flatten(children))
}

// recording leaves a link where a player was. Other frames are mostly adverts.
func (c *cleaner) recording(source *html.Node) []*Node {
	address := dom.Attr(source, "src")
	if sources := dom.Find(source, "source"); address == "" && len(sources) > 0 {
		address = dom.Attr(sources[0], "src")
	}
	u := href.Resolve(c.base, address)
	link := outwardLink(u, c.redact)
	if !href.IsWeb(u) || link == "" || c.inLink || source.Data == "iframe" && !containsAny(link, "/embed/", "//player.") {
		return nil
	}
	label := "Video: "
	if source.Data == "audio" {
		label = "Audio: "
	}
	return []*Node{Element("p", Element("a", Text(label+siteName(u))).With("href", link).With("class", "recording")).With("class", "caption")}
}

// isRecording reports whether n is the line that stands for a player.
func isRecording(n *Node) bool {
	return n.Tag == "p" && len(n.Children) == 1 && n.Children[0].Attr("class") == "recording"
}

// ruby pairs each reading with the text before it.
func (c *cleaner) ruby(source *html.Node) []*Node {
	if c.inRuby {
		return c.children(source)
	}
	c.inRuby = true
	defer func() { c.inRuby = false }()
	var out, base []*Node
	for child := range source.ChildNodes() {
		nodes := flatten(c.convert(child))
		if !dom.Is(child, "rt") || isBlank(base) || isBlank(nodes) {
			base = append(base, nodes...)
			continue
		}
		out = append(out, Element("ruby", append(base, Element("rp", Text("(")), Element("rt", nodes...), Element("rp", Text(")")))...))
		base = nil
	}
	return append(out, base...)
}
