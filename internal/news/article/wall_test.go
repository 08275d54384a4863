package article_test

import (
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
)

// A story and a wall in Swahili, of which the program knows no word.
const (
	kinuTitle  = "Kinu cha zamani kitakuwa shule"
	kinuTeaser = "Wajenzi wataanza mwezi Machi kugeuza kinu kuwa madarasa ya watoto mia mbili."
	kinuWall   = "<p>Makala haya ni kwa ajili ya wanachama pekee. Jiunge leo usome habari zote bila kikomo kwenye kifaa chochote, na uache wakati wowote upendao.</p>"
)

func TestStoriesAndWallsInManyLanguages(t *testing.T) {
	// Each group of lines is a language, a title, a teaser, a brief report, and then walls.
	data, err := os.ReadFile("testdata/stories-and-walls.txt")
	testkit.Must(t, err)
	s := newWebSite(t)
	for group := range strings.SplitSeq(strings.TrimSpace(string(data)), "\n\n") {
		lines := strings.Split(group, "\n")
		language, title, teaser, report, walls := lines[0], lines[1], lines[2], "<p>"+lines[3]+"</p>", lines[4:]
		isTaken := func(summary, body string) bool {
			s.page("/story", title, "<main>"+body+"</main>")
			a := prepare(s.story(title, summary))
			if taken := a.FetchedFrom != ""; taken == hasNotice(a, article.OnlySummary) || taken == (a.Problems != nil) {
				t.Errorf("%s: %.40s gave notices %v and problems %v", language, body, a.Notices, a.Problems)
			}
			return a.FetchedFrom != ""
		}
		if !isTaken("", report) || !isTaken(teaser, "<p>"+teaser+"</p>"+report) || !isTaken(teaser, strings.Repeat(report, 6)) {
			t.Errorf("%s: the story is refused", language)
		}
		for i, wall := range walls {
			if isTaken(teaser, "<p>"+wall+"</p>") || isTaken("", "<p>"+wall+"</p><button>OK</button>") {
				t.Errorf("%s: wall %d is taken", language, i)
			}
		}
		if isTaken(teaser, "<p>"+teaser+"</p><p>"+walls[1]+"</p>") {
			t.Errorf("%s: the paywall after the teaser is taken", language)
		}
	}
}

func TestAWallIsKnownByItsMarkupInAnyLanguage(t *testing.T) {
	const teaser = "<p>" + kinuTeaser + "</p>"
	for name, c := range map[string]struct{ summary, at, body, cause string }{
		"by its class":         {kinuTeaser + "…", "/story", `<article>` + teaser + `<div class="js-Paywall">` + kinuWall + `</div></article>`, "subscription"},
		"by its data":          {kinuTeaser, "/story", `<script type="application/ld+json">{"isAccessibleForFree": "False"}</script>` + teaser + kinuWall, "subscription"},
		"by data alone":        {kinuTeaser, "/story", `<meta property="article:content_tier" content="locked">` + teaser, "subscription"},
		"by the way back":      {"", "/idhini?rudi=%2Fstory", strings.Repeat(kinuWall, 12) + `<form><input type="submit"></form>`, "notice"},
		"by its address":       {"", "/account/login?next=/story", strings.Repeat(kinuWall, 12), "login"},
		"as a missing page":    {"", "/story", `<meta name="robots" content="noindex"><div id="error-404">` + strings.Repeat(kinuWall, 12) + `</div>`, "not there"},
		"that names the story": {"", "/story", `<p>To read ` + kinuTitle + `, please sign in to your account or subscribe.</p>`, "subscription"},
	} {
		s := newWebSite(t)
		path, _, _ := strings.Cut(c.at, "?")
		if s.page(path, kinuTitle, c.body); c.at != "/story" {
			s.Handle("/story", http.RedirectHandler(c.at, http.StatusFound).ServeHTTP)
		}
		if a := prepare(s.story(kinuTitle, c.summary)); a.FetchedFrom != "" || !hasNotice(a, article.OnlySummary) || !strings.Contains(fmt.Sprint(a.Problems), c.cause) {
			t.Errorf("%s: got %.60s with problems %v", name, render(a.Body), a.Problems)
		}
	}
}

func TestALongStoryIsTakenWhateverItsMarkupSays(t *testing.T) {
	s := newWebSite(t)
	s.page("/story", millTitle, `<script type="application/ld+json">{"isAccessibleForFree":false}</script><meta property="og:type" content="article">`+
		`<article><div class="paywall">`+strings.Repeat(aboutMe, 5)+`</div><button>Share</button></article>`)
	if a := prepare(s.story(millTitle, "")); a.FetchedFrom == "" || a.Notices != nil {
		t.Errorf("got notices %v and problems %v", a.Notices, a.Problems)
	}
}

func TestAnArticleThatClaimsTheLinkMayHaveAnyTitle(t *testing.T) {
	for canonical, taken := range map[string]bool{"/story": true, "/another": false} {
		s := newWebSite(t)
		s.page("/story", millTitle, `<link rel="canonical" href="`+canonical+`"><meta property="og:type" content="article"><article>`+strings.Repeat(millReport, 4)+"</article>")
		if a := prepare(s.story(kinuTitle, kinuTeaser)); (a.FetchedFrom != "") != taken {
			t.Errorf("%s: got %.60s with problems %v", canonical, render(a.Body), a.Problems)
		}
	}
}

func TestThePaywallIsCutFromAPreview(t *testing.T) {
	s := newWebSite(t)
	s.page("/story", millTitle, "<article><p>"+millTeaser+"</p>"+strings.Repeat(millReport, 3)+
		"<p>Wykup dostęp i czytaj wszystkie nasze materiały bez ograniczeń. Masz już konto? Zaloguj się.</p></article>")
	if a := prepare(s.story(millTitle, millTeaser)); !strings.HasSuffix(render(a.Body), millReport) || !hasNotice(a, article.MorePages) {
		t.Errorf("got %s with notices %v", render(a.Body), a.Notices)
	}
}

func TestOnePageThatQuotesEveryTeaserIsNoneOfTheStories(t *testing.T) {
	var visits []article.Visit
	for _, teaser := range []string{millTeaser, kinuTeaser} {
		s := newWebSite(t)
		s.page("/story", "Valley Post", "<main><p>"+millTeaser+"</p><p>"+kinuTeaser+"</p>"+strings.Repeat(aboutMe, 6)+"</main>")
		visits = append(visits, prepare(s.story("Today", teaser)).Visit)
	}
	if !visits[0].Echoes(visits[1]) {
		t.Errorf("got %+v", visits)
	}
}
