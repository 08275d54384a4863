package article

import (
	"errors"
	"net/url"
	"slices"
	"strings"

	"readersync/internal/news/likeness"
	"readersync/internal/plain/advice"
)

const (
	// A page that adds this many words is more than a notice, a footer or a sidebar.
	articleWords = 120
	// This many may be a brief report.
	briefWords = 25
	// An item with fewer than leastTerms tells nothing of its story, and one
	// with fewer than enoughTerms may share none with it.
	leastTerms, enoughTerms = 4, 6
	// teaserTokens is how much of a feed's text is looked for on the page.
	teaserTokens = 80
	// leadTokens is the part of a text that says what it is about. Any long text has most words somewhere.
	leadTokens = 300

	// Shares of the feed's terms that a page's text has.
	plainlyAbout = 0.5
	mostlyAbout  = 0.4
	looselyAbout = 0.12
	notAbout     = 0.05
)

const wantsLogin = "asked for a login or a subscription"

var (
	stepCookie = advice.Step{Kind: advice.GiveCookie, Text: `if you can read the site in a browser, give the feed that browser's cookie, or else set fulltext="never"`}
	stepSelect = advice.Step{Kind: advice.SelectText, Text: `name the article's element with select, or set fulltext="never"`}
	stepLink   = advice.Step{Text: "check the story's link"}
)

func refusal(at *url.URL, what string, step advice.Step) error {
	return step.After(errors.New(siteName(at) + " " + what))
}

// evidence is how a page compares with what the feed says of its story.
type evidence struct {
	// named: its title or description is the story's. quoted: its text has the feed's.
	named, quoted bool
	// added is its text beyond the feed's, in lower case, of so many words.
	added string
	text  likeness.Text
	words int
	// about is the share that added has of the feed's terms, and leadAbout that of its opening.
	about, leadAbout float64
	terms            int
}

func (j *job) weigh(page content) evidence {
	feedText := plainText(j.text.body...)
	title, teaser := likeness.Read(j.Title), likeness.Read(feedText)
	subject := likeness.Read(j.Title + "\n" + feedText).Opening(teaserTokens)
	var added []*Node
	for _, n := range page.body {
		if text := plainText(n); len(text) > 2*len(feedText)+40 || likeness.Read(text).QuotedIn(teaser) < 0.5 {
			added = append(added, n)
		}
	}
	text, teaser := likeness.Read(plainText(page.body...)), teaser.Opening(teaserTokens)
	e := evidence{added: strings.ToLower(plainText(added...)), words: unlinkedWords(added), terms: subject.Terms()}
	e.text = likeness.Read(e.added)
	e.about, e.leadAbout = subject.TermsIn(e.text), subject.TermsIn(e.text.Opening(leadTokens))
	e.quoted = quotes(text, teaser)
	opensWithTitle := title.Len() >= 4 && title.QuotedIn(text.Opening(teaserTokens)) > 0.8
	// Where one side has no name at all, none can disagree.
	nameless := subject.Len() == 0 || strings.Join(page.titles, "") == "" && e.words >= articleWords
	e.named = nameless || opensWithTitle || quotes(likeness.Read(page.description), teaser) || slices.ContainsFunc(page.titles, func(name string) bool {
		own := likeness.Read(name)
		return title.TermsIn(own) >= 0.6 || own.Terms() >= 3 && own.TermsIn(subject) >= 0.75
	})
	return e
}

// quotes also accepts the teaser's opening alone, as a feed's own closing lines are not on the page.
func quotes(text, teaser likeness.Text) bool {
	return teaser.Len() >= 4 && (teaser.QuotedIn(text) >= 0.5 || teaser.Opening(12).QuotedIn(text) >= 0.7)
}

// proven reports whether the text itself is about the story.
func (e evidence) proven() bool { return e.quoted || e.addsToStory() }

func (e evidence) isReport() bool { return e.words >= briefWords && !hasSitesVoice(e.added) }

