package article_test

import (
	"fmt"
	"strings"
	"testing"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
)

const storyAddress = "https://site.test/news/ferry-plan"

// story returns so many paragraphs, each unlike any other that bears another name.
func story(name string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, "<p>In part %s%d the harbour board met again, and heard from the pilots that the channel had silted up since "+
			"the winter, so that the larger boat could only come in on the top of the tide, if at all.</p>", name, i)
	}
	return text.String()
}

func sitePage(head, body string) string {
	return `<!doctype html><html lang="en"><head><title>Ferry plan | The Island Post</title>` + head + `</head><body>` +
		`<header><a href="/">The Island Post</a><nav><a href="/news">News</a><a href="/sport">Sport</a></nav></header>` +
		body + `<footer><p>The Island Post has been printed on the quay every week since the great storm of that year.</p></footer></body></html>`
}

func take(t *testing.T, page string) article.Taken {
	t.Helper()
	taken, err := article.TakePages(storyAddress, "text/html; charset=utf-8", page)
	testkit.Must(t, err)
	return taken
}

// amidProse returns what becomes of a part that stands in the middle of a text, on a page and in a feed.
func amidProse(t *testing.T, part string) map[string]string {
	t.Helper()
	text := story("a", 3) + part + story("b", 3)
	between := func(body []*article.Node) string {
		rest, opens := strings.CutPrefix(render(body), story("a", 3))
		rest, closes := strings.CutSuffix(rest, story("b", 3))
		if !opens || !closes {
			t.Errorf("the text round it is not whole: %s", render(body))
		}
		return rest
	}
	return map[string]string{
		"page": between(take(t, sitePage("", "<article><h1>Ferry plan</h1>"+text+"</article>")).Body),
		"feed": between(article.TakeItem(text)),
	}
}

func checkAmidProse(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, func(t *testing.T) {
			for where, got := range amidProse(t, e.in) {
				if got != e.want {
					t.Errorf("in a %s\n got %s\nwant %s", where, got, e.want)
				}
			}
		})
	}
}

func TestHeadingsAreKeptWhateverTheirNames(t *testing.T) {
	checkAmidProse(t, []example{
		{"an id of furniture's words", `<h2 id="comments-and-sharing">Comments and sharing</h2>`, `<h2>Comments and sharing</h2>`},
		{"a class of furniture's words", `<h3 class="share-target related">Who pays</h3>`, `<h3>Who pays</h3>`},
		{"in a header", `<header class="section-header"><h2>Who pays</h2></header>`, `<h2>Who pays</h2>`},
		{"in a wrapper with a link to itself", `<div class="heading-share"><h2 id="w">Who pays</h2><a href="#w">¶</a></div>`, `<h2 id="n1">Who pays</h2>`},
		{"all of it a link to itself", `<div><h2 id="w"><a href="#w">Who pays</a></h2></div>`, `<h2 id="n1"><a href="#n1">Who pays</a></h2>`},
		{"a button that folds its section", `<h2><button aria-expanded="true">Who pays</button></h2>`, `<h2>Who pays</h2>`},
		{"named as a label is", `<h2>Advertising</h2>`, `<h2>Advertising</h2>`},
		{"opening with a label's word", `<h2>Related work</h2>`, `<h2>Related work</h2>`},
	})
}

