package extract

import (
	"strings"

	"readersync/internal/news/dom"
)

// series is the lines of a page that have one place, one class and one role.
type series struct {
	lines      []*box
	paragraphs int
	amount
	// weight is the prose, by its nearness to the headline.
	weight float64
	// claim is the most foreign role of the boxes round the first line.
	claim role
	// isOthers says that it is in teasers or comments, and followsProse that it goes on where a paragraph left off.
	isOthers, followsProse bool
}

// keepMisnamedText overrules the names that would cost a page its text. Sites
// put theirs in a "paywall", behind "read-more" or "above-footer", so a series
// of paragraphs that far outweighs all those with harmless names is the text.
func (d *document) keepMisnamedText(weights []float64) {
	all := d.findSeries(weights)
	harmless := 0.0
	for _, s := range all {
		if !s.claim.isForeign() && !s.lines[0].role.isForeign() {
			harmless = max(harmless, s.weight)
		}
	}
	for _, s := range all {
		if !s.isMisnamedText() || s.weight < s.marginNeeded()*harmless {
			continue
		}
		for _, line := range s.lines {
			for b := line; b != nil; b = b.parent {
				if b.role.isForeign() {
					b.overrule()
				}
			}
		}
		if s.claim.isForeign() {
			harmless = max(harmless, s.weight)
		}
	}
}

// findSeries lists them in the order of their first lines, from the headline on.
func (d *document) findSeries(weights []float64) []*series {
	type key struct {
		place place
		class string
		role  role
	}
	const near = 4 // lines
	var all []*series
	var previous *box
	known := map[key]*series{}
	for _, line := range d.belowHeadline() {
		if line.prose == 0 {
			continue
		}
		k := key{line.place, dom.Attr(line.node, "class"), line.role}
		s := known[k]
		if s == nil {
			s = &series{followsProse: previous != nil && line.first-previous.first <= near && previous.parent.holds(line)}
			for b := line.parent; b != nil; b = b.parent {
				s.claim, s.isOthers = max(s.claim, b.role), s.isOthers || b.role == teaserRole || b.role == commentsRole
			}
			known[k], all = s, append(all, s)
		}
		s.lines, s.weight = append(s.lines, line), s.weight+float64(line.prose)*weights[line.first]
		if s.add(line.amount); line.prose >= sentence {
			s.paragraphs++
			if !s.claim.isForeign() {
				previous = line
			}
		}
	}
	return all
}

// isMisnamedText reports whether a series that is named as furniture reads as an article does.
func (s *series) isMisnamedText() bool {
	const leastParagraphs = 3
	first := s.lines[0]
	switch {
	case s.paragraphs < leastParagraphs, s.prose < 3*paragraph, 5*s.linked > s.size:
		return false
	case s.isOthers, first.role >= teaserRole, s.claim == hiddenRole && !s.followsProse:
		return false
	}
	isSetAside := func(b *box) bool {
		return b.is("aside", "footer", "nav", "li", "figure") || dom.HasWord(b.node, "role", "dialog", "alertdialog")
	}
	isMisnamed := s.claim.isForeign() || first.role.isForeign() && first.is("p") && first.words() != s.lines[1].words()
	return isMisnamed && first.within(nil, isSetAside) == nil && !strings.Contains(fold(first.words()+s.lines[1].words()), "cookie")
}

// marginNeeded says by how much a series has to outweigh the best of the harmless ones.
func (s *series) marginNeeded() float64 {
	switch {
	case !s.claim.isForeign():
		return 0.5 // only the paragraphs' own class speaks against them
	case s.claim == surroundingsRole:
		return 2.5
	}
	return 1.5
}
