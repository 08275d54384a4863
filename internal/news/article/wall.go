package article

import (
	"net/url"
	"strings"
	"unicode"
)

// wall is a kind of text that sites show in an article's place, worded as what the site did.
type wall string

const (
	consentWall wall = "asked for consent to cookies"
	browserWall wall = "wants a browser with JavaScript"
	loginWall   wall = "asked for a login or a subscription"
	missingWall wall = "said that the page is not there"
	unknownWall wall = "gave a notice in place of the story"
)

// wallSigns has each kind's words, and the names that programmers give it in
// markup and addresses. Those are English whatever the site's language.
var wallSigns = [...]struct {
	wall           wall
	phrases, names string
}{
	{consentWall, consentPhrases, "consent|cookiewall|cookie-wall|cookie-notice|cookie-banner|gdpr|privacy-gate|agegate|age-gate"},
	{browserWall, browserPhrases, "captcha|challenge-|bot-check|botcheck|no-script|noscript|adblock|geoblock"},
	{loginWall, loginPhrases, "paywall|pay-wall|regwall|barrier|login|signin|sign-in|subscriber-only|upgrade-cta"},
	{missingWall, missingPhrases, "error404|error-404|page-404|/404|not-found|notfound|error-page|errorpage"},
}

// wallNamed returns the kind of wall that a class, an id or an address names, or "".
func wallNamed(name string) wall {
	name = strings.ToLower(name)
	for _, signs := range wallSigns {
		if countPhrases(name, signs.names, "") > 0 {
			return signs.wall
		}
	}
	return ""
}

// suspicion is what speaks for a text being a wall. No one sign is sure, so they are added up.
type suspicion struct {
	wall   wall
	weight int
}

// sureWeight makes a wall of any text that is not plainly about the story.
const sureWeight = 2

func (s *suspicion) add(applies bool, kind wall) {
	if applies {
		if s.weight++; s.wall == "" || s.wall == unknownWall {
			s.wall = kind
		}
	}
}

func (s suspicion) isSure() bool { return s.weight >= sureWeight }

// suspectWords looks for a wall's topics and for its voice: a report on privacy
// has the one, and a diary the other. Words that the story's subject has do not count.
func suspectWords(text, subject string) (s suspicion) {
	const sampleBytes, wordsPerTopic, wordsPerVoice = 2000, 30, 30
	text, subject = strings.ToValidUTF8(text[:min(len(text), sampleBytes)], ""), strings.ToLower(subject)
	words, lower := countWords([]*Node{Text(text)}), strings.ToLower(text)
	topics, most, kind := 0, 0, unknownWall
	for _, signs := range wallSigns {
		count := countPhrases(lower, signs.phrases, subject)
		if topics += count; count > most {
			kind, most = signs.wall, count
		}
	}
	voices := countVoices(text)
	isTopical := topics*wordsPerTopic >= words && (most > 1 || most > 0 && (voices > 1 || words < wordsPerTopic/2))
	s.add(isTopical, kind)
	s.add(isTopical && (voices > 0 && (voices+1)*wordsPerVoice >= words || words < briefWords) || voices > 2 && 2*voices*wordsPerVoice >= 5*words, kind)
	return s
}

// hasVoice reports whether a short text speaks of itself or to its reader, other than in a quotation.
func hasVoice(text string) bool {
	own := ""
	for i, part := range strings.FieldsFunc(" "+text, func(r rune) bool { return strings.ContainsRune(`"“”„«»「」`, r) }) {
		if i%2 == 0 {
			own += part + " "
		}
	}
	return countVoices(own) > 0 || strings.Contains(own, " I ")
}

func countVoices(text string) int {
	spaced := " " + strings.Map(func(r rune) rune {
		if unicode.IsPunct(r) {
			return ' '
		}
		return r
	}, text) + " "
	// German tells "you" from "they" by a capital, except where a sentence begins.
	german := strings.Count(text, " Sie ") - strings.Count(text, ". Sie ") + strings.Count(text, " Ihre") - strings.Count(text, ". Ihre") + strings.Count(spaced, " Du ")
	return german + countPhrases(strings.ToLower(spaced), voicePhrases, "")
}

// suspect adds to the words of a page's text what holds in any language: its
// markup, and how the link came to it.
func (j *job) suspect(page *fetched, e evidence) suspicion {
	s := suspectWords(e.added, j.subject())
	if page.location != nil && !isSamePage(page.location, j.link) {
		named := wallNamed(page.location.Host + page.location.Path)
		s.add(named != "" && wallNamed(j.link.Host+j.link.Path) == "", named)
		s.add(leadsBack(page.location, j.link), unknownWall)
	}
	if e.words >= brokenOffWords && s.weight == 0 {
		return s
	}
	isShort, whole := e.words < articleWords, page.survey()
	around, byWords := whole.around(e.text), s.weight
	// Many sites call the paid part of an article "paywall", and give it whole.
	s.add(around.wall != "" && (isShort || around.wall != loginWall), around.wall)
	s.add(whole.isUnindexed && !whole.isArticle, unknownWall)
	s.add(whole.isPaid && isShort, loginWall)
	// Any of those is enough against a few lines that have nothing of the story.
	s.add(s.weight > byWords && isShort && e.terms >= enoughTerms && e.shared() == 0, unknownWall)
	s.add(around.hasControl && (isShort || !whole.isArticle), unknownWall)
	return s
}

// leadsBack reports whether an address carries the link, to return to it after a consent or a login.
func leadsBack(address, link *url.URL) bool {
	query, _ := url.QueryUnescape(address.RawQuery)
	return len(link.Path) > 1 && address.Path != link.Path && strings.Contains(query, link.Path)
}

// endsAtPaywall reports whether a text is followed on the page by a demand to pay for the rest.
func (j *job) endsAtPaywall(page *fetched, body []*Node) bool {
	text := plainText(body...)
	after, named := page.survey().after(text)
	s := suspectWords(after, text)
	lower := strings.ToLower(after)
	return countPhrases(lower, gatePhrases, "") > 0 ||
		s.wall == loginWall && (s.isSure() || named == loginWall) && countPhrases(lower, asidePhrases, "") == 0 ||
		named == loginWall && (page.survey().isPaid || j.breaksOff(body))
}

// dropPaywall takes the demand to pay off the end of a short text, and reports whether there was one.
func (p *fetched) dropPaywall() (dropped bool) {
	for len(p.body) > 1 {
		last := plainText(p.body[len(p.body)-1])
		s, lower := suspectWords(last, p.page.Title), strings.ToLower(last)
		isGate := countPhrases(lower, gatePhrases, "") > 0
		if s.wall != loginWall || !s.isSure() && !isGate && !dropped || !isGate && countPhrases(lower, asidePhrases, "") > 0 {
			break
		}
		p.body, dropped = p.body[:len(p.body)-1], true
	}
	if dropped {
		dropBrokenLinks(p.body)
		p.words = countWords(p.body)
	}
	return dropped
}
