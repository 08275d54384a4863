// Package news_test checks, through the built binary, which stories go into which edition.
package news_test

import (
	"fmt"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

type counts = testkit.Counts

// paper is a library with one edition of two feeds, at /a and /b.
type paper struct {
	testkit.Library
	*site.Site
	seen []string
}

func newPaper(t *testing.T, attributes string) *paper {
	t.Helper()
	t.Parallel()
	s := site.New(t)
	s.Put("/a", site.RSS())
	s.Put("/b", site.RSS())
	p := &paper{Library: testkit.NewLibrary(t, ""), Site: s}
	p.name(t, "Paper", attributes)
	return p
}

func (p *paper) name(t *testing.T, name, attributes string) {
	p.Configure(t, `<outline text="`+name+`" fulltext="never" `+attributes+`>`+p.Outline("A", "/a", "")+p.Outline("B", "/b", "")+`</outline>`)
}

// feed serves stories whose ids are their days.
func (p *paper) feed(path string, days ...int) {
	var items []string
	for _, day := range days {
		items = append(items, site.Story(string(rune('0'+day)), site.Day(day)))
	}
	p.Put(path, site.RSS(items...))
}

// delivers syncs, and checks that exactly one edition arrives, under a new name, with these stories.
func (p *paper) delivers(t *testing.T, want counts, stories ...string) string {
	t.Helper()
	p.Sync(t).Want(t, 0, want)
	fresh := slices.DeleteFunc(p.Files(t), func(name string) bool {
		return slices.Contains(p.seen, name) || !strings.HasPrefix(name, "News/") || !strings.HasSuffix(name, ".epub")
	})
	if len(fresh) != 1 {
		t.Fatalf("new editions: %q", fresh)
	}
	p.seen = append(p.seen, fresh[0])
	testkit.Equal(t, testkit.Headlines(t, p.Read(t, fresh[0])), stories...)
	return fresh[0]
}

func TestEditionHoldsOnlyWhatIsNew(t *testing.T) {
	p := newPaper(t, "")
	p.Sync(t).Want(t, 0, counts{})
	p.feed("/a", 2, 1)
	p.feed("/b", 3, 2)
	p.Sync(t, "--dry-run").Want(t, 0, counts{Added: 1})
	first := p.delivers(t, counts{Added: 1}, "1", "2", "3")
	testkit.Contains(t, first, "News/Paper/Paper 20")
	p.Sync(t).Want(t, 0, counts{})

	testkit.Must(t, os.Remove(p.Path(first)))
	p.Sync(t).Want(t, 0, counts{})
	p.feed("/a", 4, 3, 2, 1)
	p.delivers(t, counts{Added: 1}, "4")
}

func TestLimitTakesTheNewestAndLetsTheRestGo(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, `limit="2"`)
	p.feed("/a", 1, 4, 2, 3)
	p.delivers(t, counts{Added: 1}, "3", "4")
	p.Sync(t).Want(t, 0, counts{})
}

func TestFiltersAndFutureStories(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, `exclude="sport" maxAge="30d"`)
	recent := time.Now().Add(-time.Hour)
	p.Put("/a", site.RSS(site.Story("wanted", recent), site.Story("filtered", recent, "<category>Sport</category>"),
		site.Story("old", site.Day(1)), site.Story("embargoed", time.Now().Add(25*time.Hour)), site.Story("zoned", time.Now().Add(13*time.Hour))))
	p.delivers(t, counts{Added: 1}, "wanted", "zoned")
	p.Put("/a", site.RSS(site.Story("wanted", recent), site.Story("embargoed", recent)))
	p.delivers(t, counts{Added: 1}, "embargoed")
}

func TestKeepExpiresEditionsButNotOneBeingRead(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, `keep="1"`)
	p.feed("/a", 1)
	first := p.delivers(t, counts{Added: 1}, "1")
	sidecar := strings.TrimSuffix(first, ".epub") + ".sdr/metadata.epub.lua"
	p.Write(t, sidecar, []byte(`return { ["percent_finished"] = 0.5 }`))
	p.feed("/a", 2)
	second := p.delivers(t, counts{Added: 1}, "2")
	p.name(t, "Renamed", `keep="1"`)
	p.feed("/a", 3, 2)
	third := p.delivers(t, counts{Added: 1, Removed: 1}, "3")
	testkit.Equal(t, p.Files(t), first, sidecar, third)
	testkit.Contains(t, p.Run(t, "restore").Stdout, second)
}

func TestFirstFeedsSettingsHoldWhenItFails(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, "")
	p.Configure(t, `<outline text="Paper" fulltext="never">`+p.Outline("A", "/a", `keep="all"`)+p.Outline("B", "/b", `keep="1"`)+`</outline>`)
	p.feed("/b", 1)
	p.delivers(t, counts{Added: 1}, "1")
	p.Handle("/a", nil)
	p.feed("/b", 2)
	p.Sync(t).Want(t, 3, counts{Added: 1, Failed: 1})
}

func TestLostStateRepeatsNoStoryAndStillExpiresEditions(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, `keep="1"`)
	p.feed("/a", 1)
	p.delivers(t, counts{Added: 1}, "1")
	testkit.Must(t, os.RemoveAll(p.Path(".readersync")))
	p.Sync(t).Want(t, 0, counts{})
	p.feed("/a", 2, 1)
	p.delivers(t, counts{Added: 1, Removed: 1}, "2")
}

