package article

import (
	"net/url"
	"strings"
)

// Taken is what one page or item gave, for tests that fetch nothing.
type Taken struct {
	Page
	Body          []*Node
	Next, Refresh string
}

// TakePages reads an article's pages, all as if found at one address.
func TakePages(address, contentType string, pages ...string) (Taken, error) {
	location, err := url.Parse(address)
	if err != nil {
		return Taken{}, err
	}
	var all content
	for i, page := range pages {
		source, err := readPage(strings.NewReader(page), contentType, -1)
		if err != nil {
			return Taken{}, err
		}
		switch c := (taker{link: location, screenWidth: 1072}).fromPage(source, location); {
		case len(c.problems) > 0:
			panic(c.problems[0]) // With no selector, only a panic is a problem.
		case i == 0:
			all = c
		default:
			all.addPage(c)
		}
	}
	taken := Taken{Page: all.page, Body: all.body}
	if all.next != nil {
		taken.Next = all.next.String()
	}
	if all.refresh != nil {
		taken.Refresh = all.refresh.String()
	}
	return taken, nil
}

// TakeItem reads a feed's text.
func TakeItem(text string) []*Node {
	link := &url.URL{Scheme: "https", Host: "site.test", Path: "/news/story"}
	return taker{link: link, screenWidth: 1072}.fromFeed(text, link).body
}
