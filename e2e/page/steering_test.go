package page

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"
	"time"

	"readersync/internal/testkit"
	"readersync/internal/testkit/site"
)

func (s *screen) value(id string) string { return attribute(s.all("#" + id)[0], "value") }

func (s *screen) lacks(parts ...string) *screen {
	s.t.Helper()
	for _, part := range parts {
		if text := textOf(s.root); strings.Contains(text, part) {
			s.t.Errorf("%q is in: %s", part, text)
		}
	}
	return s
}

func TestAFailedAddressIsKeptWithItsKeyHidden(t *testing.T) {
	testkit.Slow(t)
	s, library := site.New(t), emptyLibrary(t)
	s.Put("/feed", site.RSS())
	o := open(t, library)
	failed := o.add(s.URL + "/fed?token=t0k3nOfAnn")
	testkit.Equal(t, []string{failed.value("url")}, s.URL+"/fed?token=***")
	failed.press("Add", "url", s.URL+"/feed?token=***").says("Added")
	testkit.Contains(t, opmlOf(t, library), s.URL+"/feed?token=t0k3nOfAnn")
	o.neverSaw("t0k3nOfAnn")
}

func TestANewAddressKeepsTheSourcesHistory(t *testing.T) {
	testkit.Slow(t)
	old, moved, books := site.New(t), site.New(t), site.Books(3)
	old.Catalog("/opds", books[:2]...)
	moved.Catalog("/books/opds", books...)
	library := testkit.NewLibrary(t, old.Outline("Home", "/opds?apikey=k3y0fTh3Own3r", `type="opds"`))
	o := open(t, library)
	o.sync().says("2 added")
	testkit.Must(t, os.Remove(library.Path(library.Files(t)[0])))

	form := o.get("./").follow("Options for Home")
	testkit.Equal(t, []string{form.value("url")}, old.URL+"/opds?apikey=***")
	form.press("Save", "url", "ftp://elsewhere").says("Nothing was saved")
	form.press("Save", "url", moved.URL+"/books/opds", "title", "Other").saysAt("#about-title", "Save the new address")
	form.press("Save", "url", moved.URL+"/books/opds?apikey=***", "limit", "9").says("Saved.")
	testkit.Contains(t, opmlOf(t, library), moved.URL+"/books/opds?apikey=k3y0fTh3Own3r", `limit="9"`)
	o.sync().says("1 added")
	testkit.Equal(t, library.Files(t), "Books/Home/Book 2.epub", "Books/Home/Book 3.epub")
	o.neverSaw("k3y0fTh3Own3r")
}

func TestAnArticleIsBroughtOnceAndNotFollowed(t *testing.T) {
	testkit.Slow(t)
	s, library := site.New(t), emptyLibrary(t)
	s.Put("/2026/ferry", []byte(`<!doctype html><title>The last ferry</title><link rel="alternate" type="application/rss+xml" href="/feed">`+
		`<article><h1>The last ferry</h1>`+strings.Repeat("<p>The ferry left at dusk, and the harbour went quiet for the winter, as it does each year.</p>", 20)))
	open(t, library).get("add").press("Bring it once", "url", s.URL+"/2026/ferry").settled().says("All done", "1 added")
	testkit.Contains(t, strings.Join(library.Files(t), " "), "The last ferry")
	if _, err := os.Stat(library.Path("readersync.opml")); err == nil || s.Count("/feed") > 0 {
		t.Error("the article's site became a source")
	}
}

func TestABookBehindALoginIsBroughtOnce(t *testing.T) {
	testkit.Slow(t)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != "ann" || password != "open sesame" {
			w.Header().Set("WWW-Authenticate", `Basic realm="books"`)
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		w.Write(testkit.EPUB("Emma"))
	}))
	defer server.Close()
	library := emptyLibrary(t)
	o := open(t, library)
	o.get("add").press("Bring it once", "url", server.URL+"/emma.epub").settled().says("asks for a login", "enter it below").lacks("Options").
		press("Log in", "user", "ann", "password", "wrong").settled().says("1 failed").
		press("Log in", "user", "ann", "password", "open sesame").settled().says("All done", "1 added").lacks("Log in")
	o.neverSaw("open sesame")
	if files := library.Files(t); len(files) != 1 || !bytes.Equal(library.Read(t, files[0]), testkit.EPUB("Emma")) {
		t.Errorf("got %q", files)
	}
}

func TestAnEmptiedFileIsNamedAndItsSourcesStay(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Catalog("/opds", site.Books(1)...)
	library := testkit.NewLibrary(t, s.Outline("Home", "/opds", ""))
	o := open(t, library)
	o.get("options").press("Save", "limit", "5")
	library.Write(t, "readersync.opml", nil)
	o.get("./").saysAt(".note.warn", "readersync.opml", "empty").saysAt("h3", "Home")
}

