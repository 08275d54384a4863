package article_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
)

func TestTheTextIsFoundAmongOtherProse(t *testing.T) {
	const headline = "<h1>Ferry plan</h1>"
	text, first, second := story("a", 2)+story("b", 2), story("a", 2), story("b", 2)
	teaser := func(name string) string {
		return `<div><h3><a href="/` + name + `">Another story altogether</a></h3>` + story(name, 1) + `</div>`
	}
	for name, body := range map[string]string{
		"longer comments":             `<div>` + headline + text + `</div><div id="kommentare">` + story("c", 20) + `</div>`,
		"a longer sidebar":            `<div class="rightSidebar">` + story("c", 8) + `</div><div>` + headline + text + `</div>`,
		"teasers of other stories":    `<div>` + headline + text + `<div>` + teaser("c") + teaser("d") + teaser("e") + `</div></div>`,
		"the next story, loaded":      `<article>` + headline + text + `</article><article><h1>Bridge plan</h1>` + story("c", 5) + `</article>`,
		"a consent dialog":            `<div role="dialog">` + story("c", 6) + `</div><main>` + text + `</main>`,
		"a wrapper named for a side":  `<div class="sidebar-layout comments-open">` + headline + `<div>` + text + `</div></div>`,
		"a post with subjects":        `<div class="post hentry tag-newsletter author-ann">` + text + `</div>`,
		"parts round an advert":       headline + `<div><div class="part">` + first + `</div><div class="ad-slot">Buy boats</div><div class="part"><div>` + second + `</div></div></div>`,
		"a part after a wide picture": `<article><section><div class="inner">` + headline + story("a", 2) + story("b", 1) + `</div><div class="inner">` + story("b", 2)[len(story("b", 1)):] + `</div></section></article>`,
		"a table's cell":              `<table><tr><td><a href="/a">Home</a><br><a href="/b">Links</a></td><td>` + strings.NewReplacer("<p>", "", "</p>", "<br><br>").Replace(text) + `</td></tr></table>`,
		"hidden until a script runs":  `<div id="root"></div><div hidden id="S:0">` + text + `</div>`,
		"a tail of furniture": `<article>` + headline + text + `<p>Tags: <a href="/t">boats</a></p><h3>About the author</h3><p>Ann has lived on the island for years.</p>` +
			`</article>`,
	} {
		if got := render(take(t, sitePage("", body)).Body); got != text {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestThePagesOwnBylineIsDropped(t *testing.T) {
	for _, line := range []string{
		`<p>By Ann Author and Bob Writer</p>`,
		`<div>By <a href="/ann">Ann Author</a> | 3 May 2024</div>`,
		`<p>Von Ann Author, 03.05.2024</p>`,
		`<p>Publié le 3 mai 2024 à 10h48</p>`,
		`<p>Last updated: May 3, 2024, 10:48 a.m.</p>`,
		`<p>Friday, May 3, 2024</p><p>4 min read</p>`,
		`<p><time datetime="2024-05-03">Yesterday</time></p>`,
		`<ul class="entry-meta"><li>Ann Author</li></ul>`,
		`<h2>Ferry plan</h2>`,
		`<p>by ann</p><p>2 hours ago</p>`,
		`<address>Ann Author</address><p>Tue 19 Nov, 10:48</p>`,
		`<p>Listen to this article</p><p>Share</p><p>12 comments</p>`,
	} {
		if got := render(take(t, sitePage("", "<article><h1>Ferry plan</h1>"+line+story("a", 4)+"</article>")).Body); got != story("a", 4) {
			t.Errorf("%s: got %.200s", line, got)
		}
	}
	for _, line := range []string{`<p>By Friday it was over.</p>`, `<p>Published in 1984, the plan was never read.</p>`} {
		if got := render(take(t, sitePage("", "<article><h1>Ferry plan</h1>"+line+story("a", 4)+"</article>")).Body); got != line+story("a", 4) {
			t.Errorf("%s: got %.200s", line, got)
		}
	}
}

func TestTheOpeningAboveTheText(t *testing.T) {
	const (
		headline = "<h1>Ferry plan</h1>"
		stated   = `<meta property="og:image" content="https://cdn.test/pier.jpg?w=1200">`
		picture  = `<p><img src="https://site.test/pier-800x600.jpg"/></p>`
		img      = `<img src="/pier-800x600.jpg">`
		words    = "Why nobody wanted the second boat"
		subtitle = `<p class="subtitle">` + words + `</p>`
	)
	figure := func(inside string) string { return `<div class="figure">` + inside + `</div>` }
	for _, c := range []struct{ name, head, above, want string }{
		{"a named subtitle", "", headline + `<div class="article__standfirst"><p>` + words + `</p></div>`, subtitle},
		{"a subtitle in the headline's group", "", `<hgroup>` + headline + `<p>` + words + `</p></hgroup>`, subtitle},
		{"a subtitle as a heading", "", headline + `<h2>` + words + `</h2>`, subtitle},
		{"the page's description", `<meta name="description" content="` + words + `">`, headline + `<p>3 May 2024</p><div>` + words + `</div>`, subtitle},
		{"a subtitle that the text repeats", "", headline + `<p class="lead">In part a0 the harbour board met again, and heard from the pilots that</p>`, ""},
		{"the stated picture, above the headline", stated, `<div>` + img + `<span class="image-caption">The pier</span></div>` + headline, figure(picture + `<p class="caption">The pier</p>`)},
		{"a featured picture", "", `<div class="featured-media">` + img + `</div>` + headline, figure(picture)},
		{"a picture after a portrait", "", headline + `<div class="byline"><img src="/ann.jpg"></div><img src="/icon.png" width="40"><figure>` + img + `<figcaption>The pier</figcaption></figure>`,
			figure(picture + `<p class="caption">The pier</p>`)},
		{"a picture behind the headline", stated, `<div style="background-image: url(/pier.jpg)">` + headline + `</div>`, figure(`<p><img src="https://cdn.test/pier.jpg?w=1200"/></p>`)},
		{"a stated picture that is not shown", stated, headline, ""},
	} {
		page := sitePage(c.head, `<article><header>`+c.above+`</header><div class="entry-content">`+story("a", 5)+`</div></article>`)
		if got := strings.TrimSuffix(render(take(t, page).Body), story("a", 5)); got != c.want {
			t.Errorf("%s:\n got %.300s\nwant %s", c.name, got, c.want)
		}
	}
}

func linkedData(text string) string {
	return `<script type="application/ld+json">` + text + `</script>`
}

func TestTheTextInLinkedData(t *testing.T) {
	text := story("a", 4)
	quote := func(text string) string {
		quoted, err := json.Marshal(text)
		testkit.Must(t, err)
		return string(quoted)
	}
	lines := strings.NewReplacer("<p>", "", "</p>", "\n").Replace(text)
	for name, c := range map[string]struct{ data, body string }{
		"in a graph":               {`{"@graph":[{"@type":"WebSite","name":7},{"@type":["Article"],"articleBody":` + quote(lines) + `}]}`, ""},
		"as markup, in a list":     {`[{"@type":"BlogPosting","articleBody":` + quote(text) + `}]`, "<p>Loading…</p>"},
		"as escaped markup":        {`{"articleBody":"` + strings.NewReplacer("<", "&lt;", ">", "&gt;").Replace(text) + `"}`, ""},
		"with raw line ends":       {`/*<![CDATA[*/{"mainEntity":{"articleBody":"` + lines + `"}}/*]]>*/`, ""},
		"behind a first paragraph": {`{"articleBody":` + quote(lines) + `}`, "<article>" + story("a", 1) + "</article>"},
		"no longer than the page":  {`{"articleBody":` + quote(strings.ToUpper(lines)) + `}`, "<article>" + text + "</article>"},
		"that is broken":           {`{"articleBody":` + quote(lines+lines+lines), "<article>" + text + "</article>"},
	} {
		if got := render(take(t, sitePage(linkedData(c.data), c.body)).Body); got != text {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestTitleAndAuthors(t *testing.T) {
	for _, c := range []struct {
		head, body string
		authors    []string
	}{
		{"", "", nil},
		{`<meta name="author" content="By Ann Author"><meta property="og:site_name" content="The Island Post">`, "<h1>The Island Post</h1><h2>Ferry plan</h2>", []string{"Ann Author"}},
		{linkedData(`{"@graph":[{"@type":"Article","author":[{"@id":"#a"},"Bob",{"name":"Cy"}]},{"@id":"#a","name":"Ann"}]}`), "", []string{"Ann", "Bob", "Cy"}},
		{`<meta property="article:author" content="https://social.test/ann">`, `<h1>Ferry plan</h1><p>From <a rel="author" href="/a">Ann</a></p>`, []string{"Ann"}},
		{"", `<h1>Ferry plan</h1><p>Written by Ann Author on 3 May</p>`, []string{"Ann Author"}},
	} {
		if got := take(t, sitePage(c.head, c.body+story("a", 3))); got.Title != "Ferry plan" || !slices.Equal(got.Authors, c.authors) {
			t.Errorf("%s%s: got %q by %q", c.head, c.body, got.Title, got.Authors)
		}
	}
}

func TestTheNextPage(t *testing.T) {
	for _, c := range []struct{ here, link, want string }{
		{"/ferry-plan/", `<a href="/ferry-plan/2/">2</a>`, "/ferry-plan/2/"},
		{"/ferry-plan/2/", `<a href="/ferry-plan/">1</a><a href="/ferry-plan/3/">3</a>`, "/ferry-plan/3/"},
		{"/ferry-plan.html", `<a class="pager-next" href="ferry-plan-2.html">›</a>`, "/ferry-plan-2.html"},
		{"/a?utm_source=feed", `<link rel="next" href="/a/page/2">`, "/a/page/2"},
		{"/read?id=7&seite=2", `<a href="?seite=3&id=7">Weiter</a>`, "/read?seite=3&id=7"},
		{"/news/a", `<a href="/news/a-the-rest">Nächste Seite: Der Hafen</a>`, "/news/a-the-rest"},
		{"/news/a", `<a rel="next" href="/news/a/part-two">2</a>`, "/news/a/part-two"},
		{"/c/1234.html", `<a href="1234_2.html">下一页</a>`, "/c/1234_2.html"},
		{"/ferry-plan/", `<link rel="next" href="/bridge-plan/"><a rel="next" href="/bridge-plan/">Next</a>`, ""},
		{"/comic/41/", `<a rel="next" href="/comic/42/">Next</a>`, ""},
		{"/41/", `<a rel="next" href="/42/">Next</a>`, ""},
		{"/strips/strip-41", `<a rel="next" href="/strips/strip-42">Next</a>`, ""},
		{"/?p=41", `<a rel="next" href="/?p=42">Next</a>`, ""},
		{"/a", `<div class="comments"><a rel="next" href="/a?page=2">Next page</a></div>`, ""},
		{"/a", `<a rel="next" href="https://other.test/a?page=2">Next page</a>`, ""},
		{"/a?page=3", `<a href="/a?page=2">2</a>`, ""},
	} {
		taken, err := article.TakePages("https://site.test"+c.here, "text/html", sitePage("", story("a", 3)+c.link))
		if testkit.Must(t, err); strings.TrimPrefix(taken.Next, "https://site.test") != c.want {
			t.Errorf("%s at %s: got %q, want %q", c.link, c.here, taken.Next, c.want)
		}
	}
}

func TestNotesOutliveTheLinksBeforeThem(t *testing.T) {
	const notes = `<h2>References</h2><ol class="references"><li><a href="https://a.test/">The survey of the channel</a></li></ol>`
	got := render(take(t, sitePage("", `<main>`+story("a", 5)+`<h2>See also</h2><ul><li><a href="/piers">Piers</a></li></ul>`+notes+`</main>`)).Body)
	if want := story("a", 5) + strings.Replace(notes, ` class="references"`, "", 1); got != want {
		t.Errorf("got %s", got)
	}
}

func TestPagesAreJoined(t *testing.T) {
	page := func(name string) string {
		return sitePage("", `<article><h1>Ferry plan</h1><figure><img src="/pier.jpg"></figure>`+story(name, 3)+
			`<p>See<a href="#f">1</a></p><p id="f">Note `+name+`.</p><p>Pages: 1 <a href="?page=2">2</a></p></article>`)
	}
	taken, err := article.TakePages(storyAddress, "text/html", page("a"), page("b"))
	testkit.Must(t, err)
	want := `<div class="figure"><p><img src="https://site.test/pier.jpg"/></p></div>` +
		story("a", 3) + `<p>See<a href="#n1"><sup>1</sup></a></p><p id="n1">Note a.</p>` +
		story("b", 3) + `<p>See<a href="#p6n1"><sup>1</sup></a></p><p id="p6n1">Note b.</p>`
	if got := render(taken.Body); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
}

func TestARefresh(t *testing.T) {
	for meta, want := range map[string]string{
		`<meta http-equiv="Refresh" content="2; URL='/real?a=1'">`:            "https://site.test/real?a=1",
		`<meta http-equiv=refresh content="0,https://other.test/?url=x">`:     "https://other.test/?url=x",
		`<noscript><meta http-equiv=refresh content="0;url=real"></noscript>`: "https://site.test/news/real",
		`<meta http-equiv="refresh" content="600; url=/front">`:               "",
		`<meta http-equiv="refresh" content="5">`:                             "",
		`<meta http-equiv="refresh" content="0; url=javascript:x()">`:         "",
	} {
		if got := take(t, "<html><head>"+meta+"</head></html>").Refresh; got != want {
			t.Errorf("%s: got %q, want %q", meta, got, want)
		}
	}
	if got := take(t, sitePage(`<noscript><meta http-equiv=refresh content="0;url=/no-scripts"></noscript>`, story("a", 4))).Refresh; got != "" {
		t.Errorf("a page that has its text leads on to %s", got)
	}
}
