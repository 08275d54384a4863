package extract

import (
	"strings"

	"readersync/internal/news/dom"
)

// chooseBody returns the box that holds the article's text, or nil. It finds
// where the prose is densest, and widens that to take in the rest.
func (d *document) chooseBody(facts Facts) *box {
	if len(d.lines) == 0 {
		return nil
	}
	c := chooser{document: d, weights: d.weighLines(fold(facts.Description))}
	d.markComments()
	d.keepMisnamedText(c.weights)
	c.score(d.root, 1)
	if c.best == nil {
		return nil
	}
	return c.widen(c.best)
}

type chooser struct {
	*document
	weights   []float64
	best      *box
	bestScore float64
}

// weighLines favours what comes soon after the headline, what is in one
// article with it, and what the page quotes as its description.
func (d *document) weighLines(description string) []float64 {
	const (
		farFromHeadline = 0.4
		outsideArticle  = 0.5
		described       = 1.5
		halvedAfter     = 4000 // letters
	)
	article := d.headline.within(nil, func(b *box) bool { return isArticle(b) && b.prose >= shortLine })
	weights := make([]float64, len(d.lines))
	passed := 0
	for i, line := range d.lines {
		switch {
		case d.headline == nil:
			weights[i] = 1
		case i < d.headline.first:
			weights[i] = farFromHeadline
		default:
			weights[i] = max(farFromHeadline, halvedAfter/float64(halvedAfter+passed))
			passed += line.prose
		}
		if article != nil && !article.holds(line) {
			weights[i] *= outsideArticle
		}
		if line.prose >= shortLine && description != "" && passed < halvedAfter && sameOpening(fold(dom.Text(line.node, sentence+shortLine)), description) {
			weights[i] *= described
		}
	}
	return weights
}

func isArticle(b *box) bool {
	return b.is("article") || dom.HasClass(b.node, "hentry", "h-entry", "type-post", "post") || strings.HasSuffix(dom.Attr(b.node, "itemtype"), "Article")
}

// score returns what b adds to its parent's score. trust falls inside foreign boxes.
func (c *chooser) score(b *box, trust float64) float64 {
	const perLevel, named = 0.5, 1.5
	trust *= trustIn(b)
	score, own, parts := 0.0, amount{}, 0
	if b.isLine() {
		score, own = float64(b.prose)*c.weights[b.first], b.amount
	}
	for _, child := range b.children {
		if added := c.score(child, trust); !child.role.isForeign() {
			score += added
			own.add(child.own)
			if added > 0 {
				parts++
			}
		}
	}
	if b.role == captionRole {
		score, own = score/10, amount{pictures: own.pictures}
	}
	if b.size < 5*paragraph && dom.ClassHolds(b.node, "ingredient", "zutaten") {
		own.prose = own.size // a recipe's list is its text
	}
	b.own = own
	rank := score * trust * (1 - float64(own.linked)/float64(own.size+1))
	if b.role == bodyRole {
		rank *= named
	}
	if rank > c.bestScore {
		c.best, c.bestScore = b, rank
	}
	if parts > 1 && !isPartOfText(b) {
		score *= perLevel
	}
	return score
}

// isPartOfText reports whether b is something that stands among paragraphs.
func isPartOfText(b *box) bool {
	return b.isLine() && !b.is("td") || b.is("p", "ul", "ol", "li", "dl", "blockquote", "table", "tbody", "tr", "figure", "figcaption")
}

func trustIn(b *box) float64 {
	switch {
	case b.role == hiddenRole && b.prose < 3*paragraph, b.role == surroundingsRole && b.prose < paragraph:
		return 0
	case b.role == commentsRole:
		return 0.05
	case b.role.isForeign():
		return 0.25
	}
	return 1
}

// widen climbs while what each step adds is mostly prose. Above the headline
// it takes only more boxes of the same make.
func (c *chooser) widen(body *box) *box {
	usual := usualPlace(body)
	for above := body; above.parent != nil && !above.role.isForeign(); {
		inner, isComplete := above, c.headlineIsTitle && above.holds(c.headline) && c.headline.first <= body.last
		if isComplete && isArticle(inner) {
			break
		}
		above = above.parent
		isComplete = isComplete && 2*inner.own.prose > c.proseBelowHeadline()
		mayGrow := !isComplete || c.continuation(inner) > 0 && inner.within(nil, isArticle) != nil
		if goesOn(inner, usual) || mayGrow && c.belongsWith(body, inner) {
			body = above
		}
	}
	return body
}

// goesOn reports whether the page has cut the text into parts like b, some of
// which have more paragraphs at the usual place.
func goesOn(b *box, usual place) bool {
	if isArticle(b) {
		return false
	}
	more, isPart := 0, false
	for _, other := range b.parent.children {
		if other != b && other.place == b.place && !other.isLine() && !other.role.isForeign() && 2*other.own.prose > other.own.size {
			more += other.own.prose
			isPart = isPart || other.proseAt(usual) >= sentence
		}
	}
	return isPart && more >= paragraph && 2*more > b.parent.own.prose-b.own.prose
}

func (c *chooser) proseBelowHeadline() int {
	prose := c.root.own.prose
	for _, line := range c.lines[:c.headline.first] {
		prose -= line.prose
	}
	return prose
}

// belongsWith reports whether inner's parent adds more of the text to body, which is in inner.
func (c *chooser) belongsWith(body, inner *box) bool {
	have, all := body.own, inner.parent.own
	prose := all.prose - have.prose
	noise := all.size - have.size - prose
	switch {
	case all.size == have.size:
		return inner == body && (inner.parent.size == body.size || isPartOfText(body))
	case inner == body && isPartOfText(body) && noise < 2*have.prose+paragraph && (noise < have.prose || inner.parent.holds(c.headline)):
		return true
	case 2*prose > noise && 2*c.continuation(inner) > prose:
		return true
	case isNamedBody(body):
		return 2*prose > 3*have.prose && prose > 2*noise
	}
	return 3*prose > have.prose && 2*prose > 3*noise
}

// isNamedBody reports whether b, or a box that fills it, says that it is the article's text.
func isNamedBody(b *box) bool {
	return wrapsOnly(b, func(b *box) bool { return b.role == bodyRole })
}

// continuation is the prose in b's siblings that are made as it is, are
// paragraphs, or fill the space between it and the headline.
func (c *chooser) continuation(b *box) int {
	if b.is("article") {
		return 0
	}
	kind, named := firstClass(b), isNamedBody(b)
	prose := 0
	for _, other := range b.parent.children {
		own := other.own
		alike := other.node.Data == b.node.Data && firstClass(other) == kind && (kind != "" || b.is("section"))
		loose := other.is("p") && other.role == plainRole && !named
		opens := c.headline != nil && other.first > c.headline.last && other.last < b.first && other.last-other.first >= 2 && own.prose > 2*paragraph
		if other != b && !other.role.isForeign() && (alike || loose || opens) && own.prose >= sentence && 5*own.prose > 3*own.size {
			prose += own.prose
		}
	}
	return prose
}
