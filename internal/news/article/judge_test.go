package article_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"readersync/internal/news/article"
	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
	"readersync/internal/web"
)

const (
	millTitle  = "Old mill becomes a school"
	millTeaser = "Builders start in March on turning the grain mill into classrooms for two hundred children."
	millReport = "<p>The children of the east bank have crossed the river for lessons since anyone can remember, in all weathers. " +
		"Once the builders have gone, their classrooms will be where the grain used to be stored, and the wheel will turn again.</p>"
	aboutMe = "<p>I am a retired engineer, and I live by the sea with two dogs and far too many bicycles, none of which work. " +
		"Here I write whatever comes to mind, mostly late at night, and I answer letters when the weather keeps me indoors.</p>"
)

// webSite serves pages to stories.
type webSite struct {
	*site.Site
	get web.Getter
}

func newWebSite(t *testing.T) webSite {
	s := site.New(t)
	client := web.New(web.Options{})
	t.Cleanup(client.Close)
	session, err := client.Session(web.Access{URL: s.URL})
	testkit.Must(t, err)
	return webSite{s, session}
}

func (s webSite) page(path, title, body string) {
	s.Put(path, []byte(`<!doctype html><html><head><meta charset="utf-8"><title>`+title+`</title></head><body>`+body+`</body></html>`))
}

func (s webSite) story(title, summary string) article.Story {
	return article.Story{Title: title, Summary: summary, URL: s.URL + "/story", Get: s.get, Images: true}
}

func hasNotice(a article.Article, kind article.NoticeKind) bool {
	return slices.ContainsFunc(a.Notices, func(n article.Notice) bool { return n.Kind == kind })
}

func TestAPageThatIsNotTheStoryIsRefused(t *testing.T) {
	for name, c := range map[string]struct{ title, teaser, pageTitle, body, cause string }{
		"consent under the story's title": {millTitle, millTeaser, millTitle,
			"<p>Wir und unsere Partner verwenden Cookies, um Werbung anzuzeigen und Inhalte für Sie auszuwählen. Mit einem Klick auf Akzeptieren geben Sie " +
				"Ihre Einwilligung, die Sie jederzeit in der Datenschutzerklärung widerrufen können.</p>", "consent"},
		"the teaser and a paywall": {millTitle, millTeaser, millTitle,
			"<p>" + millTeaser + "</p><p>Subscribe today for unlimited access to our journalism, from one pound a month. Already a subscriber? Sign in.</p>", "subscription"},
		"a check for robots": {"旧磨坊将改建为学校", "工程将于三月开始，可容纳两百名学生。", "请稍候",
			"<p>正在验证您的浏览器，请启用脚本后重新加载本页面，这个过程可能需要几秒钟的时间，完成之后将会自动跳转。</p>", "browser"},
		"a soft 404": {"Мельница станет школой", "Строители начнут работу в марте.", "Городские вести",
			"<p>Страница не найдена. Возможно, она не существует или была перенесена в архив нашего издания.</p>", "not there"},
		"another story": {millTitle, millTeaser, "Notes of an engineer", strings.Repeat(aboutMe, 9), "not this story"},
		"a wall in a language with no phrases": {"Vana veski saab kooliks", "Ehitajad alustavad märtsis viljaveski muutmist klassiruumideks kahesajale lapsele.", "Vana veski saab kooliks",
			"<p>Selle loo lugemiseks pead olema meie tellija, sest hea ajakirjandus vajab toetust. Vali endale sobiv pakett ning naudi kõiki lugusid igal pool.</p>", "not this story"},
		"a publisher's note": {millTitle, millTeaser, millTitle,
			"<p>The paper has covered the coast since 1887, and is published six days a week by a family company. It is delivered to every town and village in the county.</p>", "not this story"},
		"a shell for scripts": {millTitle, millTeaser, millTitle, `<div id="app"></div>`, "no text"},
	} {
		for _, mode := range []article.FullText{article.Auto, article.Always} {
			s := newWebSite(t)
			s.page("/story", c.pageTitle, "<main>"+c.body+"</main>")
			story := s.story(c.title, c.teaser)
			story.FullText = mode
			a := prepare(story)
			if problems := fmt.Sprint(a.Problems); render(a.Body) != "<p>"+c.teaser+"</p>" || !hasNotice(a, article.OnlySummary) ||
				!strings.Contains(problems, "127.0.0.1") || !strings.Contains(problems, c.cause) {
				t.Errorf("%s, %s: got %.90s with notices %v and problems %s", name, mode, render(a.Body), a.Notices, problems)
			}
		}
	}
}