func (e evidence) addsToStory() bool {
	return e.leadAbout >= mostlyAbout && e.about >= plainlyAbout && e.leadAbout*float64(e.terms) >= leastTerms
}

// judge returns whether the page's text should take the place of the feed's,
// and if not, any fault that the page has. With neither, the feed's text is whole.
func (j *job) judge(page *fetched) (taken bool, fault error) {
	if page.selected && !isBlank(page.body) {
		return true, nil
	}
	e := j.weigh(page.content)
	// A paywall quotes the teaser too.
	j.visit.Text, j.visit.Unproven = e.text.Sketch(), !e.addsToStory() && (!e.quoted || e.words < articleWords)
	if fault := j.faultOf(page, e); fault != nil {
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
		return j.isCutShort() || j.FullText == Always || e.about >= looselyAbout || e.words >= articleWords || j.onlySummary && (e.isReport() || e.words >= 2*briefWords), nil
	case e.proven():
		return true, nil
	}
	return j.judgeByName(page, e)
}

// faultOf tells a page that is not the story's at all.
func (j *job) faultOf(page *fetched, e evidence) error {
	subject, notice := strings.ToLower(j.Title+" "+plainText(j.text.body...)), ""
	// A report on privacy or browsers has a notice's words, but not its voice.
	isReport := e.isReport() && (e.named || e.terms < leastTerms && e.words >= articleWords)
	if (e.about < plainlyAbout || e.terms < enoughTerms) && !isReport {
		notice = noticeIn(e.added, e.words, subject)
	}
	if notice == "" && !isReport && !e.named && !e.proven() && e.about < mostlyAbout {
		notice = noticeIn(strings.ToLower(page.page.Title), countWords([]*Node{Text(page.page.Title)}), subject)
	}
	if notice != "" {
		return refusal(page.location, notice, stepCookie)
	}
	// A title of a word or two can speak against no article, and those who post a link word its title themselves.
	mayBe := e.words >= articleWords && (e.terms < leastTerms || j.discussion != nil && e.about > 0)
	switch {
	case page.words == 0 && (firstPicture(page.body) == nil || !isBlank(j.text.body)):
		return refusal(page.location, "gave a page with no text, which may need JavaScript", stepSelect)
	case isFrontPage(page.location) && !isFrontPage(j.link) && !e.named:
		return refusal(page.location, "sent the link on to its front page", stepLink)
	case !e.named && !e.proven() && !mayBe:
		return refusal(page.location, "gave a page that is not this story", stepCookie)
	case 2*unlinkedWords(page.body) < page.words && !e.proven() && e.words < articleWords:
		return refusal(page.location, "gave a page that is little but links", stepSelect)
	}
	return nil
}

// faultOfNoMore tells why a page has no more than the feed, unless that is because the feed has it all.
func (j *job) faultOfNoMore(page *fetched) error {
	const leastPhrases = 3
	if countPhrases(page.textAfter(plainText(j.text.body...)), loginPhrases, "") >= leastPhrases {
		return refusal(page.location, wantsLogin, stepCookie)
	}
	if j.text.words < wholeSummaryWords && j.isCutShort() && page.words*4 < j.text.words*3 {
		return refusal(page.location, "gave less of the story than its feed", stepCookie)
	}
	return nil
}

// judgeByName decides on a page that has the story's title, and little else to show for itself.
func (j *job) judgeByName(page *fetched, e evidence) (taken bool, fault error) {
	if !j.isCutShort() && page.shows(likeness.Read(plainText(j.text.body...)).Opening(teaserTokens)) {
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
	if e.terms < enoughTerms || e.about >= looselyAbout || e.words >= articleWords && (e.about >= notAbout || e.words >= 2*articleWords) {
		return true, nil
	}
	if e.isReport() && chooseLanguage("", e.added) != "" {
		// A brief report may share no word with a summary that was written apart, so both are kept.
		page.lacksTeaser = true
		return true, nil
	}
	return false, refusal(page.location, "gave a page whose text is not this story's", stepSelect)
}
