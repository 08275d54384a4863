package agent

import (
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/epubcheck"
	"readersync/internal/testkit/site"
)

func (r *rig) editions(t *testing.T) []string {
	return slices.DeleteFunc(r.Files(t), func(name string) bool { return !strings.HasSuffix(name, ".epub") })
}

// newText runs a pass, and returns the articles' text in the editions that it made.
func (r *rig) newText(t *testing.T, request SyncRequest) (text string, report Report) {
	t.Helper()
	before := r.editions(t)
	report = r.sync(t, request)
	for _, name := range r.editions(t) {
		if !slices.Contains(before, name) {
			for _, page := range epubcheck.Read(t, r.Read(t, name)).Pages[2:] {
				text += page.Text + "\n"
			}
		}
	}
	return text, report
}

func (r *rig) configurePaper(t *testing.T, attributes string, feeds ...string) {
	var outlines string
	for _, feed := range feeds {
		outlines += r.Outline(feed, "/"+feed, "")
	}
	r.Write(t, "readersync.opml", []byte(strings.Replace(testkit.OPML(`<outline text="Paper" `+attributes+`>`+outlines+`</outline>`),
		"</head>", `<rs:defaults timezone="UTC"/></head>`, 1)))
}

// asked runs a due pass some hours after monday, and returns the feeds that it asked for.
func (r *rig) asked(t *testing.T, hours int) (feeds string) {
	r.now = monday().Add(time.Duration(hours) * time.Hour)
	r.sync(t, SyncRequest{Due: true})
	for _, feed := range []string{"a", "b"} {
		if r.Count("/"+feed) > 0 {
			feeds += feed
		}
	}
	return feeds
}

func TestAPaperIsDueAsAWhole(t *testing.T) {
	r := newRig(t)
	r.Put("/a", site.RSS())
	r.Put("/b", site.RSS())
	r.configurePaper(t, "", "a")
	r.asked(t, 0)
	r.configurePaper(t, "", "a", "b")
	testkit.Equal(t, []string{r.asked(t, 5), r.asked(t, 12), r.asked(t, 17)}, "ab", "", "ab")
}

func TestAFeedThatItsHintsKeepOutWaitsForTheNextEdition(t *testing.T) {
	r := newRig(t)
	r.Put("/a", site.RSS())
	r.Put("/b", site.RSS("<ttl>900</ttl>"))
	r.configurePaper(t, "", "a", "b")
	testkit.Equal(t, []string{r.asked(t, 0), r.asked(t, 12), r.asked(t, 16), r.asked(t, 24)}, "ab", "a", "", "ab")
}

func TestAFeedThatSkipsEveryEditionsHourStillComes(t *testing.T) {
	r := newRig(t)
	r.Put("/a", site.RSS())
	r.Put("/b", site.RSS("<skipHours><hour>6</hour></skipHours>"))
	r.configurePaper(t, `at="06:00"`, "a", "b")
	testkit.Equal(t, []string{r.asked(t, 0), r.asked(t, 18), r.asked(t, 19)}, "ab", "a", "ab")
}

func TestWhenAnOpenedEditionExpires(t *testing.T) {
	for name, c := range map[string]struct {
		sidecar  string
		lastsFor int // days; -1 for ever
	}{
		"finished":  {`["summary"] = { ["status"] = "complete" }`, 0},
		"half read": {`["percent_finished"] = 0.5`, 14},
		"annotated": {`["summary"] = { ["status"] = "complete" }, ["annotations"] = { [1] = {} }`, -1},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.configurePaper(t, `keep="1" fulltext="never"`, "a")
			r.Put("/a", site.RSS(site.Story("1", site.Day(1))))
			r.sync(t, SyncRequest{})
			first := r.editions(t)[0]
			r.Write(t, strings.TrimSuffix(first, ".epub")+".sdr/metadata.epub.lua", []byte("return { "+c.sidecar+" }"))
			r.Put("/a", site.RSS(site.Story("2", site.Day(2))))
			// It passes keep only after a long quiet spell.
			for _, day := range []int{0, 13, 14} {
				r.now = monday().AddDate(0, 0, 40+day)
				r.sync(t, SyncRequest{})
				trash, err := r.agent().Trash(t.Context())
				if stays := c.lastsFor < 0 || day < c.lastsFor; err != nil || slices.Contains(r.editions(t), first) != stays || (len(trash) == 0) != stays {
					t.Fatalf("day %d: editions %q, trash %v, %v", day, r.editions(t), trash, err)
				}
			}
		})
	}
}