func TestSectionsCodeAndQuotedPostsAreKeptWhateverTheirNames(t *testing.T) {
	section := "<h2>Sponsors</h2>" + story("c", 2)
	checkAmidProse(t, []example{
		{"a section with its heading's id", `<section id="sponsors">` + section + `</section>`, section},
		{"a section with a class", `<section class="advertising-history">` + section + `</section>`, section},
		{"a manual's section on comments", `<div class="section" id="syntax"><h2>Syntax</h2><p>One a line.</p></div><div class="section" id="comments"><h2>Comments</h2><p>They start with a hash sign.</p></div>`,
			`<h2>Syntax</h2><p>One a line.</p><h2>Comments</h2><p>They start with a hash sign.</p>`},
		{"a short section named as a label", `<section id="related-work"><h2>Related work</h2><p>Others sank.</p></section>`, `<h2>Related work</h2><p>Others sank.</p>`},
		{"a section that is a list", `<div class="footer-design"><h2>The keel</h2><ul><li>Oak</li></ul></div>`, `<h2>The keel</h2><ul><li>Oak</li></ul>`},
		{"a short note", `<aside><h4>Note</h4><p>Not on Sundays.</p></aside>`, `<div class="aside"><h4>Note</h4><p>Not on Sundays.</p></div>`},
		{"a box of facts", `<div class="info"><p>Tickets: 4 pounds</p></div>`, `<p>Tickets: 4 pounds</p>`},
		{"a post that is no blockquote", `<div class="social-embed"><p>The boat is late again.</p><a href="https://t.test/1">3 May</a></div>`,
			`<p>The boat is late again.</p><p><a href="https://t.test/1">3 May</a></p>`},
		{"a photo that can be shared", `<div class="pin-share"><img src="/a.jpg"></div>`, `<p><img src="https://site.test/a.jpg"/></p>`},
		{"a manual's section of sections", `<div class="section"><h2>Syntax</h2><p>One a line.</p></div><div class="section" id="navigation"><h2>Navigation</h2>` +
			`<div class="section"><h3>Keys</h3><p>Press the arrow <a href="https://k.test/">keys</a> to move about the page.</p></div></div>`,
			`<h2>Syntax</h2><p>One a line.</p><h2>Navigation</h2><h3>Keys</h3><p>Press the arrow <a href="https://k.test/">keys</a> to move about the page.</p>`},
		{"a paragraph", `<p id="social-share-of-income">` + story("c", 1)[3:], story("c", 1)},
		{"a comment in code", `<pre><code><span class="hljs-comment">// Advertisement</span></code></pre>`, `<pre><code>// Advertisement</code></pre>`},
		{"code in a toolbar", `<div class="code-toolbar"><pre class="language-nav">go run .</pre><div class="toolbar"><button>Copy</button></div></div>`, `<pre>go run .</pre>`},
		{"code with line numbers", `<table class="highlighttable"><tr><td class="linenos"><pre>1` + "\n" + `2</pre></td><td class="code"><pre>a` + "\n" + `b</pre></td></tr></table>`, "<pre>a\nb</pre>"},
		{"a post in a widget", `<div class="share-widget promo"><blockquote class="mastodon-embed"><p>Follow us on Twitter!</p>The ferry</blockquote></div>`,
			`<blockquote><p>Follow us on Twitter!</p><p>The ferry</p></blockquote>`},
		{"a post that is mostly links", `<aside class="embed"><blockquote class="bluesky-embed"><p>Late <a href="https://sky.test/t">#ferryagain</a></p></blockquote></aside>`,
			`<div class="aside"><blockquote><p>Late <a href="https://sky.test/t">#ferryagain</a></p></blockquote></div>`},
		{"a reader's comment that is quoted", `<blockquote class="comment"><p>Never on time.</p><footer>A reader</footer></blockquote>`, `<blockquote><p>Never on time.</p><p>A reader</p></blockquote>`},
		{"a list of sources", `<ul><li><a href="https://a.test/">The survey of the channel</a></li><li><a href="https://b.test/">The pilots' own report</a></li></ul>`,
			`<ul><li><a href="https://a.test/">The survey of the channel</a></li><li><a href="https://b.test/">The pilots&#39; own report</a></li></ul>`},
		{"a time in a live report", `<p class="time">10:48</p>`, `<p>10:48</p>`},
		{"a sentence about signing up", `<p>Islanders can sign up for the newsletter at the quay.</p>`, `<p>Islanders can sign up for the newsletter at the quay.</p>`},
		{"a sentence that opens as a label does", `<p>More on that below.</p><p>Related species live there too.</p>`, `<p>More on that below.</p><p>Related species live there too.</p>`},
	})
}

