package article

import (
	"errors"
	"net/url"
	"strings"
	"time"

	"readersync/internal/ebook/href"
	"readersync/internal/news/likeness"
	"readersync/internal/plain/advice"
)

const (
	// A page that adds this many words is more than a notice, a footer or a sidebar.
	articleWords = 120
	// This many may be a brief report.
	briefWords = 25
)

var (
	stepCookie = advice.Step{Kind: advice.GiveCookie, Text: `if you can read the site in a browser, give the feed that browser's cookie, or else set fulltext="never"`}
	stepSelect = advice.Step{Kind: advice.SelectText, Text: `name the article's element with select, or set fulltext="never"`}
	stepLink   = advice.Step{Text: "check the story's link"}
)

func refusal(at *url.URL, what string, step advice.Step) error {
	return step.After(errors.New(siteName(at) + " " + what))
}

func (w wall) refusal(at *url.URL) error {
	if w == missingWall {
		return refusal(at, string(w), stepLink)
	}
	return refusal(at, string(w), stepCookie)
}

// judge returns whether the page's text should take the place of the feed's,
// and if not, any fault that the page has. With neither, the feed's text is whole.
func (j *job) judge(page *fetched) (taken bool, fault error) {
	if page.selected && !isBlank(page.body) {
		return true, nil
	}
	e := j.weigh(page.content)
	if !e.addsToStory() {
		// A paywall quotes the teaser too, but adds little.
		j.visit.DoubtsAdded, j.visit.DoubtsWhole = !e.quoted || e.words < articleWords, !e.quoted || !e.titled
	}
	j.visit.Added, j.visit.Whole = e.text.Sketch(), e.whole.Sketch()
	var doubt suspicion
	if !e.addsToStory() || e.terms < enoughTerms {
		doubt = j.suspect(page, e)
	}
	if j.isWall(e, doubt) {
		return false, doubt.wall.refusal(j.link)
	}
	if fault := j.faultOf(page, e, doubt); fault != nil {
		return false, fault
	}
	switch {
	case j.FullText == Always && page.words*4 < j.text.words*3:
		// A feed's links and footers make its text longer, but not by this much.
		return false, nil
	case j.discussion == nil && j.text.words > 0 && unlinkedWords(page.body) <= unlinkedWords(j.text.body):
		fault := j.faultOfNoMore(page)
		return fault == nil && j.FullText == Always && !j.isComplete(), fault
	case j.isComplete():
		page.lacksTeaser = !e.quoted
		return e.words >= articleWords && e.about >= plainlyAbout || e.words >= 2*articleWords && (e.quoted || e.about >= looselyAbout), nil
	case j.text.words == 0 || j.discussion != nil:
		return true, nil
	case e.quoted:
		// What follows a short post on its page, and has nothing to do with it, is the site's.
		isBrief := j.onlySummary && (e.words >= 2*briefWords || e.words >= briefWords && !hasVoice(e.added))
		return j.isCutShort() || j.FullText == Always || e.about >= looselyAbout || e.words >= articleWords || isBrief, nil
	case e.proven():
		return true, nil
	}
	return j.judgeByName(page, e)
}

// isWall asks for the more signs, the more the text has of the story.
func (j *job) isWall(e evidence, doubt suspicion) bool {
	mayBeWhole := e.quoted && !j.isCutShort()
	switch {
	case mayBeWhole && (doubt.wall == unknownWall || countPhrases(strings.ToLower(e.added), asidePhrases, "") > 0) && e.words < articleWords:
		return false
	case e.about >= mostlyAbout && e.shared() >= 2, e.quoted && e.words >= 2*articleWords && !e.isUnrelated():
		return doubt.weight > sureWeight
	case e.words < articleWords && e.isUnrelated() && doubt.wall != unknownWall && hasVoice(e.added):
		return doubt.weight > 0
	}
	return doubt.isSure()
}

// faultOf tells a page that is not the story's at all.
func (j *job) faultOf(page *fetched, e evidence, doubt suspicion) error {
	if !e.named && !e.proven() && e.about < mostlyAbout {
		// A wall's title is a few words. A headline may have the same ones among others.
		const mostWords = 4
		isTerse := countWords([]*Node{Text(page.page.Title)}) <= mostWords && e.words < 2*articleWords
		if s := suspectWords(page.page.Title, j.subject()); s.isSure() && (doubt.weight > 0 || isTerse) {
			return s.wall.refusal(j.link)
		}
	}
	switch {
	case page.words == 0 && (firstPicture(page.body) == nil || !isBlank(j.text.body)):
		return refusal(j.link, "gave a page with no text, which may need JavaScript", stepSelect)
	case j.isIndex(page, e):
		return refusal(j.link, "gave its front page or a list in place of the story", stepLink)
	case !e.named && !e.proven() && (doubt.weight > 0 || !j.mayBeRetitled(page, e)):
		return refusal(j.link, "gave a page that is not this story", stepCookie)
	case 2*unlinkedWords(page.body) < page.words && !e.proven() && e.words < articleWords:
		return refusal(j.link, "gave a page that is little but links", stepSelect)
	}
	return nil
}