func TestEditionsInDatedFoldersAreFoundAfterStateIsLost(t *testing.T) {
	r := newRig(t)
	r.configurePaper(t, `folder="Papers/{year}" fulltext="never"`, "a")
	r.Put("/a", site.RSS(site.Story("1", site.Day(1))))
	r.sync(t, SyncRequest{})
	testkit.Must(t, os.RemoveAll(r.Path(".readersync")))
	// The feed has moved meanwhile, too.
	r.Put("/b", site.RSS(site.Story("1", site.Day(1))))
	r.configurePaper(t, `folder="Papers/{year}" fulltext="never"`, "b")
	r.now = monday().AddDate(1, 0, 0)
	r.sync(t, SyncRequest{})
	testkit.Equal(t, r.editions(t), "Papers/2024/Paper 2024-06-03.epub")
}

func TestLostStateRepeatsNothingOfFeedsThatAreReadSideBySide(t *testing.T) {
	testkit.Slow(t)
	r := newRig(t)
	feeds := strings.Split("abcdefgh", "")
	r.configurePaper(t, `keep="all" fulltext="never"`, feeds...)
	for day := range 12 {
		for _, feed := range feeds {
			r.Put("/"+feed, site.RSS(site.Story(fmt.Sprint(feed, day), site.Day(day))))
		}
		r.now = monday().AddDate(0, 0, day)
		r.sync(t, SyncRequest{})
	}
	// The pauses spread the answers over the time that reading the editions takes. No timing can fail the test wrongly.
	for i, feed := range feeds {
		r.Handle("/"+feed, func(w http.ResponseWriter, request *http.Request) {
			time.Sleep(time.Duration(i*i) * time.Millisecond)
			site.File(site.RSS(site.Story(feed+"11", site.Day(11))))(w, request)
		})
	}
	testkit.Must(t, os.RemoveAll(r.Path(".readersync")))
	if text, _ := r.newText(t, SyncRequest{}); text != "" {
		t.Errorf("there came again %q", text)
	}
}

func TestAnEditionOfARenamedAndMovedPaperStillExpiresAfterStateIsLost(t *testing.T) {
	testkit.Slow(t)
	r := newRig(t)
	for day, step := range []struct{ name, path, keep string }{{"Old", "/a", "3"}, {"Old", "/moved", "3"}, {"New", "/moved", "3"}, {"New", "/moved", "1"}} {
		if step.keep == "1" {
			testkit.Must(t, os.RemoveAll(r.Path(".readersync")))
		}
		r.Configure(t, `<outline text="`+step.name+`" fulltext="never" keep="`+step.keep+`">`+r.Outline("Town", step.path, "")+`</outline>`)
		r.Put(step.path, site.RSS(site.Story(fmt.Sprint(day), site.Day(day))))
		r.now = monday().AddDate(0, 0, day)
		r.sync(t, SyncRequest{})
	}
	if editions := r.editions(t); len(editions) != 1 {
		t.Errorf("the editions are %q", editions)
	}
}

func hangUp(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }

// teasers serves a feed of stories whose pages are whole, but for those given a handler.
func (r *rig) teasers(first, last int, failing func(n int) http.HandlerFunc) {
	var items []string
	for n := first; n <= last; n++ {
		id := fmt.Sprint(n)
		items = append(items, site.Story(id, site.Day(n)))
		page := site.File([]byte(`<html><title>Headline ` + id + `.</title><article><p>The text of story ` + id + `.</p>` +
			strings.Repeat("<p>It goes on, as a story does, for a good many words.</p>", 14) + `<p>Ending` + id + `.</p></article>`))
		if failing != nil && failing(n) != nil {
			page = failing(n)
		}
		r.Handle("/stories/"+id, page)
	}
	r.Put("/a", site.RSS(items...))
}

func from(first int, handler http.HandlerFunc) func(int) http.HandlerFunc {
	return func(n int) http.HandlerFunc {
		if n < first {
			return nil
		}
		return handler
	}
}

