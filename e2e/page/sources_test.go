package page

import (
	"crypto/sha256"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func opmlOf(t *testing.T, library testkit.Library) string {
	t.Helper()
	return string(library.Read(t, "readersync.opml"))
}

func TestAddSaysWhatIsWrongBesideTheAddress(t *testing.T) {
	testkit.Slow(t)
	s, library := site.New(t), emptyLibrary(t)
	s.Put("/plain", []byte("<!doctype html><title>Plain</title><p>Nothing"))
	s.Put("/news", site.RSS())
	o := open(t, library)
	o.get("./").says("What would you like to read?")
	o.add("").saysAt("#url-error", "Paste the address")
	wrong := o.add(s.URL+"/plain").saysAt("#url-error", "links no feed")
	testkit.Equal(t, []string{attribute(wrong.all("#url")[0], "value")}, s.URL+"/plain")
	o.add(s.URL+"/missing?apikey=k3y0fTh3Own3r").saysAt("#url-error", "It was not found on 127.0.0.1")
	o.get("add").press("Look inside first", "url", s.URL+"/news").saysAt("#url-error", "This is news")
	o.get("browse?at=old").says("open for too long")
	o.post("sync", nil).settled().says("nothing to sync yet")
	o.neverSaw("k3y0fTh3Own3r")
}

func TestAddAHomeServerWithItsOwnCertificateAndAToken(t *testing.T) {
	testkit.Slow(t)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer t0k3nOfAnn" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		w.Write(site.RSS())
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	library := emptyLibrary(t)
	o := open(t, library)
	refused := o.add(server.URL).saysAt(".address", "Certificate fingerprint")
	pin := fmt.Sprintf("%x", sha256.Sum256(server.Certificate().Raw))
	refused.saysAt("#url-error", "as its “Certificate fingerprint”: "+pin)
	refused.press("Add", "pin", pin).says("127.0.0.1 asks for a login").
		press("Log in", "user", "ann", "password", "not this one 5").says("did not accept").
		press("Log in", "user", "", "token", "t0k3nOfAnn").says("Added “Test news”")
	if file := opmlOf(t, library); !strings.Contains(file, pin) || strings.Contains(file, "not this one 5") {
		t.Errorf("want the pin, and not the wrong password:\n%s", file)
	}
	o.neverSaw("t0k3nOfAnn")
}

func TestAddOneOfASitesFeeds(t *testing.T) {
	testkit.Slow(t)
	s, library := site.New(t), emptyLibrary(t)
	s.Put("/", []byte(`<!doctype html><head><link rel="alternate" type="application/rss+xml" title="Town" href="/town">`+
		`<link rel="alternate" type="application/rss+xml" title="Sport" href="/sport"></head>`))
	s.Put("/sport", site.RSS(site.Story("1", site.Day(1))))
	o := open(t, library)
	o.add(s.URL).press("Choose Sport").says("Added “Test news”", "not synced yet")
	o.add(s.URL + "/sport").says("one of your sources already")
	o.sync().says("All done", "1 added")
	o.get("./").saysAt(".rows", "1 new story", "just now")
}

func TestImportAndArrangeEditions(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Put("/town", site.RSS(site.Story("1", site.Day(1))))
	s.Put("/sport", site.RSS(site.Story("2", site.Day(1))))
	library := testkit.NewLibrary(t, "<!-- mine -->"+s.Outline("Town", "/town", ""))
	o := open(t, library)
	o.upload("notes.opml", []byte("Dear diary")).saysAt("#about-file", "notes.opml")
	o.upload("huge.opml", []byte(strings.Repeat("x", 16<<20+1))).saysAt("#about-file", "16 MB")
	o.upload("feeds.opml", []byte(testkit.OPML(`<outline text="Morning">`+s.Outline("Town", "/town", "")+s.Outline("Sport", "/sport", "")+"</outline>"))).
		says("Imported 1 source.", "You had 1", "News in Morning")

	editions := o.get("editions")
	testkit.Equal(t, editions.texts("section h2"), "Morning", "By themselves")
	town := attribute(editions.all(`input[value=""]`)[0], "name")
	editions.press("Save", town, "https://wrong").saysAt(".edition .error", "cannot hold an address")
	editions = editions.press("Save", town, "Morning")
	testkit.Equal(t, editions.texts("section h2, label"), "Morning", "Sport", "Town")
	editions.follow("Options for Morning").press("Save", "title", "Dawn", "at", "6:30am").saysAt("section h2", "Dawn")
	testkit.Contains(t, opmlOf(t, library), "<!-- mine -->", `at="6:30am"`)
	o.sync().says("1 added")
	testkit.Contains(t, strings.Join(library.Files(t), " "), "News/Dawn/")

	o.get("editions").follow("Options for Dawn").press("Remove").says("Removed “Dawn”", "What would you like to read?")
}

func TestOptionsKeepThePasswordAndNeverShowIt(t *testing.T) {
	testkit.Slow(t)
	library := testkit.NewLibrary(t, site.New(t).Outline("Home", "/shelf", `type="opds" user="ann" password="tide and time 9" token="t0k3nOfAnn" mirror="yes" keep="3"`))
	o := open(t, library)
	form, before := o.get("./").follow("Options for Home"), opmlOf(t, library)
	form.press("Save").says("Saved.")
	form.press("Save", "limit", "lots", "every", "2d", "password", "typed in vain 7").saysAt("#about-limit", "lots").says("Nothing was saved")
	form.press("Save", "title", "").saysAt("#about-title", "empty")
	testkit.Equal(t, []string{opmlOf(t, library)}, before)

	form.press("Save", "title", `Ann's <b>"shelf"`, "limit", "5", "keep", "", "forget-token", "1").saysAt(".rows h3", `Ann's <b>"shelf"`)
	after := opmlOf(t, library)
	testkit.Contains(t, after, `password="tide and time 9"`, `limit="5"`, `mirror="yes"`)
	if strings.Contains(after, "token=") || strings.Contains(after, "keep=") {
		t.Errorf("token and keep should be gone:\n%s", after)
	}
	o.get(form.url.String()).press("Save", "password", " new one 8 ")
	o.get("./").follow("Settings").press("Save", "minFree", "1 GB", "reader", "koreader")
	testkit.Contains(t, opmlOf(t, library), `password=" new one 8 "`, `minFree="1 GB"`, `reader="koreader"`)
	o.neverSaw("tide and time 9", "t0k3nOfAnn", "typed in vain 7", "new one 8")
}

func TestProblemsOfTheFileAndOfServersAreInPlainWords(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Catalog("/shelf", site.Books(1)...)
	s.Handle("/down", site.Status(http.StatusForbidden))
	library := testkit.NewLibrary(t, s.Outline("Odd", "/shelf", `limit="lots"`)+s.Outline("Down", "/down", ""))
	o := open(t, library)
	o.get("./").saysAt(".rows", "left out until", "line 2").follow("Options for Odd").press("Save", "limit", "1", "title", "Even")
	o.sync().says("Finished, with problems", "1 added, 1 failed", "Down: ")
	o.get("./").saysAt("li:has(.dot.bad)", "Down", "could not be synced", "127.0.0.1").press("Sync Even").settled().says("All done", "nothing new")

	library.Write(t, "readersync.opml", []byte(`<opml><body><outline text="Cut`))
	o.get("./").says("cannot be read", "readersync.opml line 1")
	o.get("shelf").says("Book 1")
	for _, screen := range []*screen{o.get("editions"), o.get("options"), o.add(s.URL + "/shelf"), o.post("sync", nil).settled()} {
		screen.saysAt("[role=alert]", "readersync.opml line 1")
	}
	testkit.Equal(t, []string{opmlOf(t, library)}, `<opml><body><outline text="Cut`)
}
