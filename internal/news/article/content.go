package article

import (
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/ebook/href"
	"readersync/internal/news/dom"
	"readersync/internal/news/extract"
	"readersync/internal/news/normalize"
)

// taker takes the content out of one story's HTML. It does no I/O. Each call
// holds a whole tree, so callers take turns.
type taker struct {
	// link is the story's address, or nil.
	link *url.URL
	// selects and drops are the user's CSS selectors.
	selects, drops string
	screenWidth    int
	redact         func(string) string // may be nil
}

// content is what one page or one feed's text gave.
type content struct {
	// body has the page's subtitle and lead picture, and not its headline or byline.
	body     []*Node
	words    int
	cut      bool // maxElements was reached
	selected bool // the user's selector chose it
	problems []error

	// The rest is empty for a feed's text.

	page Page
	// titles are all the names that the page gives itself, and description its own summary.
	titles      []string
	description string
	// next is the article's next page, on the same site. refresh is where the page sends a browser on to.
	next, refresh *url.URL
}

func (t taker) cleaner(base *url.URL) *cleaner {
	return &cleaner{base: base, page: t.link, screenWidth: t.screenWidth, redact: t.redact}
}

// fromFeed takes an item's text, which is HTML or plain. base may be nil.
func (t taker) fromFeed(text string, base *url.URL) content {
	if text == "" {
		return content{}
	}
	source, _ := dom.Read(strings.NewReader(text)) // reading a string cannot fail
	root := source.Tree()
	base = baseOf(root, base)
	c := content{cut: source.Cut}
	c.note(t.drop(root))
	normalize.LineEnds(root)
	normalize.Tree(root)
	extract.TidyItem(root)
	normalize.HoverText(root)
	c.body = t.cleaner(base).clean(root)
	c.words = countWords(c.body)
	return c
}

// fromPage takes the article from a page that was found at location, which may be nil.
func (t taker) fromPage(source markup, location *url.URL) (c content) {
	// One page must not cost the edition.
	defer func() {
		if recover() != nil {
			c = content{problems: []error{errors.New("the page's markup cannot be read; open it in a browser instead")}}
		}
	}()
	c.cut = source.Cut
	root := source.Tree()
	base := baseOf(root, location)
	c.note(t.drop(root))
	selected, err := matches(root, "select", t.selects)
	if c.note(err); err == nil && t.selects != "" && len(selected) == 0 {
		c.note(errors.New("select matches nothing on the page, so the text was found without it; check the selector"))
	}
	found := findArticle(root, location, t.link, selected)
	c.page, c.selected = pageOf(found.Facts), len(selected) > 0
	c.titles, c.description = found.Titles, found.Description
	c.next, c.refresh = webAddress(base, found.Next), webAddress(base, found.Refresh)
	c.body = t.cleaner(base).clean(found.Content)
	c.words = countWords(c.body)
	return c
}

// findArticle takes root apart.
func findArticle(root *html.Node, location, first *url.URL, selected []*html.Node) extract.Page {
	// Each selection gets a wrapper, as rewriting may replace the element itself.
	for i, n := range selected {
		selected[i] = dom.Element("div", "")
		dom.Replace(n, selected[i])
		selected[i].AppendChild(n)
	}
	normalize.Tree(root)
	found := extract.FromPage(root, location, first, selected)
	normalize.HoverText(found.Content, found.Titles...)
	return found
}

func pageOf(facts extract.Facts) Page {
	page := Page{Title: Line(facts.Title, maxTitleLength), Date: facts.Date, Language: facts.Language}
	for _, name := range facts.Authors[:min(len(facts.Authors), maxAuthors)] {
		page.Authors = append(page.Authors, Line(name, maxAuthorLength))
	}
	return page
}

func webAddress(base *url.URL, ref string) *url.URL {
	if u := href.Resolve(base, ref); href.IsWeb(u) {
		return u
	}
	return nil
}

func (t taker) drop(root *html.Node) error {
	unwanted, err := matches(root, "drop", t.drops)
	for _, n := range unwanted {
		dom.Detach(n)
	}
	return err
}

func (c *content) note(problem error) {
	if problem != nil {
		c.problems = append(c.problems, problem)
	}
}

// addPage puts the article's next page after what c holds, without the
// subtitle and the lead picture that each page may repeat.
func (c *content) addPage(next content) {
	const openingBlocks = 4
	same := func(a, b *Node) bool {
		first, second := firstPicture([]*Node{a}), firstPicture([]*Node{b})
		return plainText(a) == plainText(b) && (first == nil) == (second == nil) && (first == nil || first.Attr("src") == second.Attr("src"))
	}
	opening, added := c.body[:min(len(c.body), openingBlocks)], next.body
	for len(added) > 0 && slices.ContainsFunc(opening, func(n *Node) bool { return same(n, added[0]) }) {
		added = added[1:]
	}
	dropBrokenLinks(added)
	renameIDs(added, "p"+strconv.Itoa(len(c.body)))
	c.body = append(c.body, added...)
	c.words, c.cut, c.next = countWords(c.body), c.cut || next.cut, next.next
}
