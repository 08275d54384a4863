package article

import (
	"cmp"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"readersync/internal/ebook/href"
	"readersync/internal/news/likeness"
)

const (
	// languageSample is how much text, in letters, a language is told from.
	languageSample = 1000
	subtitleWords  = 60
)

var errTooLong = fmt.Errorf("the text was cut at the limit of %d elements; follow its link for the rest", maxElements)

// finish completes the chosen text with what the feed and the page say about it.
func (j *job) finish(text fetched) Article {
	if j.note(slices.Concat(j.text.problems, text.problems)...); text.cut {
		j.note(errTooLong)
	}
	a := Article{
		Date: cmp.Or(j.Date, text.page.Date), Link: outwardLink(j.link, j.Redact), Discussion: outwardLink(j.discussion, j.Redact),
		Notices: j.notices, Problems: j.problems, Visit: j.visit,
	}
	if href.IsWeb(j.link) {
		a.Site = siteName(j.link)
	}
	if href.IsWeb(text.location) {
		a.FetchedFrom = text.location.String()
	}
	// An aggregator names the one who posted the link.
	if a.Authors = authors(j.Authors); len(a.Authors) == 0 || j.discussion != nil && text.location != nil {
		a.Authors = authors(text.page.Authors)
	}
	c := j.taker().cleaner(j.base)
	title := cmp.Or(Line(c.redacted(j.Title), maxTitleLength), Line(c.redacted(text.page.Title), maxTitleLength))
	a.Body = j.compose(text, title)
	opening := openingText(a.Body)
	a.Title = cmp.Or(title, excerpt(opening, 70), a.Site, "Untitled")
	a.Untitled = title == "" && opening != "" || j.isOwnOpening(title, opening)
	if a.Summary = j.summarise(opening); a.Summary == a.Title || a.Untitled {
		a.Summary = ""
	}
	a.Words = countWords(a.Body)
	a.Language = chooseLanguage(cmp.Or(languageTag(text.page.Language), j.Language), title+" "+cmp.Or(opening, excerpt(plainText(a.Body...), languageSample)))
	a.Direction = cmp.Or(direction(append([]*Node{Text(title)}, a.Body...)...), "ltr")
	markDirections(a.Body, a.Direction)
	return a
}

// compose puts the subtitle, the pictures and the text in their order.
func (j *job) compose(text fetched, title string) []*Node {
	body, fromFeed := text.body, text.source == nil
	if fromFeed && isPictureFile(j.link) {
		j.showLinkedPicture()
		body = j.text.body
	}
	if fromFeed {
		body = j.withoutFeedsLines(body)
	}
	body = dropHeadline(slices.Clone(body), title)
	rankHeadings(body)
	var top []*Node
	if len(body) > 0 && body[0].Attr("class") == "subtitle" {
		top, body = slices.Clone(body[:1]), body[1:]
	} else if subtitle := j.subtitle(body, title); subtitle != "" {
		top = []*Node{Element("p", Text(subtitle)).With("class", "subtitle")}
	}
	if !fromFeed && (text.lacksTeaser || j.discussion != nil || j.pointsElsewhere()) {
		top = append(top, j.ownWords(slices.Concat(top, body))...)
	}
	if j.Images {
		body = j.illustrate(body, fromFeed)
	}
	return append(top, body...)
}

// withoutFeedsLines drops closing lines that only link to the story, which the
// byline does too, and a caption that repeats the headline.
func (j *job) withoutFeedsLines(body []*Node) []*Node {
	closing := closingBlocks(body)
	return prune(body, func(n *Node) bool {
		if n.Attr("class") == "caption" {
			return j.Title != "" && plainText(n) == j.Title
		}
		if len(body) < 2 || n.Tag != "p" || !slices.Contains(closing, n) {
			return false
		}
		return j.isFooter(n)
	})
}

// isPostFooter knows the line that WordPress sites add to each item.
func isPostFooter(text string) bool {
	return strings.HasPrefix(text, "The post ") && containsAny(text, " appeared first on ", " first appeared on ")
}

// subtitle returns the feed's description if that is a line of its own, and not an excerpt.
func (j *job) subtitle(body []*Node, title string) string {
	if j.onlySummary || j.breaksOff(j.summary) {
		return ""
	}
	lines := proseLines(j.summary)
	if len(lines) == 0 || countWords(j.summary) > subtitleWords {
		return ""
	}
	line := likeness.Read(lines[0])
	if line.Len() == 0 || line.QuotedIn(likeness.Read(title)) > 0.7 || line.QuotedIn(likeness.Read(plainText(body...))) > 0.4 {
		return ""
	}
	return lines[0]
}

// ownWords returns what the feed's item says that the page's text does not, set apart.
func (j *job) ownWords(body []*Node) []*Node {
	page := likeness.Read(plainText(body...))
	var own []*Node
	for _, line := range proseLines(j.text.body) {
		if likeness.Read(line).QuotedIn(page) < 0.5 {
			own = append(own, Element("p", Text(line)))
		}
	}
	if own == nil {
		return nil
	}
	return []*Node{Element("div", own...).With("class", "aside")}
}

// isOwnOpening knows a note whose feed has made a title of its first words.
func (j *job) isOwnOpening(title, opening string) bool {
	start := strings.TrimRight(title, ".… ")
	return j.text.words <= postWords && start != "" && strings.HasPrefix(opening, start) &&
		(strings.TrimRight(opening, ".… ") == start || strings.HasSuffix(title, "…") || strings.HasSuffix(title, "..."))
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
