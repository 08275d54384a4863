package article

import (
	"bytes"
	"cmp"
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"readersync/internal/ebook/href"
	"readersync/internal/news/likeness"
	"readersync/internal/scan/textenc"
)

const (
	// surveyedBytes is how much of a page's visible text is kept.
	surveyedBytes = 32 << 10
	// A post has this much text, in bytes, and a teaser less.
	postBytes = 500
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

// surveyor holds the state of the reading.
type surveyor struct {
	survey
	// walls has an entry for each container that is open.
	walls               []wall
	inside              string // the element that the next text is directly in
	attributes          map[string][]byte
	inHeading, inButton bool
	isLinkedPost        bool
	size, postSize      int
}

func (p *fetched) survey() *survey {
	if p.surveyed != nil {
		return p.surveyed
	}
	r := &surveyor{walls: []wall{""}, attributes: map[string][]byte{}}
	p.surveyed = &r.survey
	source, err := p.source.Open()
	if err != nil {
		return p.surveyed
	}
	defer source.Close()
	for tokens := html.NewTokenizer(textenc.NewReader(source, p.contentType)); ; {
		switch tokens.Next() {
		case html.ErrorToken:
			return p.surveyed
		case html.TextToken:
			r.readText(tokens)
		case html.StartTagToken, html.SelfClosingTagToken:
			r.open(tokens)
		case html.EndTagToken:
			name, _ := tokens.TagName()
			r.close(atom.String(name))
		}
	}
}

func (r *surveyor) readText(tokens *html.Tokenizer) {
	switch r.inside {
	case "script":
		_, value, found := bytes.Cut(tokens.Raw(), []byte(`"isAccessibleForFree"`))
		r.isPaid = r.isPaid || found && bytes.Contains(bytes.ToLower(value[:min(len(value), 10)]), []byte("false"))
	case "style", "title", "noscript":
	default:
		if text := bytes.TrimSpace(tokens.Text()); len(text) > 0 {
			r.postSize += len(text)
			r.addLine(text, r.inButton)
		}
	}
}

func (r *surveyor) addLine(text []byte, isControl bool) {
	if r.size < surveyedBytes {
		text = text[:min(len(text), surveyedBytes)]
		r.lines, r.size = append(r.lines, visibleLine{string(text), r.walls[len(r.walls)-1], isControl}), r.size+len(text)+1
	}
}

func isContainer(tag string) bool {
	return slices.Contains([]string{"div", "section", "main", "aside", "form", "dialog", "article"}, tag)
}

func (r *surveyor) open(tokens *html.Tokenizer) {
	name, more := tokens.TagName()
	clear(r.attributes)
	attr := func(key string) string {
		for more {
			var key, value []byte
			key, value, more = tokens.TagAttr()
			r.attributes[atom.String(key)] = value
		}
		return string(r.attributes[key])
	}
	if r.inside = atom.String(name); isContainer(r.inside) && r.size < surveyedBytes {
		r.walls = append(r.walls, cmp.Or(wallNamed(attr("id")+" "+attr("class")), r.walls[len(r.walls)-1]))
	}
	switch r.inside {
	case "body":
		// Its other classes tell of a banner somewhere on the page.
		if wallNamed(attr("class")) == missingWall {
			r.walls[0] = missingWall
		}
	case "link":
		if attr("rel") == "canonical" {
			r.canonical = attr("href")
		}
	case "meta":
		r.readMeta(strings.ToLower(cmp.Or(attr("property"), attr("name"))), attr("content"))
	case "article":
		r.articles, r.isLinkedPost, r.postSize = r.articles+1, false, 0
	case "h1", "h2", "h3":
		r.inHeading = true
	case "a":
		r.isLinkedPost = r.isLinkedPost || r.inHeading && r.postSize < postBytes/5
	case "form":
		r.hasForm = true
	case "button":
		r.inButton = true
	case "input":
		kind := strings.ToLower(attr("type"))
		if r.hasPassword = r.hasPassword || kind == "password"; kind == "password" || kind == "submit" {
			r.addLine(nil, true)
		}
	}
}

func (s *survey) readMeta(name, value string) {
	switch name {
	case "og:url":
		s.canonical = cmp.Or(s.canonical, value)
	case "og:type":
		s.isArticle = s.isArticle || value == "article"
	case "article:published_time":
		s.isArticle = true
	case "article:content_tier":
		s.isPaid = s.isPaid || value == "locked"
	case "robots":
		s.isUnindexed = strings.Contains(strings.ToLower(value), "noindex")
	}
}

func (r *surveyor) close(tag string) {
	if r.inside = ""; isContainer(tag) && len(r.walls) > 1 {
		r.walls = r.walls[:len(r.walls)-1]
	}
	switch tag {
	case "article":
		if r.isLinkedPost && r.postSize >= postBytes {
			r.posts++
		}
		r.isLinkedPost, r.postSize = false, 0
	case "h1", "h2", "h3":
		r.inHeading = false
	case "button":
		r.inButton = false
	}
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
