package article_test

import (
	"encoding/xml"
	"strings"
	"testing"

	"readersync/internal/news/article"
)

func FuzzCleaner(f *testing.F) {
	for _, seed := range []string{
		`<p id=a lang=en>One <a href="#a"><b>two<div>three</a><br><br>&#1;<hr>`,
		`<table><caption><h1>c</caption><tr id=r><th><ul><li>a<td colspan=2><table><td><a href="#r">b`,
		`<dl><div><dd>a</div><dt><pre>b</dl><ol start=3>x<li><ruby>a<rt>b<ruby>c<rt>d`,
		`<picture><source srcset="a 1x, b 9w" media="(min-width:1px)"><img data-src="//h/%"></picture><noscript><img src=c alt=d></noscript>`,
		`<svg><foreignObject><p>a</svg><math alttext="<"><video><source src="http://é.test/a b"></video><base href="//[::1]/">`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		page, _ := article.FromPage(strings.NewReader(text), "text/html", nil)
		for _, content := range []string{text, page.Content} {
			a := prepare(article.Story{URL: "https://site.test/a", Content: content})
			markup := render([]*article.Node{article.Element("div", a.Body...).With("title", a.Title+a.Summary)})
			if err := xml.Unmarshal([]byte(markup), new(struct{})); err != nil {
				t.Fatalf("%v in %s", err, markup)
			}
			for n := range article.Walk(a.Body) {
				holdsOnlyText := !n.IsBlock() || n.IsHeading() || n.Tag == "p" || n.Tag == "pre" || n.Tag == "dt" || n.Tag == "th"
				for inner := range article.Walk(n.Children) {
					if holdsOnlyText && inner.IsBlock() || n.Tag == "a" && inner.Tag == "a" {
						t.Fatalf("%s is inside %s in %s", inner.Tag, n.Tag, markup)
					}
				}
			}
		}
	})
}
