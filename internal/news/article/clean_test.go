package article_test

import (
	"context"
	"html"
	"strings"
	"testing"

	"readersync/internal/news/article"
)

func render(nodes []*article.Node) string {
	var out strings.Builder
	for _, n := range nodes {
		if n.Tag == "" {
			out.WriteString(html.EscapeString(n.Text))
			continue
		}
		out.WriteString("<" + n.Tag)
		for _, attr := range n.Attrs {
			out.WriteString(" " + attr.Name + `="` + html.EscapeString(attr.Value) + `"`)
		}
		if n.IsVoid() {
			out.WriteString("/>")
		} else {
			out.WriteString(">" + render(n.Children) + "</" + n.Tag + ">")
		}
	}
	return out.String()
}

func prepare(story article.Story) article.Article {
	return (&article.Editor{ScreenWidth: 1072}).Prepare(context.Background(), story)
}

func clean(content string) string {
	return render(prepare(article.Story{Title: "Title", URL: "https://site.test/news/story", Content: content, Images: true}).Body)
}

type example struct{ name, in, want string }

func checkExamples(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			if got := clean(e.in); got != e.want {
				t.Errorf("\n  in %s\n got %s\nwant %s", e.in, got, e.want)
			}
		})
	}
}

func TestAllowList(t *testing.T) {
	checkExamples(t, []example{
		{"scripts and styles", `<p onclick="x()" style="color:red" class="big">a<script>x("<p>")</script><style>p{}</style>b</p>`, `<p>ab</p>`},
		{"no tag forms round a comment", `<p>a<<!-- -->b>c</p>`, `<p>a&lt;b&gt;c</p>`},
		{"a form round the whole page", `<form><p>Text</p><input value="x"><button>Go</button><select><option>y</select></form>`, `<p>Text</p>`},
		{"embedded things", `<p>a</p><object data="x"></object><svg><text>t</text></svg><iframe src="https://ads.test/x"></iframe>`, `<p>a</p>`},
		{"hidden text", `<p>a<span hidden>b</span><span style="display: none">c</span></p>`, `<p>a</p>`},
		{"a player becomes a link", `<iframe src="//video.test/embed/1"></iframe>`, `<p class="caption"><a href="https://video.test/embed/1" class="recording">Video: video.test</a></p>`},
		{"characters that XML forbids", "<p>a\x01\x0b\ufffe&#1;b\xff</p>", "<p>a b\ufffd</p>"},
		{"old tags", `<center><font color=red><tt>a</tt> <strike>b</strike></font></center>`, `<p><code>a</code> <s>b</s></p>`},
		{"XHTML's empty elements", `<p><a id="x"/>a<script src="s"/><iframe src="f"/>b</p>`, `<p>ab</p>`},
		{"a formula", `<math alttext="x^2"><mi>x</mi></math>`, `<p><code>x^2</code></p>`},
		{"ruby", `<ruby>漢<rp>（</rp><rt>かん</rt></ruby>`, `<p><ruby>漢<rp>(</rp><rt>かん</rt><rp>)</rp></ruby></p>`},
		{"languages", `<p lang="FR_ca">a <span lang="not a tag!">b</span><span lang="?">c</span></p>`, `<p lang="fr-CA">a <span lang="not">b</span>c</p>`},
	})
}