func TestAFrontPageThatListsTheStoryIsNotTheStory(t *testing.T) {
	s := newWebSite(t)
	s.Handle("/story", http.RedirectHandler("/", http.StatusFound).ServeHTTP)
	s.page("/", "Valley Post", "<main>"+strings.Repeat(aboutMe, 4)+"<p>"+millTeaser+"</p></main>")
	if a := prepare(s.story(millTitle, millTeaser)); a.FetchedFrom != "" || !strings.Contains(fmt.Sprint(a.Problems), "front page") {
		t.Errorf("got %.80s with problems %v", render(a.Body), a.Problems)
	}
}

func TestTheStoryIsTaken(t *testing.T) {
	for name, c := range map[string]struct{ title, teaser, pageTitle, body string }{
		"under another headline":       {millTitle, millTeaser, "Lessons by the water | Valley Post", "<p>" + millTeaser + "</p>" + millReport},
		"with a summary written apart": {millTitle, millTeaser, millTitle + " - Valley Post", millReport},
		"with no summary":              {millTitle, "", "Valley Post: old mill becomes school", millReport},
		"behind a thumbnail":           {millTitle, `<img src="/thumb.jpg">Builders start in March.`, millTitle, strings.Repeat(millReport, 7)},
		"in a notice's words": {"Fine for Acme", "The regulator acted.", "Fine for Acme",
			"<p>Acme set advertising cookies without consent, the privacy watchdog said. Visitors could accept with one click but needed five to reject, and personal data went abroad.</p>"},
		"a brief report": {millTitle, millTeaser, millTitle,
			"<p>" + millTeaser + "</p><p>Members voted seven to two. One member, who did not agree, said that she could not accept a cost of nine thousand pounds a month for so small a town.</p>"},
		"with a wall's word in its headline": {"Notes", "", "A password manager makes a password for each site", strings.Repeat(millReport, 4)},
		"a brief with a quotation": {millTitle, millTeaser, millTitle,
			"<p>" + millTeaser + "</p><p>“We have waited twenty years for this, and our families are glad,” said the mayor, who opened the first crate of bricks on Monday in front of a small crowd.</p>"},
		"sharing no word with its summary": {"Firefox 140 ist da", "Mozilla hat eine neue Version veröffentlicht.", "Firefox 140 ist da",
			"<p>Der Browser blockiert nun das Tracking über Cookies von Dritten, und die Funktion ist ab Werk eingeschaltet. Das Update wird in den kommenden Tagen verteilt, teilte der Hersteller mit.</p>"},
		"about cookies": {"Court rules on cookie consent", "Sites must let visitors reject cookies as easily as they accept them.", "Ruling",
			"<p>A court has ruled that consent to cookies is void unless visitors can reject them with one click. Sites that only let them accept face fines under privacy law.</p>"},
		"in Japanese": {"古い水車小屋が学校に", "工事は三月に始まる。", "地域ニュース",
			"<p>川沿いの古い水車小屋が学校に生まれ変わる。工事は三月に始まり、二百人の児童が通う予定だ。町長は完成を楽しみにしていると話した。</p>"},
	} {
		s := newWebSite(t)
		s.page("/story", c.pageTitle, "<article>"+c.body+"</article>")
		if a := prepare(s.story(c.title, c.teaser)); a.FetchedFrom == "" || a.Problems != nil || a.Notices != nil {
			t.Errorf("%s: got %.80s with problems %v", name, render(a.Body), a.Problems)
		}
	}
}