func TestStoriesAreNotDeliveredUntilTheirEditionIsInPlace(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, "")
	p.feed("/a", 1)
	p.Write(t, "News", []byte("a file where the folder should be"))
	p.Sync(t).Want(t, 3, counts{Failed: 1})
	testkit.Must(t, os.Remove(p.Path("News")))
	p.delivers(t, counts{Added: 1}, "1")
}

func TestCutFeedGivesWhatItCanAndAWarning(t *testing.T) {
	p := newPaper(t, "")
	whole := site.RSS(site.Story("1", site.Day(1)), site.Story("2", site.Day(2)))
	p.Put("/a", whole[:strings.LastIndex(string(whole), "<guid")])
	p.delivers(t, counts{Added: 1}, "1")
	testkit.Contains(t, string(p.Read(t, "readersync-status.log")), "cut")
}

func TestEnclosedBookGoesToTheShelfOnce(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, "")
	p.Put("/book", testkit.EPUB("Enclosed"))
	p.Put("/a", site.RSS(site.Story("1", site.Day(1), `<enclosure url="/talk" type="audio/mpeg"/><enclosure url="/book" type="application/epub+zip"/>`)))
	edition := p.delivers(t, counts{Added: 2}, "1")
	p.Sync(t).Want(t, 0, counts{})
	testkit.Equal(t, p.Files(t), "Books/A/Headline 1.epub", edition)
}

func TestPageLeadsToItsFeed(t *testing.T) {
	p := newPaper(t, "")
	p.Put("/a", []byte(`<!doctype html><html><head><link rel="alternate" type="application/rss+xml" href="/feed"></head></html>`))
	p.feed("/feed", 1)
	p.delivers(t, counts{Added: 1}, "1")
}

func TestPermanentRedirectIsFollowedFromThenOn(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, "")
	p.Handle("/a", http.RedirectHandler("/moved", http.StatusMovedPermanently).ServeHTTP)
	p.Handle("/b", http.RedirectHandler("/moved", http.StatusFound).ServeHTTP)
	p.feed("/moved", 1)
	p.delivers(t, counts{Added: 1}, "1")
	p.feed("/moved", 2, 1)
	p.delivers(t, counts{Added: 1}, "2")
	if a, b := p.Count("/a"), p.Count("/b"); a != 1 || b != 2 {
		t.Errorf("%d requests after a 301 and %d after a 302, want 1 and 2", a, b)
	}
}

func TestGoneFeedIsReportedAndLeftAloneUnlessNamed(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, "")
	p.Handle("/a", site.Status(http.StatusGone))
	p.Sync(t).Want(t, 3, counts{Failed: 1})
	testkit.Contains(t, p.Sync(t).Want(t, 0, counts{Skipped: 1}).Problems(), "A: ", "410")
	if got := p.Count("/a"); got != 1 {
		t.Errorf("%d requests", got)
	}
	p.feed("/a", 1)
	p.Sync(t, "a").Want(t, 0, counts{Added: 1})
}

func TestAStoryThatOneFeedLetGoComesFromAnother(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, `limit="1"`)
	p.feed("/a", 1, 2, 3)
	p.delivers(t, counts{Added: 1}, "3")
	p.Sync(t).Want(t, 0, counts{})
	p.feed("/b", 3, 1)
	p.delivers(t, counts{Added: 1}, "1")
}

func TestEnclosuresThatDifferInTheirQueryAreTwoBooks(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, "")
	p.Handle("/get", func(w http.ResponseWriter, r *http.Request) { w.Write(testkit.EPUB("Issue " + r.URL.RawQuery)) })
	issue := func(day int, query string) string {
		return `<item><title>Weekly</title><pubDate>` + site.Day(day).Format(time.RFC1123Z) + `</pubDate><guid>` + query +
			`</guid><enclosure url="/get?` + query + `" type="application/epub+zip"/></item>`
	}
	p.Put("/a", site.RSS(issue(8, "id=2"), issue(1, "id=1")))
	p.Sync(t).Want(t, 0, counts{Added: 3})
	p.Sync(t).Want(t, 0, counts{})
}

func TestEachIssueAtAFixedAddressIsABookOfItsOwn(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, "")
	issues := [][]byte{testkit.EPUB("Spring tides"), testkit.EPUB("Harvest")}
	var items []string
	// The last week brings a new date, and no new issue.
	for week, issue := range append(issues, issues[1]) {
		p.Put("/current.epub", issue)
		items = append(items, `<item><title>Weekly</title><guid>`+fmt.Sprint(week)+`</guid><pubDate>`+site.Day(7*week).Format(time.RFC1123Z)+
			`</pubDate><enclosure url="/current.epub" type="application/epub+zip"/></item>`)
		p.Put("/a", site.RSS(items...))
		p.Sync(t)
	}
	books := slices.DeleteFunc(p.Files(t), func(name string) bool { return !strings.HasPrefix(name, "Books/") })
	for _, issue := range issues {
		if len(books) != len(issues) || !slices.ContainsFunc(books, func(name string) bool { return slices.Equal(p.Read(t, name), issue) }) {
			t.Fatalf("the books are %q", books)
		}
	}
}

func TestLostStateRepeatsNothingOfAQuietFeedOrARenamedPaper(t *testing.T) {
	testkit.Slow(t)
	p := newPaper(t, `keep="1"`)
	p.feed("/b", 1)
	p.delivers(t, counts{Added: 1}, "1")
	p.feed("/a", 2)
	p.delivers(t, counts{Added: 1, Removed: 1}, "2")
	p.name(t, "Renamed", `keep="1"`)
	testkit.Must(t, os.RemoveAll(p.Path(".readersync")))
	p.Sync(t).Want(t, 0, counts{})
}
