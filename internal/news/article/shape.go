package article

import (
	"net/url"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/scan/textenc"
)

// shape is what a page's markup says of its kind.
type shape struct {
	articles int
	// posts counts the articles that have a linked heading and more than a teaser.
	posts                int
	hasForm, hasPassword bool
}

func (p *fetched) shape() (s shape) {
	const postBytes = 500
	source, err := p.source.Open()
	if err != nil {
		return s
	}
	defer source.Close()
	inHeading, linked, size := false, false, 0
	for tokens := html.NewTokenizer(textenc.NewReader(source, p.contentType)); ; {
		kind := tokens.Next()
		if kind == html.ErrorToken {
			return s
		} else if kind == html.TextToken {
			size += len(strings.TrimSpace(string(tokens.Raw())))
			continue
		}
		name, _ := tokens.TagName()
		switch opens := kind != html.EndTagToken; string(name) {
		case "article":
			if opens {
				s.articles++
			} else if linked && size >= postBytes {
				s.posts++
			}
			linked, size = false, 0
		case "h1", "h2", "h3":
			inHeading = opens
		case "a":
			linked = linked || inHeading && size < postBytes/5
		case "form":
			s.hasForm = true
		case "input":
			for more := opens; more; {
				var key, value []byte
				key, value, more = tokens.TagAttr()
				s.hasPassword = s.hasPassword || string(key) == "type" && strings.EqualFold(string(value), "password")
			}
		}
	}
}

func (s shape) isList() bool { return s.posts >= 4 }

// isGate knows a sign-in page, or a Wi-Fi network's terms, that came for the
// address asked. Many real articles have a login form too, but also a date, an
// author or an article element.
func (s shape) isGate(page fetched, asked *url.URL) bool {
	elsewhere := isWeb(asked) && isWeb(page.location) && domain(asked) != domain(page.location)
	unmarked := s.articles == 0 && page.page.Date.IsZero() && len(page.page.Authors) == 0
	return unmarked && (s.hasPassword && page.words < brokenOffWords || s.hasForm && elsewhere)
}
