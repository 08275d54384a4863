package edition

import (
	"slices"
	"strconv"
	"strings"

	"readersync/internal/ebook/book"
	"readersync/internal/news/article"
)

const (
	maxNameLength  = 120
	wordsPerMinute = 230
	separator      = " · "
	// Contents with more articles than this run past a screen, and open with their sections.
	shortContents = 6
)

// entry is an article in its section.
type entry struct {
	section       string
	sectionNumber int
	article.Article
}

func (e entry) minutes() int { return max(1, (e.Words+wordsPerMinute/2)/wordsPerMinute) }

func styled(tag, class string, children ...*article.Node) *article.Node {
	return article.Element(tag, children...).With("class", class)
}

func line(tag, class, text string) *article.Node { return styled(tag, class, article.Text(text)) }

func link(href, text string) *article.Node {
	return article.Element("a", article.Text(text)).With("href", href)
}

func joined(parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

func readingTime(minutes int) string {
	if minutes < 90 {
		return strconv.Itoa(minutes) + " min"
	}
	return strconv.Itoa(minutes/60) + " h " + strconv.Itoa(minutes%60) + " min"
}

// neutral keeps digits and Latin abbreviations in order inside right-to-left text.
func neutral(text, direction string) string {
	if direction != "rtl" || text == "" {
		return text
	}
	return "\u200f\u202a" + text + "\u202c\u200f"
}

func (p *press) dateOf(e entry) string {
	if e.Date.IsZero() {
		return ""
	}
	return wordDate(e.Date.In(p.spec.Date.Location()), e.Language)
}

// separated puts a dot between those of the parts that are not empty.
func separated(parts ...*article.Node) (nodes []*article.Node) {
	for _, part := range parts {
		if part == nil || part.Tag == "" && part.Text == "" {
			continue
		}
		if len(nodes) > 0 {
			nodes = append(nodes, article.Text(separator))
		}
		nodes = append(nodes, part)
	}
	return nodes
}

// linkIfAny is plain text for no href.
func linkIfAny(href, text string) *article.Node {
	if href == "" || text == "" {
		return article.Text(text)
	}
	return link(href, text)
}

// articlePage puts all that is not the story above it, as a footer would often get a page to itself.
func (p *press) articlePage(e entry) book.Page {
	words := wordsOf(e.Language)
	var nodes []*article.Node
	if !p.spec.Single {
		var next *article.Node
		if number := len(p.entries) + 2; number <= p.articles {
			next = link(book.ArticleName(number), words.next)
		}
		section := article.Element("b", link(book.ContentsName+"#"+book.SectionID(e.sectionNumber), e.section))
		nodes = append(nodes, styled("p", "skip", separated(next, section, link(book.ContentsName, words.contents))...))
	}
	if !e.Untitled {
		nodes = append(nodes, line("h1", "", e.Title))
	}
	var discussion *article.Node
	if e.Discussion != "" {
		discussion = link(e.Discussion, words.discussion)
	}
	nodes = append(nodes, styled("p", "byline", separated(article.Text(joined(strings.Join(e.Authors, ", "), neutral(p.dateOf(e), e.Direction),
		neutral(readingTime(e.minutes()), e.Direction))), linkIfAny(e.Link, e.Site), discussion)...))
	for _, notice := range e.Notices {
		nodes = append(nodes, styled("p", "notice", article.Text(words.notice(notice.Kind)+" "), linkIfAny(notice.Link, notice.Site)))
	}
	return book.Page{Title: e.Title, Language: e.Language, Direction: e.Direction, Body: slices.Values(append(nodes, e.Body...))}
}

// sectionLinks is nil for contents that are short, or of one section.
func (p *press) sectionLinks(front book.Front) *article.Node {
	if len(front.Sections) < 2 || len(p.entries) <= shortContents {
		return nil
	}
	var links []*article.Node
	for i, section := range front.Sections {
		links = append(links, article.Element("span", link("#"+book.SectionID(i+1), section.Title), article.Text("\u00a0("+strconv.Itoa(len(section.Headlines))+")")))
	}
	return styled("p", "sections", separated(links...)...)
}

// inOwnLanguage marks an element that quotes an article on a page of front matter.
func inOwnLanguage(n *article.Node, e entry, front book.Front) *article.Node {
	if e.Language != front.Language {
		n.With("lang", e.Language)
	}
	if e.Direction != front.Direction {
		n.With("dir", e.Direction).With("class", n.Attr("class")+" "+e.Direction)
	}
	return n
}

func (p *press) contentsPage(front book.Front) *book.Page {
	dateline := joined(wordDay(p.spec.Date, front.Language), p.extent(front.Language))
	body := func(yield func(*article.Node) bool) {
		if !yield(line("h1", "masthead", p.spec.Title)) || !yield(line("p", "dateline", neutral(dateline, front.Direction))) {
			return
		}
		if links := p.sectionLinks(front); links != nil && !yield(links) {
			return
		}
		for i, e := range p.entries {
			if (i == 0 || e.section != p.entries[i-1].section) && !yield(line("h2", "section", e.section).With("id", book.SectionID(e.sectionNumber))) {
				return
			}
			item := styled("div", "entry", article.Element("p",
				link(book.ArticleName(i+1), e.Title), article.Text("\u00a0 "), line("span", "time", neutral(readingTime(e.minutes()), e.Direction))))
			if e.Summary != "" {
				item.Children = append(item.Children, line("p", "summary", e.Summary))
			}
			if !yield(inOwnLanguage(item, e, front)) {
				return
			}
		}
	}
	return &book.Page{Title: wordsOf(front.Language).contents, Language: front.Language, Direction: front.Direction, Body: body}
}

// extent says how much there is to read.
func (p *press) extent(language string) string {
	minutes := 0
	for _, e := range p.entries {
		minutes += e.minutes()
	}
	return joined(wordArticles(len(p.entries), language), readingTime(minutes))
}
