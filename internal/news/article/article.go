// Package article turns a feed's item, or a web page, into a clean article: it
// fetches the full text where the feed has only a teaser, judges whether what
// came is the story, and passes all HTML through an allow-list into a tree that
// is valid XHTML.
package article

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"sync"
	"time"

	"readersync/internal/ebook/href"
	"readersync/internal/identity"
	"readersync/internal/news/likeness"
	"readersync/internal/news/spool"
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

// Enclosure is a file that comes with an item.
type Enclosure struct{ URL, Type string }

// Story is an item as its feed gives it, with that feed's settings.
type Story struct {
	Section, Title string
	// URL is the story's page. Relative links start from Base, or else from URL.
	URL, Base string
	// Comments is the page that discusses the story, and External the one that the story is about.
	Comments, External string
	Language           string
	Authors            []string
	Date               time.Time
	// Summary and Content are HTML.
	Summary, Content string
	Pictures         []Picture
	Enclosures       []Enclosure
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
	// Untitled says that Title is the text's own opening.
	Untitled bool
	Authors  []string
	Date     time.Time
	// Language is a well-formed tag or ""; Direction is "ltr" or "rtl".
	Language, Direction string
	// Link leads to the original, on Site, and Discussion to talk about it. Any may be empty.
	Link, Site, Discussion string
	// FetchedFrom is the URL of the page that gave the text, or "" if the feed did.
	FetchedFrom string
	Words       int
	// Body's img elements hold the picture's URL in src, or no src if it cannot be had.
	Body    []*Node
	Notices []Notice
	// Problems made the article less than it could have been.
	Problems []error
	Visit    Visit
	// isOtherPage is set for a list of posts or a sign-in page, whatever prose it has.
	isOtherPage bool
}

// Notice tells the reader of something that is not in the article, and where it is.
type Notice struct {
	Kind NoticeKind
	// Link may be empty, and then Site may be too.
	Link, Site string
}

// NoticeKind is what an article lacks.
type NoticeKind int

// The kinds of notice.
const (
	OnlySummary NoticeKind = iota
	MorePages
	Audio
	Video
)

// Visit is how the request for a story's page went.
type Visit struct {
	// URL is "" if none was made.
	URL string
	// Failure is why the page, or one of its next pages, did not arrive.
	Failure error
	// Whole stands for the page's text, and Added for what that has beyond the feed's.
	Whole, Added likeness.Sketch
	// DoubtsWhole and DoubtsAdded say that nothing shows that text to be this story's alone.
	DoubtsWhole, DoubtsAdded bool
	// Optional is set if the feed's text needs nothing from the page.
	Optional bool
}

// Echoes reports whether a visit's text is in doubt, and also came back for another link.
func (v Visit) Echoes(other Visit) bool {
	return (v.DoubtsAdded && v.Added.Like(other.Added) || v.DoubtsWhole && v.Whole.Equal(other.Whole)) && identity.Page(v.URL) != identity.Page(other.URL)
}

// Editor prepares articles. It is safe for concurrent use: pages download side
// by side, but only one is held as a tree at a time.
type Editor struct {
	// ScreenWidth, in pixels, chooses among the versions of a picture.
	ScreenWidth int
	// NewSpool gives the place where a page waits for its turn. If it is nil, that is memory.
	NewSpool func() *spool.Spool
	tree     sync.Mutex
}

// job is the work on one story.
type job struct {
	*Editor
	Story
	link, base *url.URL
	// discussion is set for an aggregator's item, whose own lines are then left out of text.
	discussion *url.URL
	// text is the fullest that the feed gives, which with onlySummary is its summary.
	text        content
	summary     []*Node
	onlySummary bool

	visit    Visit
	notices  []Notice
	problems []error
}

// Prepare never fails: at worst the article is a headline and a link.
func (e *Editor) Prepare(ctx context.Context, story Story) (a Article) {
	defer func() {
		// Otherwise one odd text would end this pass, and every later one.
		if recover() != nil {
			j := e.start(Story{Title: story.Title, URL: story.URL, Redact: story.Redact})
			j.note(errors.New("the text could not be read; follow its link"))
			a = j.finish(fetched{})
		}
	}()
	j := e.start(story)
	if j.wantsPage() {
		if page, taken := j.fromPage(ctx); taken {
			return j.finish(page)
		}
	}
	return j.finish(fetched{content: j.text})
}

// Distrust prepares anew, from its feed alone, a story whose page said the same as another's.
func (e *Editor) Distrust(story Story) Article {
	j := e.start(story)
	j.standIn(refusal(j.link, "gave the same text for several stories", stepCookie))
	return j.finish(fetched{content: j.text})
}

func (e *Editor) start(story Story) *job {
	j := &job{Editor: e, Story: story, link: href.Resolve(nil, story.URL), onlySummary: true}
	j.base = cmp.Or(href.Resolve(nil, story.Base), j.link)
	j.text = j.fromFeed(story.Summary)
	j.summary = j.text.body
	if story.Content != "" && story.Content != story.Summary {
		if full := j.fromFeed(story.Content); !isBlank(full.body) {
			j.text, j.onlySummary = full, false
		}
	}
	j.followAggregator()
	j.noteRecording()
	return j
}

func (j *job) taker() taker {
	return taker{link: j.link, selects: j.Select, drops: j.Drop, screenWidth: j.ScreenWidth, redact: j.Redact}
}

func (j *job) fromFeed(text string) content {
	if text == "" {
		return content{}
	}
	j.tree.Lock()
	defer j.tree.Unlock()
	return j.taker().fromFeed(text, j.base)
}

func (j *job) note(problems ...error) {
	for _, problem := range problems {
		if !slices.ContainsFunc(j.problems, func(known error) bool { return known.Error() == problem.Error() }) {
			j.problems = append(j.problems, problem)
		}
	}
}

func (j *job) addNotice(kind NoticeKind, at *url.URL) {
	notice := Notice{Kind: kind, Link: outwardLink(at, j.Redact)}
	if href.IsWeb(at) {
		notice.Site = siteName(at)
	}
	j.notices = append(j.notices, notice)
}

// standIn tells the reader and the status that the feed's text is all there is,
// unless that never looked like less than the story.
func (j *job) standIn(cause error) {
	if j.FullText == Always || !j.isComplete() {
		j.note(fmt.Errorf("the feed's text stands in for the full article: %w", cause))
	}
	if !j.isComplete() && j.isTeaser() {
		j.addNotice(OnlySummary, j.link)
	}
}