func TestStructure(t *testing.T) {
	checkExamples(t, []example{
		{"plain text with blank lines", "One.\n\nTwo.", `<p>One.</p><p>Two.</p>`},
		{"two breaks part paragraphs", `a<br>b<br> <br>c<br>`, `<p>a<br/>b</p><p>c</p>`},
		{"empty paragraphs", `<p>&nbsp;</p><div><p><b> </b></p></div><p>a</p>`, `<p>a</p>`},
		{"an empty paragraph parts text", `a<p></p>b`, `<p>a</p><p>b</p>`},
		{"blocks in an inline element", `<b>a<div>b</div>c</b>`, `<p><b>a</b></p><p><b>b</b></p><p><b>c</b></p>`},
		{"blocks in a heading", `<h2><div>a</div><div>b</div></h2>`, `<h2>a<br/>b</h2>`},
		{"headings rank below the headline", `<h4>a</h4><h5>b</h5>`, `<h2>a</h2><h3>b</h3>`},
		{"the headline is not repeated", `<h1>title</h1><p>a</p>`, `<p>a</p>`},
		{"code keeps its spaces", "<pre><code>a &lt; b\n  c</code></pre>", "<pre><code>a &lt; b\n  c</code></pre>"},
		{"a list directly in a list", `<ul><li>a</li><ul><li>b</li></ul></ul>`, `<ul><li>a<ul><li>b</li></ul></li></ul>`},
		{"an item with no list", `<li>a</li>`, `<p>a</p>`},
		{"numbering", `<ol start="07" type="a"><li><p>a</p></ol><ol start="x" type="disc"><li>b</ol>`, `<ol start="7" type="a"><li>a</li></ol><ol><li>b</li></ol>`},
		{"definitions lacking halves", `<dl><dd>a<dt>b</dl>`, `<dl><dt></dt><dd>a</dd><dt>b</dt><dd></dd></dl>`},
		{"a data table", `<table border=1><caption>c</caption><tr><th colspan=2>h<tr><td rowspan=x>1<td>2</table>`,
			`<table><caption>c</caption><tbody><tr><th colspan="2">h</th></tr><tr><td>1</td><td>2</td></tr></tbody></table>`},
		{"a layout table", `<table><tr><td>a<tr><td>b</table>`, `<p>a</p><p>b</p>`},
		{"a figure", `<figure><img src="a.png"><figcaption><p>c</p></figcaption></figure>`,
			`<div class="figure"><p><img src="https://site.test/news/a.png"/></p><p class="caption">c</p></div>`},
		{"a paragraph against the direction", `<p>Several words of English here</p><p>שלום</p>`, `<p>Several words of English here</p><p dir="rtl">שלום</p>`},
		{"nesting past the limit", strings.Repeat("<blockquote>", 200) + "a<p>b", `<p>a</p><p>b</p>`},
		{"nesting past the parser's limit", strings.Repeat("<div>", 5000) + "a<p>b", `<p>a</p><p>b</p>`},
	})
}

func TestLinks(t *testing.T) {
	link := func(href string) string { return `<a href="` + href + `">a</a>` }
	var examples []example
	for _, e := range []example{
		{"relative", "../x?a=1&amp;utm_source=feed", "https://site.test/x?a=1"},
		{"spaces, brackets and stray percent signs", " /a b/[1]/100%?q=é|^#x#y ", "https://site.test/a%20b/%5B1%5D/100%25?q=%C3%A9%7C%5E#x%23y"},
		{"a login", "https://ann:secret@other.test/", "https://other.test/"},
		{"a host in another script", "http://Bücher.test/", "http://xn--bcher-kva.test/"},
		{"an IPv6 host", "http://[2001:db8::1]:81/", "http://[2001:db8::1]:81/"},
		{"mail", "mailto:ann@site.test?subject=a b", "mailto:ann@site.test"},
		{"script", " java\nscript:x()", ""},
		{"file", "file:///etc/passwd", ""},
		{"data", "data:text/html,x", ""},
		{"no host", "http:///x", ""},
		{"a bad host", "http://a..b/", ""},
		{"half an address", "http://1.2.3/", ""},
		{"a target that is not there", "#gone", "span"},
	} {
		want := "<p>" + link(e.want) + "</p>"
		switch e.want {
		case "":
			want = "<p>a</p>"
		case "span":
			want = "<p><span>a</span></p>"
		}
		examples = append(examples, example{e.name, link(e.in), want})
	}
	checkExamples(t, append(examples, []example{
		{"footnotes", `<p id="unused">a<sup id="ref:1"><a href="#1 fn">1</a></sup></p><ol><li id="1 fn">b <a href="https://site.test/news/story#ref:1">^</a></ol>`,
			`<p>a<a href="#n1" id="n2"><sup>1</sup></a></p><ol><li id="n1">b <a href="#n2">^</a></li></ol>`},
		{"an id used twice", `<p id="x"><a href="#x">a</a></p><p id="x">b</p>`, `<p id="n1"><a href="#n1">a</a></p><p>b</p>`},
		{"an empty named anchor", `<a href="#x">a</a><p><a name="x"></a></p>`, `<p><a href="#n1">a</a><span id="n1"></span></p>`},
		{"a link in a link", `<a href="/1"><table><tr><td><a href="/2">a</a></table></a>`, `<p><a href="https://site.test/1">a</a></p>`},
		{"a heading's link to itself", `<h2 id="x">a<a href="#x">#</a></h2>`, `<h2 id="n1">a</h2>`},
		{"a base element", `<base href="https://other.test/d/">` + link("x"), "<p>" + link("https://other.test/d/x") + "</p>"},
	}...))
}

