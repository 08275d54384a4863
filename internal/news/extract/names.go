package extract

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// role is what a box seems to be for. Where names disagree, the later role here wins.
type role uint8

const (
	plainRole role = iota
	// doubtful boxes belong if they hold prose.
	doubtfulRole
	bodyRole
	subtitleRole
	captionRole
	// details are those of a byline, which a text may also have in its middle.
	detailsRole
	// linksRole is for furniture that is made of links, and so is none without them.
	linksRole
	// surroundings are parts of the page's layout, whose names wrappers often borrow.
	surroundingsRole
	furnitureRole
	// teaserRole is for other stories, which are known by their shape.
	teaserRole
	commentsRole
	hiddenRole
)

func (r role) isForeign() bool { return r >= detailsRole }

// vocabulary gives a role to the words of a class or an id. A word that ends in
// "*" may go on, and one that starts with it may be the end of a longer word.
// Two words in a row are also tried as one.
var vocabulary = newLexicon(map[role]string{
	commentsRole: `comment comments commentlist commentform commentbox commentarea commentsection commenting commentaires
		kommentare comentarios commenti disqus* respond replies discussion trackback* pingback* webmention*`,
	furnitureRole: `*newsletter* subscribe subscribebox subscribeform subscribebutton subscription* signup optin mailchimp* donate donation* paywall* regwall cta calltoaction promo promos promotion*
		ad ads advert* adsense adslot adunit adbox adwrapper adcontainer adsbygoogle dfp sponsor* werbung anzeige publicidad* publicite reklam*
		*cookie* consent* gdpr modal popup popin overlay login skiplink skip printlink printfriendly noprint nocontent follow followus
		byline* authorbox authorbio authorinfo bio vcard postmeta entrymeta postmetadata postinfo articleinfo readingtime readtime
		rating* vote* feedback copyright credit credits attribution disclaimer disclosure affiliate* editsection`,
	linksRole: `*related* *recommend* *similar* *verwandt* relacionad* correlat* yarpp* outbrain* taboola* recirc*
		mostread mostpopular mostviewed popular* trending readmore readnext readalso alsoread seealso morestories morefrom morenews
		morelinks moreon mehrzum lireaussi upnext nextpost prevpost previouspost nextarticle prevnext nextprev
		share shares sharing sharer sharebar sharebox sharebutton* sharelink* sharetool* sharethis sharedaddy shariff* addthis* addtoany*
		*socialshar* socialicon* sociallink* socialbutton* socialbar sociable teilen partage* likes
		*breadcrumb* pagination pager paging pagenav* pagelinks toolbar toc tableofcontents
		tags taglist tagcloud tagslist categories keywords topics schlagw*`,
	detailsRole: `author authors autor* auteur* dateline timestamp date datum time pubdate postdate published updated meta metadata`,
	surroundingsRole: `*sidebar* *footer* nav navbar navi *navigation* menu *menubar mainmenu submenu masthead rail siteheader topbar
		colophon searchform`,
	subtitleRole: `standfirst subtitle subheadline subhead subheading strapline subline dek deck lede lead leadtext intro introduction excerpt summary
		abstract description teasertext chapo chapeau vorspann anreisser einleitung untertitel entradilla bajada sommario perex ingress`,
	bodyRole: `articlebody articletext articlecontent entrycontent entrybody entrytext postcontent postbody posttext storybody storycontent
		storytext bodytext bodycopy contentbody newstext newsbody newscontent blogcontent markdownbody artikeltext`,
	doubtfulRole: `widget* teaser* social* banner* aside more links card cards tools actions controls button buttons btn contact*
		kontakt* info gallery slideshow carousel slider video player header tag category search download* service*`,
})

// lexicon finds the role of a word.
type lexicon struct {
	whole map[string]role
	parts []wordPart
}

type wordPart struct {
	text     string
	anywhere bool // else at the start
	role     role
}

func newLexicon(lists map[role]string) lexicon {
	l := lexicon{whole: map[string]role{}}
	for r, list := range lists {
		for word := range strings.FieldsSeq(list) {
			if text := strings.Trim(word, "*"); text == word {
				l.whole[word] = r
			} else {
				l.parts = append(l.parts, wordPart{text, word[0] == '*', r})
			}
		}
	}
	return l
}

func (l lexicon) roleOf(word string) role {
	found := l.whole[word]
	for _, part := range l.parts {
		if part.role > found && (strings.HasPrefix(word, part.text) || part.anywhere && strings.Contains(word, part.text)) {
			found = part.role
		}
	}
	return found
}

// nameRoles reads classes and ids, and remembers them, as a page repeats most of its own.
type nameRoles map[string]role

// roleOf goes by an element's names alone: by all of them, or by those in some attributes.
func (known nameRoles) roleOf(n *html.Node, only ...string) role {
	found := plainRole
	for _, a := range n.Attr {
		if len(only) > 0 && !slices.Contains(only, a.Key) {
			continue
		}
		switch a.Key {
		case "class", "id", "itemprop", "data-testid", "data-component":
			for name := range strings.FieldsSeq(a.Val) {
				r, ok := known[name]
				if !ok {
					r = roleOfName(name)
					known[name] = r
				}
				if r == bodyRole && (a.Key == "itemprop" || found != commentsRole) {
					return r
				}
				found = max(found, r)
			}
		}
	}
	return found
}

// inlineRole is the role that an inline element gives to a line that it fills.
func (known nameRoles) inlineRole(n *html.Node) role {
	if n.Data == "time" {
		return detailsRole
	}
	if n.Data == "label" || dom.HasWord(n, "rel", "tag", "author") {
		return furnitureRole
	}
	if r := known.roleOf(n); r >= subtitleRole {
		return r
	}
	return plainRole
}

// roleOfName reads one class or id.
func roleOfName(name string) role {
	const longest = 100
	if len(name) > longest || strings.ContainsAny(name, ":[") {
		return plainRole // a utility that sets a style
	}
	found, before := plainRole, ""
	for i, word := range splitName(name) {
		switch word {
		case "has", "with", "without", "no", "not", "is", "enable", "enabled":
			return found // what follows is a state, as in "has-sidebar"
		}
		if i == 1 && (before == "tag" || before == "category") && word != "list" && word != "links" && word != "cloud" {
			return plainRole // a post's subject
		}
		found = max(found, vocabulary.roleOf(word), vocabulary.whole[before+word])
		before = word
	}
	return found
}

// splitName parts "post-authorBio2" into "post", "author" and "bio". Digits
// inside a word stay, or a hash such as "1ad3" would be read as words.
func splitName(name string) []string {
	var words []string
	start, wasLower := 0, false
	end := func(i int) {
		if i > start {
			words = append(words, strings.ToLower(strings.TrimRight(name[start:i], "0123456789")))
		}
	}
	for i, r := range name {
		switch {
		case r < 0x80 && !unicode.IsLetter(r) && !unicode.IsDigit(r):
			end(i)
			start = i + 1
		case wasLower && unicode.IsUpper(r):
			end(i)
			start = i
		}
		wasLower = unicode.IsLower(r)
	}
	end(len(name))
	return words
}
