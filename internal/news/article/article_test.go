package article_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
	"readersync/internal/web"
)

// prose returns so many words, in paragraphs of ten.
func prose(word string, count int) string {
	return strings.Repeat("<p>"+strings.Repeat(word+" ", 4)+word+", "+strings.Repeat(word+" ", 4)+word+".</p>", count/10)
}

func page(body string) string {
	return `<html lang="en-GB"><head><title>The page's own title</title><meta name="author" content="Pat Example">` +
		`<meta property="article:published_time" content="2024-03-05T10:00:00Z"></head>` +
		`<body><nav><a href="/">menu</a></nav>` + body + `<div class="footer">imprint</div></body></html>`
}

// served returns a story whose page is body, and the count of requests for it.
func served(t *testing.T, contentType, body string) (article.Story, *atomic.Int32) {
	t.Helper()
	requests := new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		if w.Header().Set("Content-Type", contentType); body == "" {
			http.NotFound(w, r)
		}
		fmt.Fprint(w, body)
	}))
	t.Cleanup(server.Close)
	client := web.New(web.Options{})
	t.Cleanup(client.Close)
	session, err := client.Session(web.Access{URL: server.URL})
	testkit.Must(t, err)
	return article.Story{Title: "Title", URL: server.URL + "/story", Get: session, Images: true}, requests
}

func TestWhenThePageIsFetched(t *testing.T) {
	for _, c := range []struct {
		name, summary, content string
		mode                   article.FullText
		fetched                bool
	}{
		{"no text", "", "", article.Auto, true},
		{"a short summary", prose("feed", 190), "", article.Auto, true},
		{"a long summary", prose("feed", 200), "", article.Auto, false},
		{"short content", "", prose("feed", 70), article.Auto, true},
		{"whole content", "teaser", prose("feed", 80), article.Auto, false},
		{"an ellipsis", "", prose("feed", 300) + "<p>and then […]</p><p>The post appeared first on a site.</p>", article.Auto, true},
		{"read more", "", prose("feed", 300) + `<a href="/story">Read more »</a>`, article.Auto, true},
		{"always", "", prose("feed", 600), article.Always, true},
		{"never", "teaser", "", article.Never, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			story, requests := served(t, "text/html", page("<article>"+prose("page", 500)+"</article>"))
			story.Summary, story.Content, story.FullText = c.summary, c.content, c.mode
			text := render(prepare(story).Body)
			if (requests.Load() == 1) != c.fetched || strings.Contains(text, "page") != c.fetched || strings.Contains(text, "menu") {
				t.Errorf("%d requests gave %.80s", requests.Load(), text)
			}
		})
	}
}

func TestShortItemsThatAreWhole(t *testing.T) {
	story, requests := served(t, "text/html", page(prose("page", 500)))
	story.Summary = "All there is to say."
	untitled, linkedHome := story, story
	untitled.Title, linkedHome.URL = "", strings.TrimSuffix(story.URL, "story")
	if prepare(untitled).Words != 5 || prepare(linkedHome).Words != 5 || requests.Load() != 0 {
		t.Errorf("%d requests", requests.Load())
	}
}

func TestTheTeaserStandsIn(t *testing.T) {
	for _, c := range []struct{ name, contentType, body, problem string }{
		{"a missing page", "text/html", "", "404"},
		{"a notice", "text/html", page("<p>Please accept cookies.</p>"), "127.0.0.1 asked for consent"},
		{"an index", "text/html", page(strings.Repeat(`<p><a href="/x">Another story, with its headline.</a></p>`, 80)), "127.0.0.1 gave a page"},
		{"a recording", "audio/mpeg", prose("noise", 500), ""},
		{"a file with no type", "application/octet-stream", "\x00\x01" + prose("noise", 500), ""},
		{"a page past the limit", "text/html", page(prose("page", 500) + strings.Repeat(" ", 5<<20)), "limit of 5 MB"},
	} {
		t.Run(c.name, func(t *testing.T) {
			story, _ := served(t, c.contentType, c.body)
			story.Summary = prose("teaser", 20)
			a := prepare(story)
			if problems := fmt.Sprint(a.Problems); render(a.Body) != story.Summary || !strings.Contains(problems, c.problem) || c.problem == "" && a.Problems != nil {
				t.Errorf("got %.80s with problems %s", render(a.Body), problems)
			}
		})
	}
}

func TestThePageIsReadInItsOwnCharset(t *testing.T) {
	story, _ := served(t, "text/html", `<meta charset="koi8-r"><title>Title</title><p>`+"\xf0\xd2\xc9\xd7\xc5\xd4, \xcd\xc9\xd2")
	if got := render(prepare(story).Body); got != "<p>Привет, мир</p>" {
		t.Errorf("got %s", got)
	}
}

