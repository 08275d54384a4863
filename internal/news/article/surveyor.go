package article

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"readersync/internal/scan/textenc"
)

const (
	// surveyedBytes is how much of a page's visible text is kept.
	surveyedBytes = 32 << 10
	// A post has this much text, in bytes, and a teaser less.
	postBytes = 500
)

// surveyor makes a survey from a stream of tokens.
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
