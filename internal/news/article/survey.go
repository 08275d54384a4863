package article

import (
	"net/url"
	"slices"
	"strings"

	"readersync/internal/ebook/href"
	"readersync/internal/news/likeness"
)

// survey is what a whole page shows and says of itself, whatever was taken from
// it. It costs a second reading, and so is made only for a page that is in doubt.
type survey struct {
	lines []visibleLine
	// posts counts the article elements that have a linked heading and more than a teaser.
	articles, posts      int
	hasForm, hasPassword bool
	// What the page tells search engines.
	canonical                      string
	isArticle, isPaid, isUnindexed bool
}

type visibleLine struct {
	text string
	// wall is the kind that an element around it is named for.
	wall wall
	// isControl marks a button's label, or with no text a field.
	isControl bool
}

// shows reports whether a visitor would see this text anywhere on the page.
func (s *survey) shows(text likeness.Text) bool {
	return text.Len() >= leastTerms && text.QuotedIn(likeness.Read(joinLines(s.lines))) >= 0.7
}

func joinLines(lines []visibleLine) string {
	var text strings.Builder
	for _, line := range lines {
		text.WriteString(line.text + " ")
	}
	return text.String()
}

// endOf returns the place of the last line that is part of a text, or -1.
func (s *survey) endOf(text likeness.Text) int {
	isPart := text.Quoter()
	for i, line := range slices.Backward(s.lines) {
		if own := likeness.Read(line.text); own.Len() >= leastTerms && isPart(own) >= 0.5 {
			return i
		}
	}
	return -1
}

type surroundings struct {
	wall       wall
	hasControl bool
}

// around tells what kind of element a text ends in, and whether a button or a field follows at once.
func (s *survey) around(text likeness.Text) surroundings {
	const near = 3
	end := s.endOf(text)
	if end < 0 {
		return surroundings{}
	}
	next := s.lines[end:min(len(s.lines), end+1+near)]
	// A banner's button is not the text's.
	return surroundings{next[0].wall, slices.ContainsFunc(next, func(line visibleLine) bool { return line.isControl && line.wall == next[0].wall })}
}

// after returns the few words that follow a text, and the kind of wall that they begin in.
func (s *survey) after(text string) (string, wall) {
	const lines, letters = 40, 250
	end := s.endOf(likeness.Read(text))
	if end < 0 || end+1 == len(s.lines) {
		return "", ""
	}
	return excerpt(joinLines(s.lines[end+1:min(len(s.lines), end+lines)]), letters), s.lines[end+1].wall
}

// isList reports whether the page is a run of whole posts, as a blog's front page is.
func (s *survey) isList() bool { return s.posts >= 4 }

// ownAddress is the one that the page gives for itself, or nil.
func (p *fetched) ownAddress() *url.URL {
	if canonical := p.survey().canonical; canonical != "" {
		return webAddress(p.location, canonical)
	}
	return nil
}

// isSignIn knows a sign-in page, or a Wi-Fi network's terms, that came for the
// address asked. Many real articles have a login form too, but also a date, an
// author or an article element.
func (p *fetched) isSignIn(asked *url.URL) bool {
	s := p.survey()
	elsewhere := href.IsWeb(asked) && href.IsWeb(p.location) && domain(asked) != domain(p.location)
	unmarked := s.articles == 0 && p.page.Date.IsZero() && len(p.page.Authors) == 0
	return unmarked && (s.hasPassword && p.words < brokenOffWords || s.hasForm && elsewhere)
}
