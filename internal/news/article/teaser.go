package article

import "strings"

// A text is a teaser below the number of words that fits how the feed gave it.
const (
	wholeContentWords = 80  // as the item's content
	wholeSummaryWords = 200 // as its summary or description alone
	brokenOffWords    = 600 // ending in an ellipsis or "read more"
)

func (j *job) wantsPage(text draft, onlySummary bool) bool {
	switch {
	case j.Get == nil || !isWeb(j.link) || j.FullText == Never:
		return false
	case j.FullText == Always:
		return true
	case strings.Trim(j.link.Path, "/") == "" && j.link.RawQuery == "" && text.words > 0:
		return false // a site's front page is no story's own
	case j.Title == "" && text.words > 0:
		return breaksOff(text.body) // a note with no title is short by nature
	}
	return text.words < wholeContentWords || onlySummary && text.words < wholeSummaryWords ||
		text.words < brokenOffWords && breaksOff(text.body)
}

// breaksOff looks at the last two blocks, as many feeds add a line of their own.
func breaksOff(body []*Node) bool {
	for _, n := range body[max(0, len(body)-2):] {
		text := strings.ToLower(plainText(n))
		end := strings.TrimRight(text[max(0, len(text)-120):], " ])»›→>")
		if strings.HasSuffix(end, "…") || strings.HasSuffix(end, "...") || containsAny(end, "[…]", "[...]",
			"read more", "continue reading", "read the rest", "read the full", "weiterlesen", "lire la suite", "leer más",
			"seguir leyendo", "leia mais", "continua a leggere", "lees verder", "читать далее", "続きを読む", "阅读全文") {
			return true
		}
	}
	return false
}

// prefers guards against a page that is only a paywall or a cookie notice. A
// feed's text is padded with links and footers, so a page that the user asked
// for may be somewhat shorter.
func (j *job) prefers(page, feed draft) bool {
	switch {
	case isBlank(page.body):
		return false
	case page.selected:
		return true
	case j.FullText == Always:
		return page.words*4 >= feed.words*3
	}
	return unlinkedWords(page.body) > unlinkedWords(feed.body)
}