func TestSelectAndDrop(t *testing.T) {
	body := page("<article>" + prose("page", 100) + `</article><div class="x"><p class="x">one</p><p class="ad">buy</p></div><span id="y">two</span>`)
	for _, c := range []struct{ name, take, drop, want, problem string }{
		{"both", ".x, #y", ".ad", "<p>one</p><p>two</p>", ""},
		{"no match", ".none", "div, span", prose("page", 100), "select matches nothing"},
		{"a bad selector", "#y", "[[", "<p>two</p>", "drop is not a valid CSS selector"},
	} {
		t.Run(c.name, func(t *testing.T) {
			story, _ := served(t, "text/html", body)
			story.Summary, story.Select, story.Drop = prose("teaser", 20), c.take, c.drop
			if a := prepare(story); render(a.Body) != c.want || !strings.Contains(fmt.Sprint(a.Problems), c.problem) || len(a.Problems) > 1 {
				t.Errorf("got %s with problems %v", render(a.Body), a.Problems)
			}
		})
	}
	if got := render(prepare(article.Story{Content: `<p>a</p><p class="ad">b</p>`, Drop: ".ad"}).Body); got != "<p>a</p>" {
		t.Errorf("drop left %s of the feed's text", got)
	}
}

func TestThePageFillsInWhatTheFeedLacks(t *testing.T) {
	story, _ := served(t, "text/html", page("<article>"+prose("page", 100)+"</article>"))
	story.Title, story.Summary = "", `<img src="/lead.jpg">Page page page page, page…`
	a := prepare(story)
	if a.Title != "The page's own title" || !slices.Equal(a.Authors, []string{"Pat Example"}) || a.Language != "en-GB" ||
		!a.Date.Equal(time.Date(2024, 3, 5, 10, 0, 0, 0, time.UTC)) || !strings.HasPrefix(a.Summary, "page page") || a.FetchedFrom != story.URL {
		t.Errorf("got %+v", a)
	}
	if !strings.Contains(render(a.Body[:1]), "/lead.jpg") {
		t.Errorf("the teaser's picture is gone: %.80s", render(a.Body))
	}
}

func TestTheLeadPictureIsForATextWithNone(t *testing.T) {
	story := article.Story{Base: "https://site.test/", Content: "a", Images: true, Pictures: []article.Picture{{URL: "lead.jpg", Caption: "A <b>"}}}
	want := `<div class="figure"><p><img src="https://site.test/lead.jpg"/></p><p class="caption">A &lt;b&gt;</p></div><p>a</p>`
	if got := render(prepare(story).Body); got != want {
		t.Errorf("got %s", got)
	}
	story.Content = `<img src="own.jpg">`
	if got := render(prepare(story).Body); strings.Contains(got, "lead.jpg") {
		t.Errorf("got %s", got)
	}
}

func TestLanguageAndDirection(t *testing.T) {
	for _, c := range []struct{ declared, text, want string }{
		{"zh_hant_tw", "新聞", "zh-Hant-TW ltr"},
		{"English", "12", " ltr"},
		{"en-US", "これは日本語の記事です", "ja ltr"},
		{"", "זהו מאמר על Linux בעברית", "he rtl"},
		{"fa", "این یک مقاله است", "fa rtl"},
		{"", "Der Hund und die Katze sind nicht da", "de ltr"},
	} {
		if a := prepare(article.Story{Language: c.declared, Content: c.text}); a.Language+" "+a.Direction != c.want {
			t.Errorf("%q in %q: got %s %s", c.text, c.declared, a.Language, a.Direction)
		}
	}
}

func TestAStoryWithNoTitle(t *testing.T) {
	for want, story := range map[string]article.Story{
		"A short note.": {Content: "<p>A short note.</p>"},
		"site.test":     {URL: "https://www.site.test/1"},
		"Untitled":      {Title: "\x00 "},
	} {
		if a := prepare(story); a.Title != want || a.Summary != "" {
			t.Errorf("got title %q and summary %q, want %q", a.Title, a.Summary, want)
		}
	}
}

func TestAPageByItself(t *testing.T) {
	read := func(body string) article.Article {
		story, _ := served(t, "text/html", page(body))
		story.Title = ""
		a, err := (&article.Editor{}).FromAddress(t.Context(), story)
		testkit.Must(t, err)
		return a
	}
	found := read(`<base href="https://site.test/files/"><article>` + prose("page", 100) + `<p><img data-src="a.jpg"></p></article>`)
	if text := render(found.Body); !found.IsProse() || found.Title != "The page's own title" || !strings.Contains(text, "https://site.test/files/a.jpg") {
		t.Errorf("got %+v, with %s", found, text)
	}
	for name, body := range map[string]string{
		"a login form": "<form><p>Please sign in.</p><input></form>",
		"an index":     strings.Repeat(`<p><a href="/x">Another story with a fairly long headline</a> today</p>`, 80),
	} {
		if read(body).IsProse() {
			t.Errorf("%s reads as an article", name)
		}
	}
}
