package article_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func (s webSite) serial(pages int, after func(page int) int) {
	for n := 1; n <= pages; n++ {
		next := ""
		if after(n) > 0 {
			next = fmt.Sprintf(`<link rel="next" href="/story/%d/">`, after(n))
		}
		body := next + "<article>" + strings.Repeat(millReport, 2) + fmt.Sprintf("<p>Here ends part%d of the tale.</p></article>", n)
		if s.page(fmt.Sprintf("/story/%d/", n), millTitle, body); n == 1 {
			s.page("/story", millTitle, body)
		}
	}
}

func TestNextPages(t *testing.T) {
	upTo := func(last int) func(int) int {
		return func(page int) int { return (page + 1) % (last + 1) }
	}
	for name, c := range map[string]struct {
		served int
		after  func(int) int
		parts  int
		rest   string
	}{
		"three":          {3, upTo(3), 3, ""},
		"in a ring":      {3, func(page int) int { return page%3 + 1 }, 3, ""},
		"one is missing": {2, upTo(4), 2, "/story/3/"},
		"past the limit": {12, upTo(12), article.MaxPages, "/story/11/"},
	} {
		s := newWebSite(t)
		s.serial(c.served, c.after)
		a := prepare(s.story(millTitle, millTeaser))
		rest := ""
		if hasNotice(a, article.MorePages) {
			rest = strings.TrimPrefix(a.Notices[0].Link, s.URL)
		}
		if parts := strings.Count(render(a.Body), "Here ends"); parts != c.parts || rest != c.rest || (a.Problems != nil) != (c.rest != "") {
			t.Errorf("%s: %d parts, the rest at %q, problems %v", name, parts, rest, a.Problems)
		}
	}
}

func TestRefreshesAreFollowedButNotForEver(t *testing.T) {
	s := newWebSite(t)
	s.page("/story", "Redirecting", `<meta http-equiv="Refresh" content="1; URL='/hop'"><p>One moment, please.</p>`)
	s.page("/hop", "", `<meta http-equiv="refresh" content="0;url=/real">`)
	s.page("/real", millTitle, "<article>"+millReport+"</article>")
	a, err := (&article.Editor{}).FromAddress(t.Context(), s.story("", ""))
	if testkit.Must(t, err); a.FetchedFrom != s.URL+"/real" || a.Title != millTitle {
		t.Errorf("got %q from %s", a.Title, a.FetchedFrom)
	}
	s.page("/real", "", `<meta http-equiv="refresh" content="0;url=/hop">`)
	if a := prepare(s.story(millTitle, millTeaser)); !hasNotice(a, article.OnlySummary) {
		t.Errorf("a loop gave %s", render(a.Body))
	}
}

func TestAnAggregatorsItemLeadsToItsStory(t *testing.T) {
	for name, c := range map[string]struct{ link, comments, text string }{
		"with a bracketed link": {"/thread", "", `<table><tr><td>submitted by <a href="/u/ann">ann</a> to <a href="/c">towns</a><br><a href="/story">[link]</a> <a href="/thread">[31 comments]</a></td></tr></table>`},
		"in Estonian":           {"/thread", "", `postitas <a href="/u/ann">ann</a><br><a href="/story">[viide]</a> <a href="/thread">[arutelu]</a>`},
		"with labels":           {"/thread", "", `<p>Article URL: <a href="/story">{}/story</a></p><p>Comments URL: <a href="/thread">{}/thread</a></p><p>Points: 12</p><p># Comments: 3</p>`},
		"with an address":       {"/thread", "", `submitted by <a href="/u/ann">ann</a><br>8 points | <a href="/thread">2 comments</a><br><a href="/story">{}/story</a>`},
		"linked to the story":   {"/story", "", `<a href="/thread">Comments</a>`},
		"with only an element":  {"/story", "/thread", ""},
	} {
		s := newWebSite(t)
		s.page("/story", "Lessons by the water", "<article>"+strings.Repeat(millReport, 4)+"</article>")
		story := s.story("Imagine going to school in a grain mill", strings.ReplaceAll(c.text, "{}", s.URL))
		if story.URL = s.URL + c.link; c.comments != "" {
			story.Comments = s.URL + c.comments
		}
		a := prepare(story)
		if a.Link != s.URL+"/story" || a.Discussion != s.URL+"/thread" || render(a.Body) != strings.Repeat(millReport, 4) ||
			!strings.HasPrefix(a.Summary, "The children") || s.Count("/thread") > 0 {
			t.Errorf("%s: links %q and %q, summary %q, body %.100s", name, a.Link, a.Discussion, a.Summary, render(a.Body))
		}
		s.Handle("/story", site.Status(http.StatusForbidden))
		if a = prepare(story); a.Link != s.URL+"/story" || a.Summary != "" || !hasNotice(a, article.OnlySummary) {
			t.Errorf("%s, refused: link %q, summary %q, notices %v", name, a.Link, a.Summary, a.Notices)
		}
	}
}

