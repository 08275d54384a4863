package article

import (
	"cmp"
	"net/url"
	"path"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"readersync/internal/ebook/href"
	"readersync/internal/identity"
	"readersync/internal/news/likeness"
)

// A text may be a teaser below the number of words that fits how the feed gave it.
const (
	wholeContentWords = 80  // as the item's content
	wholeSummaryWords = 200 // as its summary or description alone
	brokenOffWords    = 600 // ending in an ellipsis or "read more"
	// With up to this many words, a picture is the story and they are its caption.
	captionWords = 12
	// mostLabelWords is the longest that "read more" is in any language.
	mostLabelWords = 8
)

func (j *job) wantsPage() bool {
	switch {
	case j.Get == nil || !href.IsWeb(j.link) || j.FullText == Never || isPictureFile(j.link):
		return false
	case j.FullText == Always:
		return true
	case isFrontPage(j.link) && j.text.words > 0 && j.discussion == nil:
		return false // a site's front page is no story's own
	}
	return j.isTeaser() && !j.isPlayer() && !j.isLinkPost()
}

func isFrontPage(u *url.URL) bool {
	name := strings.Trim(u.Path, "/")
	return u.RawQuery == "" && (name == "" || strings.TrimSuffix(name, path.Ext(name)) == "index")
}

// isTeaser reports whether the page may have more than the feed.
func (j *job) isTeaser() bool {
	words := j.text.words
	if j.Title == "" && words > 0 {
		return j.isCutShort() // a note with no title is short by nature
	}
	return words < wholeContentWords || j.onlySummary && words < wholeSummaryWords || j.discussion != nil && words < brokenOffWords ||
		j.hasMoreLink() || j.linksToRest(j.text.body) || words < brokenOffWords && j.isCutShort()
}

// isComplete reports whether the item is a picture or a recording, which needs
// no more words than it has. Its page is taken only if it plainly is an article.
func (j *job) isComplete() bool {
	isPicture := j.text.words-captionedWords(j.text.body) <= captionWords && pictures(j.text.body) != nil
	return (isPicture || j.hasRecording()) && j.discussion == nil && !j.isCutShort()
}

func captionedWords(body []*Node) (words int) {
	for n := range Walk(body) {
		if n.Attr("class") == "caption" {
			words += countWords(n.Children)
		}
	}
	return words
}

// isLinkPost reports whether the item is its author's own comment on a page of another site.
func (j *job) isLinkPost() bool {
	if j.onlySummary || !j.pointsElsewhere() {
		return false
	}
	for n := range Walk(j.text.body) {
		if n.Tag == "blockquote" || n.Tag == "a" && !j.leadsToStory(n) {
			return j.text.words > captionWords
		}
	}
	return false
}

func (j *job) pointsElsewhere() bool {
	return j.discussion == nil && href.IsWeb(j.base) && href.IsWeb(j.link) && domain(j.base) != domain(j.link) && !j.isCutShort()
}

// domain is the last two labels of a host's name.
func domain(u *url.URL) string {
	labels := strings.Split(strings.ToLower(u.Hostname()), ".")
	return strings.Join(labels[max(len(labels)-2, 0):], ".")
}

// closingBlocks are the last few, as many feeds add a line or two of their own.
func closingBlocks(body []*Node) []*Node {
	var closing []*Node
	for _, n := range slices.Backward(body) {
		if len(closing) < 3 && plainText(n) != "" {
			closing = append(closing, n)
		}
	}
	return closing
}

func (j *job) isCutShort() bool { return j.hasMoreLink() || j.breaksOff(j.text.body) }

// hasMoreLink knows the link with which WordPress and Blogger end a post's
// opening. It names a place that the text lacks, so cleaning has undone it.
func (j *job) hasMoreLink() bool {
	text := cmp.Or(j.Content, j.Summary)
	return containsAny(text[max(0, len(text)-1000):], "#more-", `#more"`, "#more'", "more-link")
}

