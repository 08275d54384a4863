package article

import (
	"errors"
	"fmt"
	"io"
	"mime"
	"net/url"
	"strings"
	"time"

	"github.com/andybalholm/cascadia"
	"golang.org/x/net/html"

	"readersync/internal/news/dom"
	"readersync/internal/scan/textenc"
)

const (
	// MaxPageSize is the size of the largest web page that is read.
	MaxPageSize = 5 << 20
	// A page with fewer words outside links is a notice, a form or an index.
	minArticleWords = 60
	maxElements     = dom.MaxElements
)

// markup is a page that has been read, and is not yet a tree.
type markup = dom.Markup

// Page is the article found on a web page.
type Page struct {
	Title    string
	Authors  []string
	Date     time.Time
	Language string
	// Content is HTML, not yet cleaned, whose links are relative to the page.
	Content string
	// IsArticle is false for a page that is mostly links, or has little text.
	IsArticle bool
}

// FromPage finds the article on a web page that was fetched from base.
func FromPage(page io.Reader, contentType string, base *url.URL) (Page, error) {
	source, err := readPage(page, contentType, -1)
	if err != nil {
		return Page{}, err
	}
	root := source.Tree()
	extracted := findArticle(root, base, nil, nil)
	found, content := pageOf(extracted.Facts), extracted.Content
	base = baseOf(root, base)
	var out strings.Builder
	if base != nil {
		public := *base
		public.User = nil
		out.WriteString(`<base href="` + html.EscapeString(public.String()) + `">`)
	}
	if err := html.Render(&out, content); err != nil {
		return Page{}, errors.New("the page's markup cannot be read; open it in a browser instead")
	}
	found.Content = out.String()
	body := (&cleaner{base: base}).clean(content)
	prose := unlinkedWords(body)
	found.IsArticle = prose >= minArticleWords && 2*prose > countWords(body)
	return found, nil
}

// readPage takes the page's announced length, or -1.
func readPage(page io.Reader, contentType string, length int64) (markup, error) {
	if kind, _, err := mime.ParseMediaType(contentType); err == nil && !containsAny(kind, "html", "xml", "text/", "octet-stream") {
		return markup{}, errNoPage{}
	}
	tooLarge := fmt.Errorf("the page is over the limit of %d MB; read it in a browser", MaxPageSize>>20)
	if length > MaxPageSize {
		return markup{}, tooLarge
	}
	limited := &io.LimitedReader{R: page, N: MaxPageSize + 1}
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