// isIndex knows a page above the story's, which may well show its headline and its teaser.
func (j *job) isIndex(page *fetched, e evidence) bool {
	isAbove := func(u *url.URL) bool {
		return href.IsWeb(u) && !isSamePage(u, j.link) && !isFrontPage(j.link) && (isFrontPage(u) || isBeneath(j.link, u) && !e.titled)
	}
	switch {
	case e.titled && (e.addsToStory() || e.quoted && !isAbove(page.location)):
		return false
	case e.addsToStory():
		return href.IsWeb(page.location) && isFrontPage(page.location) && !isFrontPage(j.link)
	}
	return isAbove(page.location) || !e.titled && (isAbove(page.ownAddress()) && !page.survey().isArticle || page.survey().isList() && !e.quoted)
}

// mayBeRetitled decides on a page that has another title, and too few of the feed's words to prove itself.
func (j *job) mayBeRetitled(page *fetched, e evidence) bool {
	if e.words < articleWords {
		return e.words >= briefWords && (!e.isUnrelated() && j.isClaimed(page) || e.about >= plainlyAbout && e.shared() >= 2)
	}
	// A title of a word or two can speak against no article, and those who post a link word its title themselves.
	return e.terms < leastTerms || j.discussion != nil || e.leadAbout >= partlyAbout && (e.shared() >= leastTerms || j.text.words == 0) || j.isClaimed(page)
}

// isClaimed reports whether the page is an article that gives the link as its own
// address, or the item's very minute as its date. Many items share a full hour.
func (j *job) isClaimed(page *fetched) bool {
	if !j.Date.IsZero() && j.Date.Minute() != 0 && j.Date.Sub(page.page.Date).Abs() < time.Minute {
		return true
	}
	own := page.ownAddress()
	return own != nil && isSamePage(own, j.link) && (page.survey().isArticle || !page.page.Date.IsZero())
}

// faultOfNoMore tells why a page has no more than the feed, unless that is because the feed has it all.
func (j *job) faultOfNoMore(page *fetched) error {
	if j.endsAtPaywall(page, j.text.body) || page.survey().isPaid && j.isTeaser() {
		return loginWall.refusal(j.link)
	}
	if j.text.words < wholeSummaryWords && j.isCutShort() && page.words*4 < j.text.words*3 {
		return refusal(j.link, "gave less of the story than its feed", stepCookie)
	}
	return nil
}

// judgeByName decides on a page that has the story's title, and little else to show for itself.
func (j *job) judgeByName(page *fetched, e evidence) (taken bool, fault error) {
	if !j.isCutShort() && page.survey().shows(likeness.Read(plainText(j.text.body...)).Opening(teaserTokens)) {
		// The feed's text is on the page, but apart from what was found there:
		// it is a short post beside a sidebar, or else the story's standfirst.
		page.lacksTeaser = true
		return e.words >= articleWords && e.about >= looselyAbout, nil
	}
	if pictures(j.text.body) != nil && !j.isCutShort() && e.terms >= leastTerms && e.about < mostlyAbout {
		// It may be a picture with a note, on a page about other things, so the note stays in any case.
		page.lacksTeaser = true
		return e.about >= looselyAbout && e.words >= 2*articleWords, nil
	}
	if !e.isUnrelated() || e.words >= articleWords && (e.about >= notAbout || e.words >= 2*articleWords || j.isClaimed(page)) {
		return true, nil
	}
	// A brief report may share no word with a summary that was written apart, so both are kept.
	// That is risked only in a language where a wall would be known by its words.
	looksLikeReport := e.words >= articleWords || e.words >= briefWords && (e.shared() > 0 || page.survey().articles > 0)
	if looksLikeReport && !hasVoice(e.added) && (e.shared() > 0 || chooseLanguage("", e.added) != "") {
		page.lacksTeaser = true
		return true, nil
	}
	return false, refusal(j.link, "gave a page whose text is not this story's", stepSelect)
}
