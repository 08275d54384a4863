package article

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"net/url"
	"strings"
	"time"

	readability "codeberg.org/readeck/go-readability/v2"
	"github.com/andybalholm/cascadia"
	"golang.org/x/net/html"

	"readersync/internal/scan/dates"
	"readersync/internal/scan/textenc"
)

const (
	// MaxPageSize is the size of the largest web page that is read.
	MaxPageSize = 5 << 20
	// A page with fewer words outside links is a notice, a form or an index.
	minArticleWords = 60
)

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
	root := source.tree()
	base = baseOf(root, base)
	found, content := extract(root, nil)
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
	source, err := slim(textenc.NewReader(limited, contentType))
	if err == nil && source.cut {
		_, err = io.Copy(io.Discard, limited)
	}
	if limited.N == 0 {
		return markup{}, tooLarge
	}
	if err == nil && bytes.IndexByte(source.html[:min(len(source.html), 512)], 0) >= 0 {
		return markup{}, errNoPage{}
	}
	return source, err
}

// errNoPage is a link to a recording or a file, which is no fault of the feed's.
type errNoPage struct{}

func (errNoPage) Error() string {
	return "the link leads to a file, not to a web page; check the address"
}

// extract takes root apart. The content is what was selected or, if nothing
// was, what reads most like an article.
func extract(root *html.Node, selected []*html.Node) (Page, *html.Node) {
	page := Page{Date: publicationDate(root)}
	for _, n := range find(root, "html") {
		page.Language = cmp.Or(attr(n, "lang"), attr(n, "xml:lang"))
	}
	content := &html.Node{Type: html.DocumentNode}
	for _, n := range selected {
		detach(n)
		part := &html.Node{Type: html.ElementNode, Data: "div"}
		part.AppendChild(n)
		content.AppendChild(part)
	}
	revealPictures(content)
	revealPictures(root)
	found := readable(root)
	if len(selected) == 0 && found.Node != nil {
		detach(found.Node)
		content.AppendChild(found.Node)
	}
	page.Title = Line(found.Title(), maxTitleLength)
	byline := Line(found.Byline(), maxTitleLength)
	if byline = strings.TrimPrefix(strings.TrimPrefix(byline, "By "), "by "); byline != "" && len(byline) <= maxAuthorLength && !strings.Contains(byline, "://") {
		page.Authors = []string{byline}
	}
	return page, content
}

// readable finds nothing in a page that the library cannot cope with: one page
// must not cost the edition.
func readable(root *html.Node) (found readability.Article) {
	defer func() { _ = recover() }()
	parser := readability.NewParser()
	parser.KeepClasses = true
	// With no URL it leaves links for the cleaner to resolve. Its one error is for a limit that is not set.
	found, _ = parser.ParseAndMutate(root, nil)
	return found
}

func publicationDate(root *html.Node) time.Time {
	var stated, shown []string
	for _, n := range find(root, "meta", "script", "time") {
		switch {
		case n.Data == "time":
			shown = append(shown, attr(n, "datetime"))
		case n.Data == "script" && n.FirstChild != nil:
			_, rest, _ := strings.Cut(n.FirstChild.Data, `"datePublished"`)
			if parts := strings.SplitN(rest, `"`, 3); len(parts) == 3 {
				stated = append(stated, parts[1])
			}
		default:
			switch strings.ToLower(cmp.Or(attr(n, "property"), attr(n, "itemprop"), attr(n, "name"))) {
			case "article:published_time", "datepublished", "date", "dc.date", "dcterms.created", "pubdate", "parsely-pub-date":
				stated = append(stated, attr(n, "content"))
			}
		}
	}
	for _, text := range append(stated, shown...) {
		if date, ok := dates.Parse(text); ok {
			return date
		}
	}
	return time.Time{}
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
