package feeds

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"

	"readersync/internal/scan/xmlscan"
)

// readXML tells the format from the root, and passes over a wrapper or junk around it.
func readXML(s *xmlscan.Scanner, out *output) error {
	what := "an empty document"
	for sawElement := false; ; {
		t, err := s.Next()
		switch {
		case errors.Is(err, io.EOF):
			return notAFeed(what)
		case err != nil:
			return err
		case t.Kind == xmlscan.Text && !sawElement && strings.TrimSpace(t.Text) != "":
			what = "text or some other kind of file"
		case t.Kind == xmlscan.Start:
			sawElement, what = true, "some other kind of document"
			switch strings.ToLower(t.Name.Local) {
			case "html":
				return notAFeed("a web page")
			case "opml":
				return notAFeed("an OPML list")
			case "ibl":
				return out.finishXML(s, readIBL(s, t, out))
			case "rss", "rdf", "channel", "feed", "entry":
				return out.finishXML(s, readSyndication(s, t, out))
			}
		}
	}
}

func (o *output) finishXML(s *xmlscan.Scanner, err error) error {
	if s.Truncated() {
		o.warnTruncated()
	} else if repairs := s.Repairs(); len(repairs) > 0 {
		o.warn(fmt.Sprintf("the feed is malformed (line %d: %s) and was read as well as it could be; tell its publisher if stories look wrong",
			repairs[0].Line, repairs[0].What))
	}
	return err
}

// syndication reads every version of RSS and Atom. They are one reader because
// real feeds mix their elements freely.
type syndication struct {
	*output
	authors []string // For entries that name none.
	skip    week
}

func readSyndication(s *xmlscan.Scanner, root xmlscan.Token, out *output) error {
	r := syndication{output: out}
	// Whether each open element's children describe the feed. Items count anywhere.
	describes := []bool{false}
	t, err := root, error(nil)
	for ; err == nil; t, err = s.Next() {
		switch {
		case t.Kind == xmlscan.End && len(describes) > 1:
			describes = describes[:len(describes)-1]
		case t.Kind != xmlscan.Start:
		case isItem(t.Name), describes[len(describes)-1] && isFeedField(t.Name):
			if err := r.element(s, t); err != nil {
				return err
			}
		default:
			isFeed := strings.EqualFold(t.Name.Local, "channel") || strings.EqualFold(t.Name.Local, "feed")
			describes = append(describes, isFeed)
			if isFeed {
				r.feed.Language = cmp.Or(r.feed.Language, languageTag(s.Lang()))
			}
		}
	}
	r.feed.Hints.Skip = r.skip.spans()
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func isItem(name xmlscan.Name) bool {
	return (strings.EqualFold(name.Local, "item") || strings.EqualFold(name.Local, "entry")) && vocabularyOf(name) <= atom
}

func isFeedField(name xmlscan.Name) bool {
	switch strings.ToLower(name.Local) {
	case "title", "link", "language", "author", "ttl", "skiphours", "skipdays":
		return vocabularyOf(name) <= dublinCore
	}
	return false
}

func (r *syndication) element(s *xmlscan.Scanner, start xmlscan.Token) error {
	s.Reuse()
	e, err := s.Element(start)
	if err != nil {
		return r.skipped(err)
	}
	if !isItem(e.Name) && (!e.Cut || e.HasChildren()) {
		r.feedField(e)
	}
	return r.items(e)
}

// items emits e if it is an item, and the items that an unclosed tag has swallowed.
func (r *syndication) items(e *xmlscan.Element) error {
	if isItem(e.Name) {
		if err := r.emitIfUsable(r.item(e), e.Cut); err != nil {
			return err
		}
	}
	for child := e.FirstChild(); child != nil; child = child.Next() {
		if child.HasChildren() && (child.Name.Space == e.Name.Space || !isItem(e.Name)) {
			if err := r.items(child); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *syndication) feedField(e *xmlscan.Element) {
	switch strings.ToLower(e.Name.Local) {
	case "title":
		r.feed.Title = cmp.Or(r.feed.Title, title(e))
	case "link":
		if link := pageLink(e); len(link) <= maxLine {
			r.feed.URL = cmp.Or(r.feed.URL, link)
		}
	case "language":
		r.feed.Language = cmp.Or(languageTag(e.Text()), r.feed.Language)
	case "author":
		r.authors = addName(r.authors, author(e))
	case "ttl":
		r.feed.Hints.Minutes = minutes(e.Text())
	case "skiphours":
		r.skip.addHours(e)
	case "skipdays":
		for child := range e.Children() {
			if day, ok := weekday(child.Text()); ok {
				r.skip.add(day*minutesPerDay, minutesPerDay)
			}
		}
	}
}

// vocabulary is the family that an element belongs to.
type vocabulary int

const (
	core vocabulary = iota // RSS, or a feed with no namespace that we know.
	atom
	dublinCore
	contentModule
	mediaRSS
	itunes
	feedburner
	xhtml
	foreign
)

// vocabularyOf forgives misspelt namespaces, and goes by the usual prefix when there is none.
func vocabularyOf(name xmlscan.Name) vocabulary {
	if name.Space == "" && name.Prefix == "" {
		return core
	}
	space, prefix := strings.ToLower(name.Space), strings.ToLower(name.Prefix)
	is := func(usualPrefix, part string) bool { return prefix == usualPrefix || strings.Contains(space, part) }
	switch {
	case is("atom", "/2005/atom"), is("atom", "purl.org/atom/ns"):
		return atom
	case is("dc", "purl.org/dc/"), prefix == "dcterms":
		return dublinCore
	case is("content", "/modules/content"):
		return contentModule
	case is("media", "search.yahoo.com/mrss"):
		return mediaRSS
	case is("itunes", "itunes.com/dtds"):
		return itunes
	case is("feedburner", "/feedburner/"):
		return feedburner
	case is("xhtml", "/1999/xhtml"):
		return xhtml
	case prefix == "", prefix == "rss", strings.HasSuffix(space, "purl.org/rss/1.0/"):
		return core
	}
	return foreign
}
