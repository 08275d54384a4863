package article

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"unicode/utf8"
)

// languageSample is how much text, in letters, a language is told from.
const languageSample = 1000

// finish completes the chosen text with what the feed and the page say about it.
func (j *job) finish(text draft, summary []*Node, feedPicture *Node) Article {
	c := j.cleaner(j.base)
	a := Article{Date: j.Date, Words: text.words, FetchedFrom: text.location, Link: outwardLink(j.link, j.Redact), Problems: j.problems}
	if isWeb(j.link) {
		a.Site = siteName(j.link)
	}
	if a.Date.IsZero() {
		a.Date = text.page.Date
	}
	if a.Authors = authors(j.Authors); len(a.Authors) == 0 {
		a.Authors = authors(text.page.Authors)
	}
	title := cmp.Or(Line(c.redacted(j.Title), maxTitleLength), Line(c.redacted(text.page.Title), maxTitleLength))
	a.Body = dropHeadline(text.body, title)
	rankHeadings(a.Body)
	opening := openingText(a.Body)
	a.Title = cmp.Or(title, excerpt(opening, 70), a.Site, "Untitled")
	if breaksOff(summary) {
		summary = nil
	}
	if a.Summary = excerpt(cmp.Or(openingText(summary), opening), summaryLength); a.Summary == a.Title {
		a.Summary = ""
	}
	a.Language = chooseLanguage(cmp.Or(languageTag(text.page.Language), j.Language), title+" "+opening)
	a.Direction = cmp.Or(direction(append([]*Node{Text(title)}, a.Body...)...), "ltr")
	if firstPicture(a.Body) == nil && j.Images {
		a.Body = append(j.leadPicture(c, feedPicture), a.Body...)
	}
	markDirections(a.Body, a.Direction)
	return a
}

// leadPicture is for a text that has no picture of its own.
func (j *job) leadPicture(c *cleaner, feedPicture *Node) []*Node {
	for _, picture := range j.Pictures {
		img := c.pictureAt(picture.URL, "")
		if img == nil {
			continue
		}
		figure := Element("div", Element("p", img...)).With("class", "figure")
		if caption := Line(c.redacted(picture.Caption), maxAltLength); caption != "" {
			figure.Children = append(figure.Children, Element("p", Text(caption)).With("class", "caption"))
		}
		return []*Node{figure}
	}
	if feedPicture == nil {
		return nil
	}
	return []*Node{Element("p", feedPicture.With("id", ""))}
}

// openingText returns the start of the prose, passing over captions, headings,
// code and bylines unless there is nothing else.
func openingText(body []*Node) string {
	var parts []string
	length := 0
	for _, n := range body {
		if n.Tag != "p" || n.Attr("class") != "" || length >= languageSample {
			continue
		}
		text := plainText(n)
		last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(text, `"'”’»」)]`))
		if length > 0 || len(text) > summaryLength/2 || strings.ContainsRune(".!?…。！？؟", last) {
			parts, length = append(parts, text), length+len(text)
		}
	}
	if length == 0 {
		parts = []string{plainText(body...)}
	}
	return Line(excerpt(strings.Join(parts, " "), languageSample), 2*languageSample)
}

func authors(names []string) []string {
	var out []string
	for _, name := range names {
		if name = Line(name, maxAuthorLength); name != "" && len(out) < maxAuthors && !slices.Contains(out, name) {
			out = append(out, name)
		}
	}
	return out
}

func siteName(u *url.URL) string {
	return Line(strings.TrimPrefix(u.Hostname(), "www."), maxAuthorLength)
}
