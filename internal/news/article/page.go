package article

import (
	"fmt"
	"io"
	"mime"
	"strings"
	"time"

	"github.com/andybalholm/cascadia"
	"golang.org/x/net/html"

	"readersync/internal/limits"
	"readersync/internal/news/dom"
	"readersync/internal/scan/textenc"
)

const maxElements = dom.MaxElements

// markup is a page that has been read, and is not yet a tree.
type markup = dom.Markup

// Page is what a web page says about its article.
type Page struct {
	Title    string
	Authors  []string
	Date     time.Time
	Language string
}

// readPage takes the page's announced length, or -1.
func readPage(page io.Reader, contentType string, length int64) (markup, error) {
	if kind, _, err := mime.ParseMediaType(contentType); err == nil && !containsAny(kind, "html", "xml", "text/", "octet-stream") {
		return markup{}, errNoPage{}
	}
	tooLarge := fmt.Errorf("the page is over %s; read it in a browser", limits.Text(limits.Page))
	if length > limits.Page {
		return markup{}, tooLarge
	}
	limited := &io.LimitedReader{R: page, N: limits.Page + 1}
	source, err := dom.Read(textenc.NewReader(limited, contentType))
	if err == nil && source.Cut {
		_, err = io.Copy(io.Discard, limited)
	}
	if limited.N == 0 {
		return markup{}, tooLarge
	}
	if err == nil && source.IsBinary() {
		return markup{}, errNoPage{}
	}
	return source, err
}

// errNoPage is a link to a recording or a file, which is no fault of the feed's.
type errNoPage struct{}

func (errNoPage) Error() string {
	return "the link leads to a file, not to a web page; check the address"
}

// matches lists the outermost elements that a CSS selector names.
func matches(root *html.Node, setting, selector string) ([]*html.Node, error) {
	if strings.TrimSpace(selector) == "" {
		return nil, nil
	}
	group, err := cascadia.ParseGroup(selector)
	if err != nil {
		return nil, fmt.Errorf("%s is not a valid CSS selector and was ignored; correct it in the OPML file", setting)
	}
	var found []*html.Node
	var search func(n *html.Node)
	search = func(n *html.Node) {
		for child := range n.ChildNodes() {
			if child.Type == html.ElementNode && group.Match(child) {
				found = append(found, child)
			} else {
				search(child)
			}
		}
	}
	search(root)
	return found, nil
}