func TestFurnitureIsDropped(t *testing.T) {
	var examples []example
	for _, part := range []string{
		`<p>ADVERTISEMENT</p>`,
		`<div class="x1"><small>– Anzeige –</small></div>`,
		`<p>Story continues below this ad</p>`,
		`<h4>Anzeige</h4>`,
		`<p>Advertisement. Scroll to continue reading.</p>`,
		`<p>Sign up for the daily briefing</p>`,
		`<p>Want more stories like this? <a href="/n">Sign up for the Morning Post</a>.</p>`,
		"<p>➡\ufe0f Join our WhatsApp channel</p>",
		`<h4>Read more: <a href="/o">Ten piers to see this year</a></h4>`,
		`<p><b>Related coverage</b></p><ul><li><a href="/o">Ten piers</a></li></ul>`,
		`<p>Publicité</p><p>広告</p>`,
		`<p><b>READ MORE:</b> <a href="/o">Ten piers to see this year</a></p>`,
		`<p>[See also: <a href="https://other.test/o">Ten piers to see this year</a>]</p>`,
		`<p><a href="/o">Lire aussi : Dix jetées à voir</a></p>`,
		`<p>Lesen Sie auch <a href="/o">Zehn Häfen für den Sommer</a></p>`,
		`<p>Читайте также: <a href="/o">Десять причалов</a></p>`,
		`<p>Related: Ten piers that you have to see this year</p>`,
		`<h3>Related stories</h3><ul><li><a href="/o">Ten piers</a></li><li><a href="/p">Five boats</a></li></ul>`,
		`<p><em>Sign up for our <a href="/n">morning newsletter</a> to get the news first.</em></p>`,
		`<p>Enjoying this story? Get the best of the week in your inbox.</p>`,
		`<p>Abonnieren Sie jetzt unseren Newsletter.</p>`,
		`<div class="subscription-widget"><p>Thanks for reading!</p><form><input type="email"></form></div>`,
		`<div class="share-buttons"><a href="https://a.test/">Mail</a> <a href="https://b.test/">Post</a></div>`,
	} {
		examples = append(examples, example{part, part, ""})
	}
	checkAmidProse(t, examples)
}

func TestAFeedsOwnLinesStay(t *testing.T) {
	for _, text := range []string{
		`<p>The ferry is late.</p><p><a href="https://site.test/a">Read more</a></p>`,
		`<p>Subscribe to my newsletter!</p>`,
	} {
		if got := render(article.TakeItem(text)); got != text {
			t.Errorf("got %s, want %s", got, text)
		}
	}
}

func TestCaptions(t *testing.T) {
	const img, want = `<img src="/p.jpg">`, `<p><img src="https://site.test/p.jpg"/></p><p class="caption">The old pier</p>`
	checkAmidProse(t, []example{
		{"in a figure named as furniture is", `<figure class="share-image">` + img + `<figcaption class="meta">The old pier</figcaption></figure>`, `<div class="figure">` + want + `</div>`},
		{"in a wrapper named as furniture is", `<figure>` + img + `<span class="image-meta"><figcaption><span class="info-overlay">The old pier</span></figcaption></span></figure>`, `<div class="figure">` + want + `</div>`},
		{"a span", `<div>` + img + `<span class="photoCaption">The old pier</span></div>`, want},
		{"a table", `<table class="tr-caption-container"><tr><td>` + img + `</td></tr><tr><td class="tr-caption">The old pier</td></tr></table>`, want},
		{"a picture that a script would make", `<div><div data-src="/p.jpg"></div><div class="caption">The old pier</div></div>`, want},
		{"a background", `<div><div role="img" style="background: url('/p.jpg')"></div><div class="caption">The old pier</div></div>`, want},
		{"a picture that is only described", `<figure itemtype="https://schema.org/ImageObject" itemid="/p.jpg"><figcaption>The old pier</figcaption></figure>`, `<div class="figure">` + want + `</div>`},
		{"a picture in a button", `<figure><button>` + img + `</button><figcaption>The old pier</figcaption></figure>`, `<div class="figure">` + want + `</div>`},
	})
	got := amidProse(t, `<div>`+img+`<p class="caption">The old pier <span class="credit">Ann Author</span></p><p class="caption">The old pier (Photo: Ann)</p></div>`)["page"]
	if strings.ReplaceAll(got, " </p>", "</p>") != want {
		t.Errorf("a credit or a second copy is left: %s", got)
	}
}

