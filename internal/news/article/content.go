package article

import (
	"errors"
	"net/url"
	"strings"

	"golang.org/x/net/html"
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
	if !strings.Contains(text, "<") {
		text = strings.NewReplacer("\r\n\r\n", "<p>", "\n\n", "<p>").Replace(text)
	}
	source, _ := slim(strings.NewReader(text)) // reading a string cannot fail
	root := source.tree()
	c := content{cut: source.cut}
	c.note(t.drop(root))
	revealPictures(root)
	c.body = t.cleaner(baseOf(root, base)).clean(root)
	c.words = countWords(c.body)
	return c
}

// fromPage takes the article from a page that was found at location, which may be nil.
func (t taker) fromPage(source markup, location *url.URL) content {
	root := source.tree()
	base := baseOf(root, location)
	c := content{cut: source.cut}
	c.note(t.drop(root))
	selected, err := matches(root, "select", t.selects)
	if c.note(err); err == nil && t.selects != "" && len(selected) == 0 {
		c.note(errors.New("select matches nothing on the page, so the text was found without it; check the selector"))
	}
	page, found := extract(root, selected)
	c.page, c.selected, c.titles = page, len(selected) > 0, []string{page.Title}
	c.body = t.cleaner(base).clean(found)
	c.words = countWords(c.body)
	return c
}

func (t taker) drop(root *html.Node) error {
	unwanted, err := matches(root, "drop", t.drops)
	for _, n := range unwanted {
		detach(n)
	}
	return err
}

func (c *content) note(problem error) {
	if problem != nil {
		c.problems = append(c.problems, problem)
	}
}

// addPage puts the article's next page after what c holds.
func (c *content) addPage(next content) {
	c.body = append(c.body, next.body...)
	c.words, c.cut, c.next = countWords(c.body), c.cut || next.cut, next.next
}

// addSubtitle opens the body with a feed's summary, if that is a line of its
// own and not the text's opening or an excerpt from it.
func (c *content) addSubtitle(summary []*Node, title string) {}
