package article_test

import (
	"encoding/xml"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
)

var oddMarkup = []string{
	`<p id=a lang=en>One <a href="#a"><b>two<div>three</a><br><br>&#1;<hr>`,
	`<table><caption><h1>c</caption><tr id=r><th><ul><li>a<td colspan=2><table><td><a href="#r">b`,
	`<dl><div><dd>a</div><dt><pre>b</dl><ol start=3>x<li><ruby>a<rt>b<ruby>c<rt>d`,
	`<picture><source srcset="a 1x, b 9w" media="(min-width:1px)"><img data-src="//h/%"></picture><noscript><img src=c alt=d></noscript>`,
	`<svg><foreignObject><p>a</svg><math alttext="<"><video><source src="http://é.test/a b"></video><base href="//[::1]/">`,
	`<title>T | S</title><article><h1>T</h1><p class=lead>By A B<figure><img src=a title="It is so."><figcaption>c (Photo: d)</figure><p>Related: <a href=?page=2 rel=next>2</a>`,
	`<span class=katex><math display=block><mfrac><mi>a</mi><msup><mi>b</mi></msup></mfrac></math></span><script type="math/tex">x</script>a<a href=#fn1>1</a><a id=fn1 href=#r>1</a><div>n`,
	`<script type="application/ld+json">[{"@graph":{"articleBody":"<p>a\n","author":["b",{"@id":1}]}}]</script><meta http-equiv=refresh content="0;url='">`,
	"a\n\nb<span style='white-space:pre'>c\nd</span><h2><button>e</button></h2><td class=caption><div hidden class=comments>" + story("a", 4),
}

// checkValid holds a body to XML's rules and XHTML's content models.
func checkValid(t testkit.Failer, body []*article.Node) {
	markup := render([]*article.Node{article.Element("div", body...)})
	if err := xml.Unmarshal([]byte(markup), new(struct{})); err != nil {
		t.Fatal(err, " in ", markup)
	}
	ids := map[string]bool{}
	for n := range article.Walk(body) {
		if id := n.Attr("id"); id != "" && ids[id] {
			t.Fatal(id, " is used twice in ", markup)
		}
		ids[n.Attr("id")] = true
		holdsOnlyText := !n.IsBlock() || n.IsHeading() || n.Tag == "p" || n.Tag == "pre" || n.Tag == "dt" || n.Tag == "th"
		for inner := range article.Walk(n.Children) {
			if holdsOnlyText && inner.IsBlock() || n.Tag == "a" && inner.Tag == "a" {
				t.Fatal(inner.Tag, " is inside ", n.Tag, " in ", markup)
			}
		}
	}
	article.PartsOf(body)
}

func checkAsPageAndItem(t testkit.Failer, text string) {
	checkValid(t, article.TakeItem(text))
	// A page may be refused, as a file that is no text.
	if taken, err := article.TakePages(storyAddress, "text/html; charset=utf-8", text, text+"<p>More."); err == nil {
		checkValid(t, taken.Body)
	}
}

func FuzzCleaner(f *testing.F) {
	for _, seed := range oddMarkup {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a := prepare(article.Story{URL: "https://site.test/a", Content: text})
		checkValid(t, append(a.Body, article.Text(a.Title+a.Summary)))
	})
}

func FuzzExtractor(f *testing.F) {
	for _, seed := range oddMarkup {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) { checkAsPageAndItem(t, text) })
}

func TestAnyOrderOfTagsGivesAValidBody(t *testing.T) {
	pieces := strings.SplitAfter(strings.Join(oddMarkup, ""), ">")
	testkit.Check(t, func(t *rapid.T) {
		checkAsPageAndItem(t, strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 10, 80).Draw(t, "pieces"), ""))
	})
}
