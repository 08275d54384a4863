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
)

// entry is an article in its section.
type entry struct {
	section string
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

func (p *press) articlePage(e entry) book.Page {
	var nodes []*article.Node
	if !p.spec.Single {
		nodes = append(nodes, line("p", "kicker", e.section))
	}
	byline := joined(strings.Join(e.Authors, ", "), neutral(p.dateOf(e), e.Direction), neutral(readingTime(e.minutes()), e.Direction))
	nodes = append(nodes, line("h1", "", e.Title), line("p", "byline", byline))
	nodes = append(nodes, e.Body...)

	footer := styled("p", "source")
	switch {
	case e.Link != "" && e.Site != "":
		footer.Children = append(footer.Children, link(e.Link, e.Site))
	case e.Site != "":
		footer.Children = append(footer.Children, article.Text(e.Site))
	}
	if !p.spec.Single {
		if len(footer.Children) > 0 {
			footer.Children = append(footer.Children, article.Text(separator))
		}
		footer.Children = append(footer.Children, link(book.ContentsName, wordContents(e.Language)))
	}
	if len(footer.Children) > 0 {
		nodes = append(nodes, footer)
	}
	return book.Page{Title: e.Title, Language: e.Language, Direction: e.Direction, Body: slices.Values(nodes)}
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
		for i, e := range p.entries {
			if (i == 0 || e.section != p.entries[i-1].section) && !yield(line("h2", "section", e.section)) {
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
	return &book.Page{Title: wordContents(front.Language), Language: front.Language, Direction: front.Direction, Body: body}
}

// extent says how much there is to read.
func (p *press) extent(language string) string {
	minutes := 0
	for _, e := range p.entries {
		minutes += e.minutes()
	}
	return joined(wordArticles(len(p.entries), language), readingTime(minutes))
}