func TestWhichFailuresHoldStoriesBack(t *testing.T) {
	for name, c := range map[string]struct {
		failing       func(int) http.HandlerFunc
		teasers, held int
	}{
		"one server error":      {from(6, site.Status(http.StatusBadGateway)), 1, 0},
		"one lost connection":   {from(6, hangUp), 1, 0},
		"a few server errors":   {from(5, site.Status(http.StatusInternalServerError)), 2, 0},
		"all pages missing":     {from(1, site.Status(http.StatusNotFound)), 6, 0},
		"mostly server errors":  {from(3, site.Status(http.StatusServiceUnavailable)), 0, 4},
		"a site that goes away": {from(5, hangUp), 0, 2},
		"a Wi-Fi sign-in page":  {from(6, site.Status(http.StatusNetworkAuthenticationRequired)), 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			r.configurePaper(t, "", "a")
			r.teasers(1, 6, c.failing)
			text, report := r.newText(t, SyncRequest{})
			if strings.Count(text, "only the feed’s summary") != c.teasers || strings.Count(text, "Ending") != 6-c.teasers-c.held || report.Sources[0].Stories != 6-c.held {
				t.Fatalf("the edition has %.2000s\n%+v", text, report)
			}
			if len(report.Sources[0].Problems) != 1 || (report.Failed == 1) != (c.held > 0) ||
				c.held == 0 && strings.Contains(report.Sources[0].Problems[0], "tried again") {
				t.Errorf("the report is %+v", report)
			}
			r.teasers(1, 6, nil)
			if text, _ = r.newText(t, SyncRequest{}); strings.Count(text, "Ending") != c.held || strings.Count(text, "Headline") != c.held {
				t.Fatalf("the next edition has %.2000s", text)
			}
		})
	}
}

func TestHeldStoriesOutlastTheirFeedAndItsLimit(t *testing.T) {
	r := newRig(t)
	r.configurePaper(t, `limit="2"`, "a")
	r.teasers(1, 2, from(1, hangUp))
	if text, report := r.newText(t, SyncRequest{Due: true}); text != "" || report.Next.Sub(r.now) != 5*time.Minute {
		t.Fatalf("the next try is at %v, after an edition of %q", report.Next, text)
	}
	r.teasers(1, 2, nil)
	r.teasers(2, 4, nil)
	r.now = r.now.Add(5 * time.Minute)
	text, _ := r.newText(t, SyncRequest{Due: true})
	testkit.Contains(t, text, "Ending1.", "Ending2.", "Ending3.", "Ending4.")
	if text, _ = r.newText(t, SyncRequest{}); text != "" {
		t.Errorf("then came %q", text)
	}
}

func TestAStoryWaitsADayAtMost(t *testing.T) {
	r := newRig(t)
	r.configurePaper(t, "", "a")
	for _, step := range []struct{ hour, stories, printed int }{{0, 2, 0}, {23, 4, 0}, {24, 4, 2}, {46, 4, 0}, {47, 4, 2}} {
		r.now = monday().Add(time.Duration(step.hour) * time.Hour)
		r.teasers(1, step.stories, from(1, site.Status(http.StatusInternalServerError)))
		if text, _ := r.newText(t, SyncRequest{}); strings.Count(text, "only the feed’s summary") != step.printed {
			t.Fatalf("hour %d: the edition has %q", step.hour, text)
		}
	}
}

func TestALostPictureHoldsItsStoryOnlyIfTheNetworkIsLost(t *testing.T) {
	for _, networkIsLost := range []bool{false, true} {
		r, pictures := newRig(t), site.New(t)
		feed := site.RSS(`<item><title>A view</title><description>&lt;img src="` + pictures.URL + `/view.jpg"&gt;</description></item>`)
		r.Put("/a", feed)
		r.configurePaper(t, "", "a")
		pictures.Handle("/view.jpg", func(w http.ResponseWriter, request *http.Request) {
			if networkIsLost {
				r.Handle("/a", hangUp)
			}
			hangUp(w, request)
		})
		if text, report := r.newText(t, SyncRequest{}); (text == "") != networkIsLost {
			t.Errorf("with the network lost (%v) the edition has %q: %+v", networkIsLost, text, report)
		}
	}
}

func TestOneTextForSeveralLinksIsNoArticle(t *testing.T) {
	r := newRig(t)
	r.configurePaper(t, "", "a")
	r.teasers(1, 3, func(n int) http.HandlerFunc {
		return site.File(fmt.Appendf(nil, `<html><title>Headline %d.</title><main><p>Selle loo lugemiseks pead olema meie tellija, sest hea ajakirjandus vajab toetust. `+
			`Vali endale sobiv pakett ning naudi kõiki lugusid igal pool. Viide %d.</p></main>`, n, 7919*n))
	})
	text, report := r.newText(t, SyncRequest{})
	if strings.Contains(text, "tellija") || strings.Count(text, "The text of story") != 3 {
		t.Errorf("the edition has %s", text)
	}
	testkit.Contains(t, fmt.Sprint(report.Sources[0].Problems), "and 2 more", "127.0.0.1 gave the same text for several stories")
}
