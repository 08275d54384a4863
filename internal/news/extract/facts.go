package extract

import (
	"cmp"
	"net/url"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
	"readersync/internal/scan/dates"
)

// longestFact is the most that is read of a title or a name, in bytes.
const longestFact = 1000

// Facts are what a page says about itself. The strings are as it gave them.
type Facts struct {
	Title string
	// Titles are all the names that the page gives itself.
	Titles                []string
	Authors               []string
	Description, Language string
	Date                  time.Time

	site, address, picture string
	body                   string // JSON-LD's copy of the text
}

// readFacts reads the head, and the data that is meant for search engines.
func readFacts(root *html.Node) Facts {
	var facts Facts
	var data linkedData
	var title, shownDate string
	meta := map[string]string{}
	for _, n := range dom.Find(root, "html", "title", "link", "meta", "script", "time") {
		switch n.Data {
		case "html":
			facts.Language = cmp.Or(dom.Attr(n, "lang"), dom.Attr(n, "xml:lang"))
		case "title":
			if title == "" && n.Namespace == "" {
				title = dom.Text(n, longestFact)
			}
		case "link":
			if dom.HasWord(n, "rel", "canonical") {
				facts.address = dom.Attr(n, "href")
			}
		case "meta":
			name := strings.ToLower(cmp.Or(dom.Attr(n, "property"), dom.Attr(n, "name"), dom.Attr(n, "itemprop")))
			meta[name] = cmp.Or(meta[name], dom.Attr(n, "content"))
		case "script":
			if n.FirstChild != nil && strings.Contains(dom.Attr(n, "type"), "json") {
				data.read(n.FirstChild.Data)
			}
		case "time":
			shownDate = cmp.Or(shownDate, dom.Attr(n, "datetime"))
		}
	}
	for _, name := range []string{meta["og:title"], data.headline, meta["twitter:title"], title} {
		if name = oneLine(name); name != "" && !slices.Contains(facts.Titles, name) {
			facts.Titles = append(facts.Titles, name)
		}
	}
	facts.Description = oneLine(cmp.Or(meta["og:description"], meta["description"], meta["twitter:description"]))
	facts.site, facts.picture, facts.body = meta["og:site_name"], cmp.Or(meta["og:image"], meta["twitter:image"]), data.body
	facts.address = cmp.Or(facts.address, meta["og:url"])
	facts.setAuthors(data.authors...)
	for _, name := range []string{"author", "article:author", "parsely-author", "dc.creator", "citation_author", "byl"} {
		facts.setAuthors(meta[name])
	}
	for _, text := range []string{meta["article:published_time"], data.published, meta["datepublished"], meta["date"], meta["dc.date"],
		meta["dcterms.created"], meta["pubdate"], meta["parsely-pub-date"], shownDate} {
		if date, ok := dates.Parse(text); ok {
			facts.Date = date
			break
		}
	}
	return facts
}

// hosts lists the names of the page's site. location may be nil.
func (f *Facts) hosts(root *html.Node, location *url.URL) []string {
	hosts := []string{hostOf(f.address)}
	if hosts[0] == "" {
		hosts[0] = mostLinkedHost(root) // a saved page or a mirror
	}
	if location != nil {
		hosts = append(hosts, hostOf("//"+location.Host))
	}
	return hosts
}

func oneLine(text string) string { return dom.Text(dom.TextNode(text), longestFact) }

// setAuthors does nothing once there are some.
func (f *Facts) setAuthors(names ...string) {
	if len(f.Authors) > 0 {
		return
	}
	for _, name := range names {
		name = oneLine(name)
		name, _, _ = strings.Cut(cmp.Or(authorIn(name), name), " | ")
		if name = strings.Trim(name, "~-–—, "); name != "" && len(name) <= sentence && !strings.Contains(name, "://") && name[0] != '@' && !slices.Contains(f.Authors, name) {
			f.Authors = append(f.Authors, name)
		}
	}
}

// complete adds what only the page's text says.
func (f *Facts) complete(d *document) {
	if d.headline != nil {
		f.Title = d.headline.words()
		if !slices.Contains(f.Titles, f.Title) {
			f.Titles = append(f.Titles, f.Title)
		}
	}
	if len(f.Titles) > 0 && (d.headline == nil || !d.headlineIsTitle && len(f.Titles) > 1) {
		f.Title = withoutSite(f.Titles[0], f.site)
	}
	const bylineWithin = 25 // lines after the headline
	start := 0
	if d.headline != nil {
		start = d.headline.first
	}
	for _, line := range d.lines[start:min(len(d.lines), start+bylineWithin)] {
		if len(f.Authors) == 0 && line.size < paragraph {
			f.setAuthors(cmp.Or(markedAuthor(line.node), authorIn(line.words())))
		}
	}
}

func markedAuthor(line *html.Node) string {
	marked := func(n *html.Node) bool {
		return dom.HasWord(n, "rel", "author") || dom.HasWord(n, "itemprop", "author") || dom.HasClass(n, "author", "p-author", "author-name", "fn")
	}
	for n := range line.Descendants() {
		if n.Type == html.ElementNode && marked(n) {
			return dom.Text(n, longestFact)
		}
	}
	if text := dom.Text(line, longestFact); marked(line) && isName(text) && digits(text) == 0 {
		return text
	}
	return ""
}

// withoutSite cuts the site's name from a title such as "Ferry plan | The Island Post".
func withoutSite(title, site string) string {
	for _, separator := range []string{" | ", " – ", " — ", " - ", " · ", " :: ", " » ", " « "} {
		i := strings.LastIndex(title, separator)
		if i < 0 {
			continue
		}
		before, after := title[:i], title[i+len(separator):]
		switch {
		case site != "" && fold(before) == fold(site):
			return after
		case fold(after) == fold(site), wordCount(fold(after)) <= 3 && separator == " | ", len(after) < len(before) && (separator == " | " || site == "" && wordCount(fold(after)) <= 3):
			return before
		}
	}
	return title
}

func (f *Facts) isTitle(text string) bool {
	folded := fold(text)
	return folded != "" && (folded == fold(f.Title) || slices.ContainsFunc(f.Titles, func(title string) bool { return fold(title) == folded }))
}

func (f *Facts) isAuthor(text string) bool {
	return len(text) < sentence && !endsAsSentence(text) && slices.ContainsFunc(f.Authors, func(name string) bool {
		return 2*len(name) >= len(text) && strings.Contains(fold(text), fold(name))
	})
}