func TestCaptionsThatOnlyTheirShapeShows(t *testing.T) {
	const view = "the old pier at dawn, as it is seen from the boat"
	figure := func(name, caption string) string {
		return `<figure><img src="/` + name + `.jpg"><figcaption>` + caption + `</figcaption></figure>`
	}
	for part, count := range map[string]int{
		`<div class="x"><img src="/p.jpg"><div class="y">` + view + `</div></div>`: 1,
		figure("p", "Photo: "+view):                                                    1,
		figure("p", `<span class="caption-credit">`+view+`</span>`):                    1,
		figure("p", view) + figure("q", view):                                          2,
		figure("p", view) + figure("p", view):                                          1,
		`<div class="inline-image"><div class="embedCaption">` + view + `</div></div>`: 0,
	} {
		got := amidProse(t, part)["page"]
		if strings.Count(got, view) != count || strings.Count(got, `class="caption"`) != count {
			t.Errorf("%s: got %s", part, got)
		}
	}
}

func TestWhatStandsForAPictureOrAPlayerIsNoText(t *testing.T) {
	const gallery = `<ul><li><img src="/p.jpg" alt="Pier"><div class="caption">The old pier</div></li></ul>`
	text := story("a", 3)
	parts := article.PartsOf(take(t, sitePage("", `<article><h1>Ferry plan</h1>`+gallery+text+`<iframe src="https://video.test/embed/1"></iframe></article>`)).Body)
	want := article.Parts{LeadCaption: "The old pier", Text: article.PlainText(article.TakeItem(text)), Pictures: 1, Recordings: 1}
	if parts.LeadCaption = strings.TrimSpace(parts.LeadCaption); parts != want {
		t.Errorf("got %+v", parts)
	}
}

func TestHoverText(t *testing.T) {
	const img = `<p><img src="https://site.test/s.png"/></p>`
	for _, e := range []example{
		{"in a link", `<a href="/1"><img src="/s.png" title="so it goes"></a><p>New strip!</p>`,
			`<p><span><img src="https://site.test/s.png"/></span></p><p class="caption">so it goes</p><p>New strip!</p>`},
		{"the same as the alt text", `<img src="/s.png" title="Ha &amp; ha" alt="Ha &amp; ha">`, `<p><img src="https://site.test/s.png" alt="Ha &amp; ha"/></p><p class="caption">Ha &amp; ha</p>`},
		{"on the wrapper", `<div title="Second joke"><img src="/s.png"></div>`, img + `<p class="caption">Second joke</p>`},
		{"a file's name", `<img src="/s.png" title="IMG_2041">`, img},
		{"shown already", `<img src="/s.png" title="Second joke"><p>Hover: Second joke</p>`, img + `<p>Hover: Second joke</p>`},
	} {
		if got := render(article.TakeItem(e.in)); got != e.want {
			t.Errorf("%s:\n got %s\nwant %s", e.name, got, e.want)
		}
	}
	checkAmidProse(t, []example{
		{"a sentence in a long text", `<p><img src="/s.png" title="It did not float."></p>`, img + `<p class="caption">It did not float.</p>`},
		{"a label in a long text", `<p><img src="/s.png" title="Click to enlarge"></p>`, img},
	})
}

