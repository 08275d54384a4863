package edition_test

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/ebook/format"
	"readersync/internal/news/article"
	"readersync/internal/picture"
	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
	"readersync/internal/web"
)

// soup makes HTML with any tag in any other, and odd attributes.
func soup() *rapid.Generator[string] {
	tag := rapid.SampledFrom(strings.Fields(`p div span a a a b i em q sup pre code br hr h1 h3 ul ol li li dl dt dd table table caption thead tr tr td td th
		blockquote figure figcaption aside img img picture source noscript ruby rt rp math mi svg foreignObject form button select
		script style textarea iframe video details summary template font nobr amp-img base body o:p`))
	value := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{
		"x", "x", "y", "#x", "#x", "#y", "#", "0", "2", "-1", "99999999999", "en", "caption", "javascript:x()", "mailto:a@b c", "mailto:", "//h", "http://",
		"http://a_b/", "http://-a.test/", "http://a.test:x/", "http://a.test:/", "http://1.2.3/", "http://a.1/", "http://[::1]/", "http://é.test/é?é#é", "/%", "/%zz%00", "/a b|c^`{}\\[]",
		"?a=[1]#b#c", "../../x", "http://a.test/#epubcfi(/6)", "http://a.test/x.xhtml#a=b", "file:///x", "a 1x, b 200w",
		"data:image/jpeg;base64," + base64.StdEncoding.EncodeToString(testkit.JPEG(4, 4)),
	}))
	name := rapid.SampledFrom(strings.Fields("id id name href href href src src srcset alt lang dir class colspan rowspan start type onclick xmlns alttext"))
	piece := rapid.Custom(func(t *rapid.T) string {
		switch rapid.IntRange(0, 9).Draw(t, "kind") {
		case 0, 1:
			return rapid.SampledFrom([]string{"Text. ", "more", " ", "שלום", "&amp;&#0;&bogus;", "<", "]]>", "<!--", "-->", "\x00\x1b\xff\uffff"}).Draw(t, "text")
		case 2:
			return rapid.String().Draw(t, "any")
		case 3, 4:
			return "</" + tag.Draw(t, "end") + ">"
		}
		open := "<" + tag.Draw(t, "start")
		for range rapid.IntRange(0, 3).Draw(t, "attributes") {
			open += fmt.Sprintf(` %s="%s"`, name.Draw(t, "name"), value.Draw(t, "value"))
		}
		return open + rapid.SampledFrom([]string{">", ">w", ">w", "/>"}).Draw(t, "close")
	})
	return rapid.Map(rapid.SliceOfN(piece, 15, 60), func(pieces []string) string { return strings.Join(pieces, "") })
}

// Whatever the input, a page is well-formed, runs nothing, loads nothing from
// outside, and its links and ids agree.
func TestCleanedHTMLIsAlwaysWellFormed(t *testing.T) {
	spec, html := newSpec(t, format.KEPUB), soup()
	spec.Screen = picture.Box{Width: 30, Height: 40}
	tags, links := regexp.MustCompile(`<[^/][^>]*>`), regexp.MustCompile(`href="#(\w+)"`)
	allowed := regexp.MustCompile(`^<(a|b|blockquote|br|caption|code|dd|div|dl|dt|em|h[1-6]|hr|i|li|ol|p|pre|q|rp|rt|ruby|s|small|span|strong|su[bp]|table|tbody|t[dhr]|ul?)` +
		`( (class|id|lang|dir|colspan|rowspan|start|type)="[\w .-]+"| href="(#n\d+|contents.xhtml(#section-1)?|(https?://|mailto:)[!#-~]+)")*/?>$`)
	testkit.Check(t, func(t *rapid.T) {
		text := html.Draw(t, "html")
		data, _ := write(t, spec, article.Story{Section: text, Title: text, Authors: []string{text}, Language: text, URL: "https://site.test/a", Summary: text})
		_, body, _ := strings.Cut(epubcheck.Read(t, data).Pages[2].XHTML, "<body")
		found := tags.FindAllString(body, -1)
		for _, tag := range found {
			if !allowed.MatchString(tag) {
				t.Fatalf("%s is not on the allow-list", tag)
			}
		}
		// Text may spell an attribute too.
		markup := strings.Join(found, "")
		for _, link := range links.FindAllStringSubmatch(markup, -1) {
			if strings.Count(markup, ` id="`+link[1]+`"`) != 1 {
				t.Fatalf("%s has no single target in %s", link[0], body)
			}
		}
	})
}

// embeddedOnly keeps the soup's made-up hosts from being asked for pictures.
type embeddedOnly struct{ web.Getter }

func (e embeddedOnly) Get(ctx context.Context, r web.Request) (*web.Response, error) {
	if !strings.HasPrefix(r.URL, "data:") {
		return nil, errors.New("not in this test")
	}
	return e.Getter.Get(ctx, r)
}

func TestTagSoupPassesEpubcheck(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	get, html := embeddedOnly{newSite(t).session}, soup()
	const perBook = 100
	save := func(data []byte) string {
		path := filepath.Join(t.TempDir(), "book.epub")
		testkit.Must(t, os.WriteFile(path, data, 0o644))
		return path
	}
	// The first book is not valid, which shows that the check can fail.
	paths := []string{save(testkit.EPUB("No table of contents"))}
	for i, f := range []format.Format{format.EPUB, format.KEPUB} {
		var stories []article.Story
		for seed := range perBook {
			stories = append(stories, article.Story{
				Section: fmt.Sprint(seed / 50), URL: "https://site.test/a", Content: html.Example(perBook*i + seed), Get: get, FullText: article.Never, Images: true,
			})
		}
		data, _ := write(t, newSpec(t, f), stories...)
		paths = append(paths, save(data))
	}
	report := epubcheck.Report(t, paths...)
	if !strings.Contains(report, paths[0]) || strings.Contains(report, paths[1]) || strings.Contains(report, paths[2]) {
		t.Errorf("only %s should be named in:\n%s", paths[0], report)
	}
}
