package article

import (
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"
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
	case "math":
		return c.formula(source)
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
	if isDivision(source.Data) {
		return c.division(source)
	}
	tag, language := inlineTag(source.Data), languageTag(attr(source, "lang"))
	if tag == "span" && language == "" {
		return c.children(source)
	}
	return wrapInline(c.children(source), func(run []*Node) *Node { return Element(tag, run...).With("lang", language) })
}

func isUnwanted(source *html.Node) bool {
	switch source.Data {
	case "head", "title", "script", "style", "template", "noscript", "noembed", "noframes", "object", "embed", "applet",
		"svg", "canvas", "map", "button", "input", "select", "textarea", "datalist", "dialog", "nav", "rp", "annotation", "annotation-xml":
		return true
	}
	style := strings.ToLower(strings.ReplaceAll(attr(source, "style"), " ", ""))
	if containsAny(style, "display:none", "visibility:hidden") ||
		slices.ContainsFunc(source.Attr, func(a html.Attribute) bool { return a.Key == "hidden" }) {
		return true
	}
	return hasClass(source, "feedflare", "sharedaddy", "mw-editsection", "screen-reader-text", "sr-only", "visually-hidden")
}

func hasClass(source *html.Node, names ...string) bool {
	for class := range strings.FieldsSeq(attr(source, "class")) {
		if slices.Contains(names, class) {
			return true
		}
	}
	return false
}

// isDivision reports whether an element only sets its content apart. The parts
// of lists and tables do just that when they are found outside one.
func isDivision(name string) bool {
	switch name {
	case "p", "div", "section", "article", "main", "header", "footer", "hgroup", "address", "center", "details", "summary",
		"form", "fieldset", "legend", "html", "body", "li", "dt", "dd", "caption", "tr", "td", "th":
		return true
	}
	return false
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
	if hasClass(source, "caption", "wp-caption-text", "thumbcaption") {
		return c.caption(source)
	}
	blocks := paragraphs(c.children(source))
	if !slices.ContainsFunc(blocks, (*Node).IsBlock) {
		// Even an empty one parts the text before it from the text after.
		return append(blocks, Element("br"), Element("br"))
	}
	if language := languageTag(attr(source, "lang")); language != "" && len(blocks) == 1 && source.Data == "p" {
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
	address := attr(source, "src")
	if sources := find(source, "source"); address == "" && len(sources) > 0 {
		address = attr(sources[0], "src")
	}
	u := resolve(c.base, address)
	link := outwardLink(u, c.redact)
	if !isWeb(u) || link == "" || c.inLink || source.Data == "iframe" && !containsAny(link, "/embed/", "//player.") {
		return nil
	}
	label := "Video: "
	if source.Data == "audio" {
		label = "Audio: "
	}
	return []*Node{Element("p", Element("a", Text(label+siteName(u))).With("href", link)).With("class", "caption")}
}

// formula gives MathML as its source text, since few readers can set it.
func (c *cleaner) formula(source *html.Node) []*Node {
	if text := attr(source, "alttext"); text != "" {
		return []*Node{Element("code", c.text(text))}
	}
	return c.children(source)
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
		if !is(child, "rt") || isBlank(base) || isBlank(nodes) {
			base = append(base, nodes...)
			continue
		}
		out = append(out, Element("ruby", append(base, Element("rp", Text("(")), Element("rt", nodes...), Element("rp", Text(")")))...))
		base = nil
	}
	return append(out, base...)
}

func is(source *html.Node, names ...string) bool {
	return source.Type == html.ElementNode && slices.Contains(names, source.Data)
}
