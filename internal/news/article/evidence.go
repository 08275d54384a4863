package article

import (
	"math"
	"slices"
	"strings"

	"readersync/internal/news/likeness"
)

const (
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
	partlyAbout  = 0.33
	looselyAbout = 0.12
	notAbout     = 0.05
)

// evidence is how a page compares with what the feed says of its story.
type evidence struct {
	// titled: the page has the story's title. named: that, or its description
	// or its first words are the story's. quoted: its text has the feed's.
	titled, named, quoted bool
	// whole is its text, and added what that has beyond the feed's: as terms in text, of so many words.
	whole, text likeness.Text
	added       string
	words       int
	// about is the share that added has of the feed's terms, and leadAbout that of its opening.
	about, leadAbout float64
	terms            int
}

// subject is all that the feed says of the story.
func (j *job) subject() string { return j.Title + "\n" + plainText(j.text.body...) }

func (j *job) weigh(page content) evidence {
	feedText := plainText(j.text.body...)
	title, teaser := likeness.Read(j.Title), likeness.Read(feedText)
	subject := likeness.Read(j.subject()).Opening(teaserTokens)
	inTeaser := teaser.Quoter()
	added := slices.DeleteFunc(slices.Clone(page.body), func(n *Node) bool {
		text := plainText(n)
		return len(text) <= len(feedText)*3/2+40 && inTeaser(likeness.Read(text)) >= 0.5
	})
	e := evidence{whole: likeness.Read(plainText(page.body...)), added: plainText(added...), words: unlinkedWords(added), terms: subject.Terms()}
	// A wall may name the story that it keeps back, and is not about it for that.
	for _, echo := range []string{strings.TrimRight(feedText, ".… "), j.Title} {
		if likeness.Read(echo).Len() >= leastTerms {
			e.added = strings.Replace(e.added, echo, "", 1)
		}
	}
	e.text, teaser = likeness.Read(e.added), teaser.Opening(teaserTokens)
	e.about, e.leadAbout = subject.TermsIn(e.text), subject.TermsIn(e.text.Opening(leadTokens))
	e.quoted = quotes(e.whole, teaser)
	e.titled = slices.ContainsFunc(page.titles, func(name string) bool {
		own := likeness.Read(name)
		return title.TermsIn(own) >= 0.6 || own.Terms() >= 3 && own.TermsIn(subject) >= 0.75
	})
	opensWithTitle := title.Len() >= leastTerms && title.QuotedIn(e.whole.Opening(teaserTokens)) > 0.8
	// Where one side has no name at all, none can disagree.
	nameless := subject.Len() == 0 || strings.Join(page.titles, "") == "" && e.words >= articleWords
	e.named = e.titled || nameless || opensWithTitle || quotes(likeness.Read(page.description), teaser)
	return e
}

// quotes also accepts the teaser's opening alone, as a feed's own closing lines are not on the page.
func quotes(text, teaser likeness.Text) bool {
	return teaser.Len() >= leastTerms && (teaser.QuotedIn(text) >= 0.5 || teaser.Opening(12).QuotedIn(text) >= 0.7)
}

// shared counts the feed's terms that the text's opening has.
func (e evidence) shared() int { return int(math.Round(e.leadAbout * float64(e.terms))) }

// proven reports whether the text itself is about the story.
func (e evidence) proven() bool { return e.quoted || e.addsToStory() }

func (e evidence) addsToStory() bool {
	return e.leadAbout >= mostlyAbout && e.about >= plainlyAbout && e.shared() >= leastTerms
}

// isUnrelated is true of a text that has next to nothing of a story about which the feed says enough.
func (e evidence) isUnrelated() bool { return e.terms >= enoughTerms && e.about < looselyAbout }
