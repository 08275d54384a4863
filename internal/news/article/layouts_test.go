package article_test

import (
	"fmt"
	"hash/crc32"
	"regexp"
	"strings"
	"testing"

	"readersync/internal/news/article"
)

// In a layout, each ¶ becomes the words of a new paragraph of the story, and
// each ✗ those of one that does not belong. «Such words» belong too, and ‹such› do not.
type layout struct{ name, body string }

func (l layout) check(t *testing.T, change func(string) string) {
	t.Helper()
	var wanted, unwanted []string
	body := regexp.MustCompile(`¶|✗|«.*?»|‹.*?›`).ReplaceAllStringFunc(l.body, func(mark string) string {
		text := strings.Trim(mark, "«»‹›")
		if mark == "¶" || mark == "✗" {
			text = strings.NewReplacer("<p>", "", "</p>", "").Replace(story(fmt.Sprint(len(wanted), "x", len(unwanted), "y"), 1))
		}
		if mark == "¶" || strings.HasPrefix(mark, "«") {
			wanted = append(wanted, text)
		} else {
			unwanted = append(unwanted, text)
		}
		return text
	})
	got := article.PlainText(take(t, change(sitePage("", body))).Body)
	for _, text := range wanted {
		if strings.Count(got, text) != 1 {
			t.Errorf("%s: %.30q is there %d times", l.name, text, strings.Count(got, text))
		}
	}
	for _, text := range unwanted {
		if strings.Contains(got, text) {
			t.Errorf("%s: %.30q is kept", l.name, text)
		}
	}
}

func withoutNames(page string) string {
	return regexp.MustCompile(`(class|id)="[^"]*"`).ReplaceAllStringFunc(page, func(attribute string) string {
		key, names, _ := strings.Cut(attribute, "=")
		var hashes []string
		for name := range strings.FieldsSeq(strings.Trim(names, `"`)) {
			hashes = append(hashes, fmt.Sprint("x", crc32.ChecksumIEEE([]byte(name))))
		}
		return key + `="` + strings.Join(hashes, " ") + `"`
	})
}

func times(count int, part string) string { return strings.Repeat(part, count) }

const ferryHeadline = `<h1>Ferry plan</h1>`