func TestPictures(t *testing.T) {
	img := func(name string) string { return `<p><img src="https://site.test/` + name + `"/></p>` }
	checkExamples(t, []example{
		{"lazy", `<img src="data:image/gif;base64,R0lG" width="1" data-src="/real.jpg">`, img("real.jpg")},
		{"the smallest that fills the screen", `<img src="/s" srcset="/l 2400w,/m 1200w, /s 600w">`, img("m")},
		{"else the largest", `<img src="/s" data-srcset="/s 300w, /m 800w">`, img("m")},
		{"commas in addresses", `<img srcset="/w_400,q_80/a 400w, /w_1100,q_80/a 1100w">`, img("w_1100,q_80/a")},
		{"densities", `<img src="/1" width="600" srcset="/2 2x, /3 3x">`, img("2")},
		{"picture, without what cannot be decoded", `<picture><source type="image/avif" srcset="/avif 1100w"><source srcset="/webp 1200w"><img src="/s"></picture>`, img("webp")},
		{"picture, by media queries", `<picture><source media="(min-width: 1800px)" srcset="/l"><source media="(min-width: 1200px)" srcset="/m"><source media="(max-width: 600px)" srcset="/s"><img src="/s"></picture>`, img("m")},
		{"an icon", `<img src="/i" width="16">`, `<p><img src="https://site.test/i" class="icon"/></p>`},
		{"noscript replaces its placeholder", `<p><img src="/blur.jpg"><noscript><img src="/real.jpg"></noscript>`, img("real.jpg")},
		{"a counter in noscript replaces nothing", `<p><img src="/real.jpg"><noscript><img src="/c" width=1 height=1></noscript>`, img("real.jpg")},
		{"counters", `<img src="/c" height="1"><img src="https://feeds.feedburner.com/~r/x/~4/y"><img src="/c" style="width: 1px">`, ""},
		{"twice in a row", `<img src="/a"><img src="/a">`, img("a")},
		{"emoji", `a <img class="wp-smiley" src="/e.png" alt="☺">`, `<p>a ☺</p>`},
		{"a local file", `<img src="file:///etc/a.png" alt="A">`, `<p><img alt="A"/></p>`},
		{"vector art", `<img src="/a.SVG" alt="A">`, `<p><img alt="A"/></p>`},
	})
}

func TestSecretsAreNotWritten(t *testing.T) {
	a := prepare(article.Story{
		Title: "At https://site.test/CANARY/", URL: "https://site.test/CANARY/1",
		Content: `<a href="2">A CANARY sings</a> at https://site.test/?key=CANARY <img alt="https://site.test/CANARY">`,
		Redact:  func(text string) string { return strings.ReplaceAll(text, "CANARY", "***") },
	})
	got := a.Title + a.Link + render(a.Body)
	if want := `At https://site.test/***/<p>A CANARY sings at https://site.test/?key=*** <img alt="https://site.test/***"/></p>`; got != want {
		t.Errorf("got %s", got)
	}
}

func TestTooManyElementsCutTheText(t *testing.T) {
	for name, content := range map[string]string{
		"paragraphs":                  strings.Repeat("<p>a", 41_000),
		"stray end tags":              strings.Repeat("a</p>", 41_000),
		"formatting that is reopened": `<p><b id=1><b id=2><i id=3><u id=4><s id=5><b id=6>` + strings.Repeat("<p>a", 20_000),
	} {
		a := prepare(article.Story{Content: content})
		if len(a.Problems) != 1 || !strings.Contains(a.Problems[0].Error(), "limit of 40000 elements") || a.Words < 5000 {
			t.Errorf("%s: %d words, problems %v", name, a.Words, a.Problems)
		}
	}
}