// breaksOff reports whether a text ends in an ellipsis or in words such as "read more".
func (j *job) breaksOff(body []*Node) bool {
	if j.linksToRest(body) {
		return true
	}
	for _, n := range closingBlocks(body) {
		text := strings.ToLower(plainText(n))
		end := strings.TrimRight(text[max(0, len(text)-160):], " ])»›→>】")
		if strings.HasSuffix(end, "…") || strings.HasSuffix(end, "...") || containsAny(end, "[…]", "[...]", "(…)", "(...)") || saysReadOn(end) {
			return true
		}
		words := countWords([]*Node{n})
		if words <= mostLabelWords && unlinkedWords([]*Node{n}) == words && (strings.HasSuffix(text, "→") || strings.HasSuffix(text, " »") && !strings.Contains(text, "«")) {
			return true
		}
		if words > ledgerWords && unlinkedWords([]*Node{n}) == words && !containsAny(text, "©", "copyright") && !isPostFooter(plainText(n)) {
			break // This is the story's own last paragraph, and no line of the feed's.
		}
	}
	return false
}

// linksToRest knows "continue reading" in any language by where it leads: it is
// a few closing words that link to the story's own page, and no part of a sentence.
func (j *job) linksToRest(body []*Node) bool {
	const mostLeadingWords = 3
	before := ""
	for n := range Walk(closingBlocks(body)) {
		if n.IsBlock() || n.Tag == "br" {
			before = ""
		}
		if n.Tag != "a" || !j.leadsToStory(n) {
			before = cmp.Or(strings.TrimSpace(n.Text), before)
			continue
		}
		text := strings.ToLower(plainText(n))
		label := likeness.Read(text)
		isHeadline := label.QuotedIn(likeness.Read(j.Title)) > 0.5
		last, _ := utf8.DecodeLastRuneInString(before)
		inSentence := (unicode.IsLetter(last) || last == ',') && strings.Count(before, " ") >= mostLeadingWords && countWords(body) >= wholeSummaryWords
		if saysReadOn(text) || label.Len() > 0 && countWords(n.Children) <= mostLabelWords && !isHeadline && !inSentence && !isAddress(text) &&
			!saysComments(text) && !containsAny(text, "permalink", "permanent", "source", "share", "reply") {
			return true
		}
	}
	return false
}

// isFooter knows a closing line that only leads to the story, as the byline
// does too. One that says "read more" stays, unless a notice says so in its place.
func (j *job) isFooter(line *Node) bool {
	text, words := plainText(line), countWords(line.Children)
	leadsToStory, leadsToFeedsSite := false, false
	for n := range Walk(line.Children) {
		// A link blog's item leads elsewhere, and a sign at its end to the post itself.
		leadsToFeedsSite = leadsToFeedsSite || n.Tag == "a" && j.pointsElsewhere() && strings.Contains(n.Attr("href"), domain(j.base))
		leadsToStory = leadsToStory || n.Tag == "a" && j.leadsToStory(n)
	}
	isSign := (leadsToStory || leadsToFeedsSite) && likeness.Read(text).Len() == 0
	hasNotice := slices.ContainsFunc(j.notices, func(n Notice) bool { return n.Kind == OnlySummary })
	return isPostFooter(text) || isSign ||
		hasNotice && (leadsToStory && unlinkedWords(line.Children) == 0 || words <= mostLabelWords && saysReadOn(strings.ToLower(text)))
}

func (j *job) leadsToStory(a *Node) bool {
	target := a.Attr("href")
	return j.link != nil && !strings.Contains(target, "#") && identity.Page(target) == identity.Page(j.link.String())
}

func isAddress(text string) bool {
	host, rest, _ := strings.Cut(text, "/")
	ending := strings.TrimPrefix(path.Ext(host), ".")
	isHostAndPath := rest != "" && len(ending) > 1 && ending != "js" && strings.Trim(ending, "abcdefghijklmnopqrstuvwxyz") == ""
	return !strings.Contains(text, " ") && (strings.Contains(text, "://") || strings.HasPrefix(text, "www.") || isHostAndPath)
}
