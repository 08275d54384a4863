// Package article turns a feed's item, or a web page, into a clean article: it
// fetches the full text where the feed has only a teaser, and passes all HTML
// through an allow-list into a tree that is valid XHTML.
package article

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/net/html"

	"readersync/internal/web"
)

const (
	maxTitleLength  = 300
	maxAuthorLength = 100
	maxAuthors      = 6
	summaryLength   = 200
)

// FullText says when an article's own page is fetched.
type FullText string

// The zero FullText means Auto.
const (
	Auto   FullText = "auto" // when the feed gives only a teaser
	Always FullText = "always"
	Never  FullText = "never"
)

// Picture is a picture that a feed names beside an item's text.
type Picture struct{ URL, Caption string }

// Story is an item as its feed gives it, with that feed's settings.
type Story struct {
	Section, Title string
	// URL is the story's page. Relative links start from Base, or else from URL.
	URL, Base string
	Language  string
	Authors   []string
	Date      time.Time
	// Summary and Content are HTML.
	Summary, Content string
	Pictures         []Picture
	// Get fetches the page and the pictures. If it is nil, nothing is fetched.
	Get      web.Getter
	FullText FullText
	// Select and Drop are CSS selectors: what to take from the page, and what
	// to leave out of the page and of the feed's text.
	Select, Drop string
	Images       bool
	// Redact hides secrets. A link that it would change is not written.
	Redact func(string) string
}

// Article is a story ready to be set. Its strings are plain text.
type Article struct {
	Title, Summary string
	Authors        []string
	Date           time.Time
	// Language is a well-formed tag or ""; Direction is "ltr" or "rtl".
	Language, Direction string
	// Link leads to the original, on Site. Either may be empty.
	Link, Site string
	// FetchedFrom is the URL of the page that gave the text, or "" if the feed did.
	FetchedFrom string
	Words       int
	// Body's img elements hold the picture's URL in src, or no src if it cannot be had.
	Body []*Node
	// Problems made the article less than it could have been.
	Problems []error
}

// Editor prepares articles. It is safe for concurrent use: pages download side
// by side, but only one is held as a tree at a time.
type Editor struct {
	// ScreenWidth, in pixels, chooses among the versions of a picture.
	ScreenWidth int
	tree        sync.Mutex
}

// draft is one version of a story's text.
type draft struct {
	body     []*Node
	words    int
	cut      bool
	selected bool // the user's selector chose it
	page     Page
	location string // the page's
}

// job is the work on one story.
type job struct {
	*Editor
	Story
	link, base *url.URL
	problems   []error
}

// Prepare never fails: at worst the article is a headline and a link.
func (e *Editor) Prepare(ctx context.Context, story Story) Article {
	j := &job{Editor: e, Story: story, link: resolve(nil, story.URL)}
	j.base = cmp.Or(resolve(nil, story.Base), j.link)
	summary := j.fromFeed(story.Summary)
	text, onlySummary := summary, true
	if story.Content != "" && story.Content != story.Summary {
		if content := j.fromFeed(story.Content); !isBlank(content.body) {
			text, onlySummary = content, false
		}
	}
	feedPicture := firstPicture(slices.Concat(text.body, summary.body))
	if j.wantsPage(text, onlySummary) {
		if full, ok := j.fromPage(ctx); ok && j.prefers(full, text) {
			text = full
		}
	}
	if text.cut {
		j.note(fmt.Errorf("the text was cut at the limit of %d elements; follow its link for the rest", maxElements))
	}
	return j.finish(text, summary.body, feedPicture)
}

func (j *job) note(problem error) {
	if problem != nil && !slices.ContainsFunc(j.problems, func(known error) bool { return known.Error() == problem.Error() }) {
		j.problems = append(j.problems, problem)
	}
}

func (j *job) cleaner(base *url.URL) *cleaner {
	return &cleaner{base: base, page: j.link, screenWidth: j.ScreenWidth, redact: j.Redact}
}

func (j *job) drop(root *html.Node) {
	unwanted, err := matches(root, "drop", j.Drop)
	j.note(err)
	for _, n := range unwanted {
		detach(n)
	}
}

func (j *job) fromFeed(text string) draft {
	if text == "" {
		return draft{}
	}
	j.tree.Lock()
	defer j.tree.Unlock()
	if !strings.Contains(text, "<") {
		text = strings.NewReplacer("\r\n\r\n", "<p>", "\n\n", "<p>").Replace(text)
	}
	source, _ := slim(strings.NewReader(text)) // reading a string cannot fail
	root := source.tree()
	j.drop(root)
	revealPictures(root)
	body := j.cleaner(baseOf(root, j.base)).clean(root)
	return draft{body: body, words: countWords(body), cut: source.cut}
}

func (j *job) fromPage(ctx context.Context) (draft, bool) {
	source, location, err := j.download(ctx)
	if err != nil {
		if !errors.Is(err, errNoPage{}) {
			j.note(fmt.Errorf("the feed's text stands in for the full article: %w", err))
		}
		return draft{}, false
	}
	j.tree.Lock()
	defer j.tree.Unlock()
	if ctx.Err() != nil {
		return draft{}, false
	}
	root := source.tree()
	base := baseOf(root, location)
	j.drop(root)
	selected, err := matches(root, "select", j.Select)
	if j.note(err); err == nil && j.Select != "" && len(selected) == 0 {
		j.note(errors.New("select matches nothing on the page, so the text was found without it; check the selector"))
	}
	page, content := extract(root, selected)
	body := j.cleaner(base).clean(content)
	return draft{body: body, words: countWords(body), cut: source.cut, selected: len(selected) > 0, page: page, location: location.String()}, true
}

func (j *job) download(ctx context.Context) (markup, *url.URL, error) {
	response, err := j.Get.Get(ctx, web.Request{URL: j.link.String(), Accept: "text/html, application/xhtml+xml, */*;q=0.1"})
	if err != nil {
		return markup{}, nil, err
	}
	defer response.Body.Close()
	source, err := readPage(response.Body, response.ContentType, response.Length)
	return source, response.URL, err
}