func TestLineEnds(t *testing.T) {
	for _, e := range []example{
		{"a list of lines", "Tracks:\n01 Tide\n02 Quay\r\n\r\nThanks", `<p>Tracks:<br/>01 Tide<br/>02 Quay</p><p>Thanks</p>`},
		{"verse", "the tide goes out\nthe boats lie down", `<p>the tide goes out<br/>the boats lie down</p>`},
		{"wrapped to a width", "The harbour board met again, and heard from the pilots that the\nchannel had silted up.",
			`<p>The harbour board met again, and heard from the pilots that the channel had silted up.</p>`},
		{"with links", "One <a href='/1'>link</a>\n\n<b>Two</b> more\nThree", `<p>One <a href="https://site.test/1">link</a></p><p><b>Two</b> more<br/>Three</p>`},
		{"with a sign that is no tag", "1 < 2\n\n3 > 2", `<p>1 &lt; 2</p><p>3 &gt; 2</p>`},
		{"in a wrapper", "<div>First part.\n\t\nSecond part.</div><img src='/a'>", `<p>First part.</p><p>Second part.</p><p><img src="https://site.test/a"/></p>`},
		{"markup that was typed in lines", "<p>One,\ntwo.\nThree</p>\n\n<p>Four<br>\nfive</p>", `<p>One, two. Three</p><p>Four<br/> five</p>`},
		{"by a style", "<p style='white-space: pre-line'>One,\ntwo</p>", `<p>One,<br/>two</p>`},
	} {
		if got := render(article.TakeItem(e.in)); got != e.want {
			t.Errorf("%s:\n got %s\nwant %s", e.name, got, e.want)
		}
	}
}

func TestNoteMarks(t *testing.T) {
	const note, wantNote = `<p id="x">Note.</p>`, `<p id="n1">Note.</p>`
	raised := `<p>In 1984<a href="#n1"><sup>2</sup></a></p>` + wantNote
	checkAmidProse(t, []example{
		{"touching its word", `<p>In 1984<a href="#x">2</a></p>` + note, raised},
		{"by its role", `<p>In 1984 <a role="doc-noteref" href="#x">2</a></p>` + note, `<p>In 1984 <a href="#n1"><sup>2</sup></a></p>` + wantNote},
		{"in a wrapper", `<p>In 1984<span class="footnote-ref"><a href="#x">2</a></span></p>` + note, raised},
		{"raised already", `<p>In 1984<sup><a href="#x">2</a></sup></p>` + note, raised},
		{"a way back, without the sign that would be drawn as a box", "<p>Note. ↩\ufe0e</p>", "<p>Note. ↩</p>"},
		{"by a style", `<p>CO<span style="vertical-align: sub">2</span> by m<span style="vertical-align:super">3</span></p>`, `<p>CO<sub>2</sub> by m<sup>3</sup></p>`},
		{"whose note is elsewhere", `<p>In 1984<a href="https://other.test/#fn2">†</a></p>`, `<p>In 1984<a href="https://other.test/#fn2"><sup>†</sup></a></p>`},
		{"a section's number", `<p>See part <a href="#x">2</a></p>` + note, `<p>See part <a href="#n1">2</a></p>` + wantNote},
		{"the note's own number", `<div class="note"><div><span class="footnote-label">2.</span></div><div><p>Note.</p></div></div>`, `<p>2. Note.</p>`},
		{"a note in the margin", `<p>In 1984<span class="sidenote">Or the year after.</span> it opened.</p>`, `<p>In 1984<small> [Or the year after.]</small> it opened.</p>`},
	})
}

func TestOneCopyOfAFormula(t *testing.T) {
	const math, want = `<math><msub><mi>a</mi><mi>n</mi></msub></math>`, `<p>So a<sub>n</sub> grows.</p>`
	so := func(formula string) string { return "<p>So " + formula + " grows.</p>" }
	checkAmidProse(t, []example{
		{"MathJax 3", so(`<mjx-container><mjx-math aria-hidden="true">an</mjx-math><mjx-assistive-mml>` + math + `</mjx-assistive-mml></mjx-container>`), want},
		{"MathJax 2", so(`<span class="MathJax_Preview">a_n</span><span class="MathJax"><nobr>an</nobr><span>` + math + `</span></span><script type="math/tex">a_n</script>`), want},
		{"beside its source", so(`<span class="x-math"><span>a_n</span>` + math + `</span>`), want},
		{"beside its picture", so(`<img src="/f.png" class="latex">` + math), want},
		{"only its source", so(`<span class="MathJax_Preview">a &lt; b</span><script type="math/tex">a < b</script>`), `<p>So <code>a &lt; b</code> grows.</p>`},
		{"a wiki's", so(`<span class="mwe-math-element"><span style="display: none;">` + math + `</span><img src="/m.svg" alt="{\displaystyle a_{n}}"></span>`), want},
		{"without its classes", so(`<span><span>` + math + `</span><span aria-hidden="true">an</span></span>`), want},
		{"a fraction and a root", `<math display="block"><mi>y</mi><mo>=</mo><mfrac><mrow><mi>a</mi><mo>+</mo><mn>1</mn></mrow><msqrt><mi>b</mi></msqrt></mfrac></math>`, `<p>y = (a+1)/(√b)</p>`},
	})
}