func TestWhatTheFeedGivesWholeStays(t *testing.T) {
	const post = "Tonight the heron came back to the weir, and stood there until the lamps were lit."
	for name, c := range map[string]struct {
		text, body string
		change     func(*article.Story)
	}{
		"a cartoon":             {`<img src="/heron.png" title="It is not waiting for you.">`, "<main>" + strings.Repeat(aboutMe, 5) + "</main>", nil},
		"a cartoon with a note": {`<img src="/a.png"><p>` + post + "</p>", "<main>" + strings.Repeat(aboutMe, 8) + "</main>", nil},
		"a cartoon above other news": {`<img src="/a.png"><p>` + post + "</p>",
			`<img src="/a.png"><main>` + strings.Repeat(aboutMe, 4) + "<p>The lamps at the weir are being mended this week.</p></main>", nil},
		"a post beside a column": {post, "<header>" + post + "</header><main>" + strings.Repeat(aboutMe, 7) + "</main>", nil},
		"a post above a footer":  {post, "<main><p>" + post + "</p>" + aboutMe + "</main>", nil},
		"a video's description": {post, "<main>" + strings.Repeat(aboutMe, 5) + "</main>",
			func(s *article.Story) { s.Enclosures = []article.Enclosure{{URL: "/heron.webm"}} }},
		"a comment on another site's page": {"", "<main>" + strings.Repeat(millReport, 5) + "</main>", func(s *article.Story) {
			s.Base, s.Content = "https://blog.test/", `<p>`+post+` <a href="https://blog.test/earlier">I said it would.</a></p>`
		}},
	} {
		s := newWebSite(t)
		s.page("/story", "The heron", c.body)
		story := s.story("The heron", c.text)
		if c.change != nil {
			c.change(&story)
		}
		if a := prepare(story); a.FetchedFrom != "" || !strings.Contains(render(a.Body), "heron") || a.Problems != nil || hasNotice(a, article.OnlySummary) {
			t.Errorf("%s: got %.80s with problems %v", name, render(a.Body), a.Problems)
		}
	}
}

func TestATextThatBreaksOffIsFetchedInAnyLanguage(t *testing.T) {
	for ending, fetched := range map[string]bool{
		`<p>Jätka lugemist →</p>`:                                                               true,
		`<p>Czytaj dalej</p>`:                                                                   true,
		`<p><a href="/story?utm_source=rss">Loe edasi</a></p>`:                                  true,
		`<a href="/story#more-12">Meira</a>`:                                                    true,
		`<p>そして……</p><p>コピーライト</p>`:                                                             true,
		`<p>The post <a href="/story">` + millTitle + `</a> appeared first on Valley Post.</p>`: false,
		`<p>Cake, tea and lots more…</p>` + aboutMe:                                             false,
		millReport + millReport + `<p>If this looks odd in your reader, <a href="/story">see the original</a>.</p>`: false,
		`<p><a href="/story">★</a> <a href="/story#respond">Vasta</a></p>`:                                          false,
	} {
		s := newWebSite(t)
		s.page("/story", millTitle, "<article>"+strings.Repeat(millReport, 9)+"</article>")
		story := s.story(millTitle, "")
		story.Content = strings.Repeat(millReport, 3) + ending
		if a := prepare(story); (s.Count("/story") == 1) != fetched || (a.FetchedFrom != "") != fetched {
			t.Errorf("%s: fetched from %q, with problems %v", ending, a.FetchedFrom, a.Problems)
		}
	}
}

func TestWhatFollowsATeaserIsComparedAcrossPages(t *testing.T) {
	var visits []article.Visit
	for _, teaser := range []string{millTeaser, "Tonight the heron came back to the weir."} {
		s := newWebSite(t)
		s.page("/story", "News", "<main><p>"+teaser+"</p>"+aboutMe+"</main>")
		visits = append(visits, prepare(s.story("News", teaser+"…")).Visit)
	}
	if !visits[0].Echoes(visits[1]) || visits[0].Echoes(visits[0]) {
		t.Errorf("got %+v", visits)
	}
}

func TestAPreviewSaysThatTheRestIsMissing(t *testing.T) {
	s := newWebSite(t)
	s.page("/story", millTitle, "<article><p>"+millTeaser+"</p>"+millReport+"</article><aside><h2>Dieser Artikel ist nur für Abonnenten</h2></aside>")
	if a := prepare(s.story(millTitle, millTeaser)); a.FetchedFrom == "" || !hasNotice(a, article.MorePages) || !strings.Contains(fmt.Sprint(a.Problems), "subscription") {
		t.Errorf("got notices %v and problems %v", a.Notices, a.Problems)
	}
}

func TestACheckForRobotsIsKnownByItsTitle(t *testing.T) {
	s := newWebSite(t)
	s.page("/story", "Just a moment...", "<main>"+strings.Repeat(aboutMe, 4)+"</main>")
	if a := prepare(s.story("Go 2", "")); a.FetchedFrom != "" || !hasNotice(a, article.OnlySummary) {
		t.Errorf("got %.80s", render(a.Body))
	}
}