func TestAnAggregatorsOwnPostsAndPictures(t *testing.T) {
	s := newWebSite(t)
	const trailer = ` submitted by <a href="/u/ann">ann</a><br><a href="%s">[link]</a> <a href="/story">[comments]</a>`
	if a := prepare(s.story("A question", "<p>Who runs the mill?</p>"+fmt.Sprintf(trailer, "/story"))); render(a.Body) != "<p>Who runs the mill?</p>" {
		t.Errorf("a question gave %s", render(a.Body))
	}
	a := prepare(s.story("A view", `<p><img src="/thumb.jpg"></p>`+fmt.Sprintf(trailer, "/full.png")))
	if got := render(a.Body); !strings.Contains(got, "/full.png") || strings.Contains(got, "thumb") || s.Count("/") > 0 {
		t.Errorf("a picture gave %s", got)
	}
	blog := article.Story{Title: "A post", URL: "https://blog.test/post/", Comments: "https://blog.test/post/#comments", Content: "<p>Brief.</p>"}
	if a := prepare(blog); a.Discussion != "" {
		t.Errorf("a blog's own comments gave %q", a.Discussion)
	}
}

func TestTheNextPostIsNoNextPage(t *testing.T) {
	s := newWebSite(t)
	s.page("/mill-diary-1", millTitle, `<article>`+millReport+`</article><a rel="next" href="/mill-diary-2">Next</a>`)
	s.page("/mill-diary-2", "Notes of an engineer", "<article>"+aboutMe+"</article>")
	story := s.story(millTitle, millTeaser)
	story.URL = s.URL + "/mill-diary-1"
	if a := prepare(story); render(a.Body) != millReport || a.Notices != nil || s.Count("/mill-diary-2") != 1 {
		t.Errorf("got %s", render(a.Body))
	}
}

func TestAnOrdinaryPostIsNoAggregatorsItem(t *testing.T) {
	const address = `<a href="https://other.test/x">https://other.test/x</a>`
	for _, text := range []string{
		millReport + `<p>Chart: <a href="https://other.test/x">[source]</a></p>`,
		`<p><img src="https://site.test/a.png"/></p><p>Bonus: ` + address + `</p>`,
	} {
		if a := prepare(article.Story{Title: "A post", URL: "https://site.test/post", Content: text}); render(a.Body) != text || a.Site != "site.test" {
			t.Errorf("got %s from %s", render(a.Body), a.Site)
		}
	}
	own := `<p>Age: 34</p><p>My plans are at ` + address + ` for all to see.</p>`
	question := article.Story{Title: "A question", URL: "https://site.test/post", Content: own + `<p><a href="/post">[link]</a> <a href="/post">[comments]</a></p>`}
	if got := render(prepare(question).Body); got != own {
		t.Errorf("got %s", got)
	}
}

func TestAGateOrAListOfPostsIsNoArticle(t *testing.T) {
	const login = `<form><input type="Password"></form>`
	text := strings.Repeat(millReport, 3)
	for body, isProse := range map[string]bool{
		"<h1>Hotel Wi-Fi</h1>" + text + login:                                                                                  false,
		strings.Repeat(`<article><h2><a href="/p">A post</a></h2>`+text+"</article>", 5):                                       false,
		"<article>" + text + "</article>" + login + strings.Repeat(`<article><h3><a href="/p">See also</a></h3></article>`, 5): true,
	} {
		s := newWebSite(t)
		s.page("/story", "A page", body)
		if a, err := (&article.Editor{}).FromAddress(t.Context(), s.story("", "")); err != nil || a.IsProse() != isProse {
			t.Errorf("%.60s: prose is %v (%v)", body, a.IsProse(), err)
		}
	}
}
