package extract

import (
	"cmp"
	"maps"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"readersync/internal/news/dom"
)

// nextPage finds the link to the article's next page. Blogs mark the next post
// with rel="next" too, so the address has to be this one with the next number,
// unless the link's words speak of a page.
func nextPage(root *html.Node, location, first *url.URL) string {
	if location == nil {
		location = &url.URL{}
	}
	const mostTried = 500
	base, tried := location, 0
	for _, n := range dom.Find(root, "base", "link", "a") {
		href := dom.Attr(n, "href")
		if href == "" || href[0] == '#' || len(href) > longestFact {
			continue
		}
		if n.Data == "base" {
			if u, err := location.Parse(href); err == nil {
				base = u
			}
			continue
		}
		words := fold(dom.Text(n, shortLine) + " " + cmp.Or(dom.Attr(n, "aria-label"), dom.Attr(n, "title")))
		marked, worded := dom.HasWord(n, "rel", "next"), nextPhrase.open(words)
		if !marked && !worded && (n.Data != "a" || digits(href) == 0 || !inPager(n, words)) {
			continue
		}
		if tried++; tried > mostTried {
			break
		}
		u, err := base.Parse(href)
		if err != nil || !strings.EqualFold(u.Host, location.Host) {
			continue
		}
		if isNext := follows(u, location, first, marked || words == "2") || worded && extends(u, location) || marked && isBeneath(u, location); isNext && !isAboutComments(n, u) {
			return href
		}
	}
	return ""
}

// inPager reports whether a link is a page's number, or has a name that speaks of paging.
func inPager(link *html.Node, words string) bool {
	for word := range strings.FieldsSeq(words) {
		if digits(word) == len(word) && wordCount(words) <= 4 || slices.Contains([]string{"next", "continue", "weiter", "suivant", "suivante", "siguiente"}, word) {
			return true
		}
	}
	return dom.ClassHolds(link, "next", "page") || dom.ClassHolds(link.Parent, "next", "pagin", "pager")
}

func isAboutComments(link *html.Node, u *url.URL) bool {
	if address := strings.ToLower(u.RawQuery + "#" + u.Fragment); strings.Contains(address, "comment") || strings.Contains(u.Path, "comment-page") {
		return true
	}
	steps := 0
	for n := range link.Ancestors() {
		if steps++; steps <= 4 && !dom.Is(n, "body", "article", "main") && (nameRoles{}).roleOf(n) == commentsRole {
			return true
		}
	}
	return false
}

// follows reports whether next is here's address with the next page's number.
// Some sites count from nought, so "page=1" is the second page if the link is marked as the next.
func follows(next, here, first *url.URL, marked bool) bool {
	for _, a := range pageNumbers(next) {
		if (a.number == 2 || a.number == 1 && a.inQuery && marked) && a.rest == plainAddress(here.Path, here.Query()) {
			return true
		}
		// The feed's link may carry parameters that only track it.
		if a.number == 2 && !a.mayBeID && len(here.Path) > len("/index.php") && a.rest == plainAddress(here.Path, nil) {
			return true
		}
		isPage := !a.mayBeID || first != nil && a.rest == plainAddress(first.Path, first.Query())
		if isPage && slices.ContainsFunc(pageNumbers(here), func(b numbered) bool { return b.rest == a.rest && b.number+1 == a.number }) {
			return true
		}
	}
	return false
}

// extends reports whether next is another address beside or beneath here.
func extends(next, here *url.URL) bool {
	return plainAddress(next.Path, next.Query()) != plainAddress(here.Path, here.Query()) &&
		strings.HasPrefix(next.Path, path.Dir(strings.TrimSuffix(here.Path, "/"))) && !strings.HasPrefix(next.Path, "/page/")
}

func isBeneath(next, here *url.URL) bool {
	folder := withoutEnding(here.Path) + "/"
	return strings.Count(folder, "/") > 2 && strings.HasPrefix(next.Path, folder) && len(next.Path) > len(folder)
}

// numbered is an address split into a page's number and the rest.
type numbered struct {
	rest    string
	number  int
	inQuery bool
	// mayBeID says that the number may as well count stories, as in "/comic/41" and "?p=41".
	mayBeID bool
}

func pageNumbers(u *url.URL) []numbered {
	const mostPages, mostBarePages = 99, 12
	var found []numbered
	query := u.Query()
	for name := range query {
		number, err := strconv.Atoi(query.Get(name))
		if err != nil || number > mostPages {
			continue
		}
		others := maps.Clone(query)
		others.Del(name)
		if named := isPageWord(strings.ToLower(name)); named || name == "p" {
			found = append(found, numbered{rest: plainAddress(u.Path, others), number: number, inQuery: named, mayBeID: !named && len(others) == 0 && len(u.Path) <= len("/index.php")})
		}
	}
	stem := withoutEnding(u.Path)
	rest := strings.TrimRight(stem, "0123456789")
	number, err := strconv.Atoi(stem[len(rest):])
	if err != nil || number > mostPages {
		return found
	}
	rest = strings.TrimRight(rest, "/-_,.")
	if i := strings.LastIndexAny(rest, "/-_,."); i >= 0 && (isPageWord(rest[i+1:]) || rest[i+1:] == "p") {
		return append(found, numbered{rest: plainAddress(strings.TrimRight(rest[:i], "/-_,."), query), number: number})
	}
	// A page's number follows the story's own name or number, not a section's name.
	last := path.Base(rest)
	return append(found, numbered{rest: plainAddress(rest, query), number: number, mayBeID: !strings.ContainsAny(last, "-_") && digits(last) < 3 || number > mostBarePages})
}

func isPageWord(word string) bool {
	return slices.Contains([]string{"page", "pages", "pg", "paged", "pagenum", "pageno", "page_num", "pagenumber", "pagewanted", "seite", "seiten", "pagina", "strona", "sida"}, word)
}

func withoutEnding(address string) string {
	address = strings.TrimSuffix(address, "/")
	if ending := path.Ext(address); digits(ending) == 0 {
		return strings.TrimSuffix(address, ending)
	}
	return address
}

// plainAddress leaves out what the pages of one article may differ in besides their number.
func plainAddress(address string, query url.Values) string {
	maps.DeleteFunc(query, func(name string, _ []string) bool { return strings.HasPrefix(name, "utm_") })
	return withoutEnding(address) + "?" + query.Encode()
}

// refreshTarget returns where the page sends a browser on to. One that waits
// long is only keeping itself fresh, and a page with prose of its own only sends
// browsers without scripts on to a notice.
func refreshTarget(root *html.Node, prose int) string {
	const longestWait = 10 // seconds
	for _, meta := range dom.Find(root, "meta") {
		if !dom.HasWord(meta, "http-equiv", "refresh") || prose > paragraph && dom.Within(meta, "noscript") {
			continue
		}
		content := dom.Attr(meta, "content")
		target := strings.TrimLeft(content, "0123456789.")
		if wait, _ := strconv.ParseFloat(content[:len(content)-len(target)], 64); wait > longestWait {
			continue
		}
		target = strings.TrimLeft(target, ";, \t\n")
		if name, value, found := strings.Cut(target, "="); found && strings.EqualFold(strings.TrimSpace(name), "url") {
			target = value
		}
		if target = strings.Trim(target, `'" `); target != "" {
			return target
		}
	}
	return ""
}