func TestOneControlMakesOnePaper(t *testing.T) {
	testkit.Slow(t)
	s := site.New(t)
	s.Put("/town", site.RSS(site.Story("1", time.Now())))
	s.Put("/sport", site.RSS(site.Story("2", time.Now())))
	s.Catalog("/opds", site.Books(1)...)
	library := testkit.NewLibrary(t, s.Outline("Town", "/town", `every="1h"`)+s.Outline("Home", "/opds", `type="opds"`)+
		`<outline text="Other">`+s.Outline("Sport", "/sport", "")+"</outline>")
	o := open(t, library)
	refused := o.get("./").press("Make one paper", "paper", "Dawn", "at", "soonish").saysAt(".paper .error", "soonish").lacks("at=")
	testkit.Equal(t, []string{refused.value("paper-name"), refused.value("paper-at")}, "Dawn", "soonish")
	refused.press("Make one paper", "at", "weekdays 6:30").says("“Dawn” has 2 feeds").lacks("Make one paper")
	o.sync().says("2 added")
	if files := library.Files(t); len(files) != 2 || !strings.HasPrefix(files[1], "News/Dawn/") {
		t.Errorf("got %q", files)
	}
	testkit.Equal(t, []string{o.get("editions").value("paper-at")}, "weekdays 6:30")
}

func TestAKoboIsOfferedWhatItLacks(t *testing.T) {
	testkit.Slow(t)
	s, drive := site.New(t), plugIn(t, t.TempDir(), "KOBO")
	s.Catalog("/opds", site.Books(1)...)
	drive.Configure(t, s.Outline("Home", "/opds", `type="opds"`))
	o := open(t, drive)
	home := o.get("./").says("NickelDBus is not on this reader", "The reader cannot reach Home by itself", "127.0.0.1 means the reader itself").lacks("Wake for the paper")
	home.press("Convert to KEPUB").lacks("Convert to KEPUB")
	o.sync().says("1 added")
	testkit.Contains(t, strings.Join(drive.Files(t), " "), "Book 1.kepub.epub")
	drive.Write(t, ".adds/nickeldbus", nil)
	o.get("./").lacks("NickelDBus")

	// The address is only written, never asked. A machine with no network has none to offer.
	for _, label := range home.texts(".note button") {
		host := strings.TrimPrefix(label, "Use ")
		home.press(label).says("is now at " + host).lacks("cannot reach")
		testkit.Contains(t, opmlOf(t, drive), strings.Replace(s.URL, "127.0.0.1", host, 1)+"/opds")
	}
	open(t, testkit.NewLibrary(t, s.Outline("Home", "/opds", ""))).get("./").lacks("cannot reach", "KEPUB")
}

func TestAKindleIsOfferedToWakeForItsPaper(t *testing.T) {
	testkit.Slow(t)
	library := testkit.NewLibrary(t, site.New(t).Outline("Town", "/town", ""))
	o := open(t, library, "--device", "kindle")
	o.get("./").lacks("Wake for the paper").press("Make one paper").press("Wake for the paper").lacks("Wake for the paper")
	testkit.Contains(t, opmlOf(t, library), `wake="true"`)
	o.get("options").says("Wake the Kindle for the paper")
}

func TestNextStepsNameThePagesControls(t *testing.T) {
	testkit.Slow(t)
	s, books := site.New(t), site.Books(8)
	s.Catalog("/opds", books...)
	s.Catalog("/long", site.Book{ID: "a", Title: "A"}, site.Book{ID: "b", Title: "B"})
	s.Handle("/private", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("WWW-Authenticate", `Basic realm="x"`)
		w.WriteHeader(http.StatusUnauthorized)
	})
	library := testkit.NewLibrary(t, s.Outline("Home", "/opds", `mirror="true"`))
	o := open(t, library)
	o.sync().says("8 added")
	s.Catalog("/opds", books[0])
	library.Configure(t, s.Outline("Home", "/opds", `mirror="true"`)+s.Outline("Private", "/private", "")+s.Outline("Long", "/long", `limit="1"`))
	for _, screen := range []*screen{o.sync(), o.get("./"), o.post("sync", url.Values{"name": {"Gone"}}).settled()} {
		screen.lacks("confirmRemove", "--", "limit=", "run readersync")
	}
	o.get("./").says("enter 7 under “Books that may be removed at once”", "“User name” and “Password”", "under “At most”")
}

func TestTheShelfSaysWhatIsNotHereAndBringsItBack(t *testing.T) {
	testkit.Slow(t)
	s, books := site.New(t), site.Books(55)
	s.Catalog("/opds", books...)
	s.Handle("/files/3", site.Status(http.StatusNotFound))
	library := testkit.NewLibrary(t, s.Outline("Home", "/opds", `include="Book 1, Book 2, Book 3" exclude="0,4,5,6,7,8,9,11,12,13,21,22,23,31,32,33"`))
	o := open(t, library)
	o.sync().says("2 added, 1 failed")
	for _, name := range library.Files(t) {
		testkit.Must(t, os.Remove(library.Path(name)))
	}
	shelf := o.get("shelf")
	testkit.Equal(t, shelf.texts("#absent .facts")[:4], "Home deleted", "Home deleted", "Home failed", "Home filtered")
	shelf.press("Bring back: Book 2").settled().says("1 added")
	shelf.follow("Next ones").press("Get: Book 55").settled().says("1 added")
	testkit.Equal(t, library.Files(t), "Books/Home/Book 2.epub", "Books/Home/Book 55.epub")
	testkit.Equal(t, o.get("shelf?q=book+55").texts("h3"), "Book 55")
}
