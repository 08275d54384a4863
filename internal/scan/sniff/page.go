package sniff

import (
	"cmp"
	"io"
	"net/http"
	"net/url"
	"path"
	"slices"
	"sort"
	"strings"
	"unicode"

	"golang.org/x/net/html"

	"readersync/internal/limits"
	"readersync/internal/plain"
	"readersync/internal/scan/textenc"
)

const maxLabel = 120

// WebPage is what a page shows of the way to its catalog or feed.
type WebPage struct {
	// Links are the catalogs and feeds that it or its Link headers declare, best first.
	Links []Link
	// Visible are the links in its text that look like feeds by their words, icons or addresses, best first. They have no Kind.
	Visible []Link
	Title   string
	// Application is the name that its meta elements give the program behind it.
	Application string
	// Base is the path in its base element, and Assets are the paths of its scripts, styles and icons.
	Base   string
	Assets []string
	// Anchors counts the links in its text.
	Anchors      int
	AsksPassword bool
}

// ReadPage reads a web page, which came from base.
func ReadPage(page io.Reader, contentType string, header http.Header, base *url.URL) WebPage {
	f := finder{base: cmp.Or(base, &url.URL{})}
	for _, value := range header.Values("Link") {
		f.readHeader(value)
	}
	f.readPage(textenc.NewReader(io.LimitReader(page, limits.Page), contentType))
	sort.SliceStable(f.found, func(i, j int) bool { return f.found[i].rank < f.found[j].rank })
	for _, found := range f.found {
		f.Links = append(f.Links, found.Link)
	}
	f.Visible = append(f.Visible, f.mentions...)
	return f.WebPage
}

func (f *finder) readPage(page io.Reader) {
	tokens := html.NewTokenizer(page)
	inTitle := false
	for {
		switch tokens.Next() {
		case html.ErrorToken:
			f.endAnchor()
			return
		case html.TextToken:
			if inTitle {
				f.Title = cmp.Or(f.Title, label(string(tokens.Text())))
			} else if f.anchor.href != "" {
				f.anchor.title = label(f.anchor.title + " " + string(tokens.Text()))
			}
		case html.EndTagToken:
			if tag, _ := tokens.TagName(); string(tag) == "a" {
				f.endAnchor()
			}
			inTitle = false
		case html.StartTagToken, html.SelfClosingTagToken:
			inTitle = f.readTag(tokens) == "title"
		}
	}
}

func label(text string) string {
	return plain.Shorten(strings.Join(strings.Fields(text), " "), maxLabel)
}

func (f *finder) readTag(tokens *html.Tokenizer) string {
	name, more := tokens.TagName()
	var tag attributes
	for more {
		var key, value []byte
		key, value, more = tokens.TagAttr()
		tag.set(string(key), string(value))
	}
	switch string(name) {
	case "base":
		if base, err := f.base.Parse(tag.href); err == nil {
			f.base, f.Base = base, base.Path
		}
	case "link":
		if f.add(tag, 0); strings.Contains(tag.rel, "icon") || tag.rel == "stylesheet" {
			f.addAsset(tag.href)
		}
	case "script":
		f.addAsset(tag.src)
	case "a":
		f.endAnchor()
		f.add(tag, rankAnchor)
		f.anchor = tag
		f.Anchors++
	case "img", "i", "span", "svg":
		f.anchor.title, f.anchor.looks = cmp.Or(f.anchor.title, tag.title), label(f.anchor.looks+" "+tag.looks+" "+path.Base(tag.src))
	case "meta":
		if tag.name == "application-name" || tag.name == "apple-mobile-web-app-title" {
			f.Application = cmp.Or(f.Application, label(tag.content))
		}
	case "input":
		f.AsksPassword = f.AsksPassword || strings.EqualFold(tag.mediaType, "password")
	}
	return string(name)
}

func (f *finder) addAsset(reference string) {
	if u, err := f.base.Parse(reference); err == nil && reference != "" && u.Host == f.base.Host && len(f.Assets) < maxLinks {
		f.Assets = append(f.Assets, u.Path)
	}
}

func (f *finder) endAnchor() {
	anchor := f.anchor
	f.anchor = attributes{}
	u, err := f.base.Parse(anchor.href)
	if err != nil || anchor.href == "" || len(f.Visible) == maxLinks || !leadsToSource(anchor) || isForComments(anchor, u) {
		return
	}
	u.Fragment = ""
	// A headline may mention feeds too, but in more words.
	const mostWords = 4
	link, words := Link{URL: u.String(), Title: anchor.title}, wordsOf(anchor.title)
	switch named := slices.ContainsFunc(words, isFeedWord); {
	case slices.ContainsFunc(f.Visible, func(l Link) bool { return l.URL == link.URL }):
	case named && len(words) <= mostWords, NamesFeed(u), slices.Contains(wordsOf(anchor.looks), "rss"):
		f.Visible = append(f.Visible, link)
	case named && len(f.mentions) < maxLinks:
		f.mentions = append(f.mentions, link)
	}
}

// NamesFeed reports whether an address reads as a feed's.
func NamesFeed(u *url.URL) bool {
	for segment := range strings.SplitSeq(strings.ToLower(u.Path), "/") {
		extension := path.Ext(segment)
		name := strings.TrimSuffix(segment, extension)
		if isFeedWord(name) || extension == ".rss" || extension == ".atom" || extension == ".xml" && !strings.Contains(name, "sitemap") {
			return true
		}
	}
	return slices.ContainsFunc(wordsOf(u.RawQuery), isFeedWord)
}

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
}

func isFeedWord(word string) bool {
	return slices.Contains([]string{"rss", "atom", "feed", "feeds", "opds"}, word)
}