func TestLayoutTablesAreUnwrapped(t *testing.T) {
	long := story("c", 2)
	checkAmidProse(t, []example{
		{"spacers of pictures", `<table><tr><td><img src="/s.gif" width="1"></td><td>One</td></tr><tr><td></td><td>Two</td></tr></table>`, `<p>One</p><p>Two</p>`},
		{"a mail template's th", `<table><tr><th><p>One</p><p>Two</p></th><th class="expander"></th></tr></table>`, `<p>One</p><p>Two</p>`},
		{"two columns of prose", `<table><tr><td>` + long + `</td><td>` + story("d", 2) + `</td></tr></table>`, long + story("d", 2)},
		{"cards", `<table><tr><td><h2>One</h2><p>a</p></td><td><h2>Two</h2><p>b</p></td></tr></table>`, `<h2>One</h2><p>a</p><h2>Two</h2><p>b</p>`},
		{"data inside a layout", `<table><tr><td><table><tr><td>Mon</td><td class="date">9</td></tr><tr><td>Tue</td><td></td></tr></table></td></tr></table>`,
			`<table><tbody><tr><td>Mon</td><td>9</td></tr><tr><td>Tue</td><td></td></tr></tbody></table>`},
	})
}

func TestPlainText(t *testing.T) {
	body := article.TakeItem("<h2>Head</h2><p>In 1984<sup>12</sup>, <b> a </b> b<br>c<img src='/p' alt='Alt'></p><ul><li>d<li>e</ul><table><tr><th>f<th>g<tr><td>1<td>2</table><pre> x\n  y</pre>")
	if got, want := article.PlainText(body), "Head\n\nIn 1984¹², a b\nc\n\nd\ne\n\nf\tg\n1\t2\n\n x\n  y"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestProseThatSoundsLikeFurnitureStays(t *testing.T) {
	var examples []example
	for _, part := range []string{
		"<p>Support for the pilots has grown on Twitter, where the skippers keep a list of the days on which they were late.</p>",
		"<p>The dispute continues after a long night.</p>",
		"<p>The ministry told the port that it may not force travellers to accept cookies before they can see a timetable.</p>",
	} {
		examples = append(examples, example{part[3:20], part, part})
	}
	checkAmidProse(t, examples)
	for name, ending := range map[string]string{
		"a section named as a label": "<h2>Related research</h2>" + story("c", 2),
		"a way to get there":         "<p>The far pier can be reached only on foot, and only for an hour on either side of low water.</p>",
	} {
		if got := render(take(t, sitePage("", "<article><h1>Ferry plan</h1>"+story("a", 12)+ending+"</article>")).Body); !strings.HasSuffix(got, ending) {
			t.Errorf("%s is lost: %s", name, got)
		}
	}
}

func TestAFractionKeepsItsValue(t *testing.T) {
	for mathML, want := range map[string]string{
		"<mn>3</mn><mfrac><mn>1</mn><mn>4</mn></mfrac>":                "3 1/4",
		"<mfrac><mi>p</mi><mi>q</mi></mfrac><mo>\u2062</mo><mi>r</mi>": "p/q r",
		`<mfrac linethickness="0px"><mi>n</mi><mi>k</mi></mfrac>`:      "n choose k",
	} {
		testkit.Contains(t, render(article.TakeItem("<p>So <math>"+mathML+"</math> it is.</p>")), want)
	}
}