// Each of these has to come out right by its shape alone.
func TestLayoutsWhateverTheirNames(t *testing.T) {
	widget := func(inside string) string {
		return `<section class="section"><div class="column"><div class="element widget widget-text"><div class="widget-container">` + inside + `</div></div></div></section>`
	}
	comment := `<li class="comment"><div class="who"><b>A reader</b> <a href="#c">3 May 2024 at 10:48</a></div><div class="says"><p>✗</p><p>✗</p></div></li>`
	card := `<li><div class="card"><a href="/news/ten-piers-to-see"></a><img src="/t.jpg"><div class="name">Ten piers to see</div><div class="text">✗</div></div></li>`
	for _, l := range []layout{
		{"a page builder's widgets", `<div class="page">` + widget(ferryHeadline) + widget(`<p>¶</p><p>¶</p><p>¶</p><p>¶</p>`) + widget(`<h2>«Who pays»</h2>`) +
			widget(`<p>«Nobody knows.»</p>`) + widget(`<ul><li>«A new ramp»</li><li>«A deeper channel»</li></ul>`) + widget(`<p>¶</p>`) + `</div>`},
		{"content elements", `<div class="main"><div class="frame"><header>` + ferryHeadline + `</header>` + times(5, `<p>¶</p>`) + `</div>` +
			`<div class="frame textpic"><div class="ce"><div class="bodytext"><p>¶</p></div></div></div><div class="frame"><header><h2>«Who pays»</h2></header><p>¶</p></div></div>`},
		{"a paragraph in each row of a grid", `<div class="story">` + ferryHeadline + times(5, `<div class="grid"><div class="cell"><div class="inner"><p>¶</p></div></div><div class="rail"><a href="/x">‹Shop›</a></div></div>`) + `</div>`},
		{"a blog's lines", `<div class="outer"><h2 class="date-header">‹Friday, 3 May 2024›</h2><div class="post hentry"><h3 class="post-title">Ferry plan</h3><div class="post-body">¶<br><br>` +
			`<div class="separator"><a href="/p.jpg"><img src="/p.jpg"></a></div>¶<div><span>¶</span></div><div>«That was all.»</div></div></div></div><div class="side"><h2>About me</h2><div>✗</div></div>`},
		{"a headline in bold type", `<table><tr><td>` + times(3, `✗<br><br>`) + `</td></tr></table><table><tr><td><a href="/a">Home</a></td></tr></table>` +
			`<div><div><div><b>Ferry plan | The Island Post</b></div>` + times(3, `<p>¶</p>`) + `</div></div>`},
		{"counted comments", `<div class="main"><div class="entry">` + ferryHeadline + `<p>¶</p><p>¶</p></div><div class="talk"><h3>‹6 thoughts on “Ferry plan”›</h3><ol>` + times(6, comment) + `</ol></div></div>`},
		{"comments beside the paragraphs", `<div class="entry">` + ferryHeadline + `<p>¶</p><p>¶</p><h3>‹Kommentare (4)›</h3>` + times(4, `<p>‹Ann, 03.05.2024›</p><p>✗</p>`) + `</div>`},
		{"a live report", `<div class="live">` + ferryHeadline + `<p>¶</p><p>¶</p><p>¶</p>` + times(4, `<div class="entry"><h3>3 May 2024, 10:48</h3><p>¶</p><p>¶</p></div>`) + `</div>`},
		{"cards under a link that covers them", `<div class="main"><div class="top">` + ferryHeadline + `</div><div class="text"><p>¶</p><p>¶</p></div><ul>` + times(8, card) + `</ul></div>`},
		{"a round-up of the site's own pages", `<div class="text">` + ferryHeadline + `<p>¶</p>` + times(4, `<div class="pick"><h2><a href="/piers/north">The north pier at dawn</a></h2><p>¶</p></div>`) + `</div>`},
		{"a table of linked results", `<div class="text">` + ferryHeadline + `<p>¶</p><p>¶</p><div class="box"><table><tr><th>Boat</th><th>Seats</th></tr>` +
			`<tr><td><a href="/alder">«The Alder of Skye»</a></td><td>120</td></tr><tr><td><a href="/birch">«The Birch of Mull»</a></td><td>80</td></tr></table></div><p>¶</p></div>`},
		{"a template's boxes at both ends", `<div class="text">` + ferryHeadline + `<div class="kicker">‹Islands›</div>` + times(5, `<p>¶</p>`) +
			`<div class="x"><p>‹Never miss a boat, with› <a href="/n">our newsletter</a>.</p></div><div class="y">‹37 views›</div></div>`},
		{"a verdict at the end", `<div class="text">` + ferryHeadline + times(5, `<p>¶</p>`) + `<div class="verdict"><h2>«Verdict»</h2><p>«It floats.»</p></div><div class="note">¶</div></div>`},
		{"a label whose links are gone", `<div class="text">` + ferryHeadline + times(4, `<p>¶</p>`) + `<p>‹While you are here:›</p><ul><li><a href="/a">‹Ten piers to see›</a></li><li><a href="/b">Five boats</a></li></ul></div>`},
		{"the author's portrait", `<div class="text">` + ferryHeadline + `<p>By Ann Author</p>` + times(6, `<p>¶</p>`) + `<h4>‹Ann Author›</h4><p>‹Born on the island, she has never left it.›</p></div>`},
		{"an interview", `<div class="text">` + ferryHeadline + `<p>By Ann Author</p><p>¶</p><p>¶</p>` + times(4, `<p><b>Ann Author:</b></p><p>¶</p>`) + `</div>`},
		{"a gallery's counters", `<div class="text">` + ferryHeadline + `<p>¶</p><p>¶</p><div class="g"><div class="n">‹1 / 2›</div><img src="/a.jpg"><div class="n">‹Image 2 of 2›</div><img src="/b.jpg"></div><p>¶</p></div>`},
		{"a first paragraph over the photo", `<div class="top"><div class="hero"><img src="/a.jpg"><div class="hero-caption">` + ferryHeadline + `<p>¶</p></div></div></div><div class="text">` + times(6, `<p>¶</p>`) + `</div>`},
		{"the next story, loaded", `<div class="all"><article><h2>Ferry plan</h2><p>¶</p><p>¶</p><p>¶</p></article><article><h2>Bridge plan</h2>` + times(9, `<p>✗</p>`) + `</article></div>`},
		{"a rest that a click unfolds", `<div class="text">` + ferryHeadline + `<p>¶</p><p>¶</p><div style="display: none">` + times(5, `<p>¶</p>`) + `</div></div>`},
		{"hidden terms", `<div class="text">` + ferryHeadline + `<p>¶</p><p>¶</p></div><div style="display: none">` + times(6, `<p>✗</p>`) + `</div>`},
		{"a story that is hidden until a script runs", `<div class="a"><div style="visibility:hidden">` + ferryHeadline + times(4, `<p>¶</p>`) + `</div>` + times(5, `<p>¶</p>`) + `</div>`},
	} {
		l.check(t, func(page string) string { return page })
		l.name += ", without names"
		l.check(t, withoutNames)
	}
}

func TestAMisleadingNameDoesNotCostTheText(t *testing.T) {
	after := func(rest string) string { return `<div class="text">` + ferryHeadline + `<p>¶</p>` + rest + `</div>` }
	for _, l := range []layout{
		{"paragraphs behind a paywall", after(times(4, `<p class="paywall">¶</p>`) + `<p class="paywall">«It sank.»</p>`)},
		{"a box behind a paywall", after(`<div class="paywall">` + times(4, `<p>¶</p>`) + `</div>`)},
		{"a box for each paragraph", after(`<div class="subscriber-preview"><p>¶</p></div>` + times(3, `<div class="subscriber-only"><p>¶</p></div>`))},
		{"the rest", after(`<div id="read-more"><a href="#more">‹Read more›</a><div>` + times(4, `<p>¶</p>`) + `</div></div>`)},
		{"layouts within layouts", ferryHeadline + `<div><p>Chat with us, and hear of all that happens in the islands as it happens, by day and night.</p></div>` +
			`<div class="rail-wrapper"><div class="beside-rail"><div class="above-footer">` + times(4, `<p>¶</p>`) + `</div></div></div>`},
		{"a real paywall", after(`<p>¶</p><div class="paywall"><p>‹Subscribe to read on.›</p><p>✗</p></div>`)},
		{"a long notice about cookies", after(``) + `<div class="consent"><p>‹We use cookies.› ✗</p>` + times(3, `<p>✗</p>`) + `</div>`},
		{"a long portrait", after(`<p>¶</p><p>¶</p>`) + `<div class="author-bio">` + times(4, `<p>✗</p>`) + `</div>`},
		{"a citation for the printer", after(`<p>¶</p><div class="d-none d-print-block">✗</div>`)},
	} {
		l.check(t, func(page string) string { return page })
	}
}
