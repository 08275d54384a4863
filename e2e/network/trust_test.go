package network_test

import (
	"encoding/base64"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"readersync/internal/testkit"
	"readersync/internal/web/webtest"
)

const (
	canaryPassword = "canary-password-1"
	// A key where Kavita has it, one where nothing says that it is a key, and one in a query.
	canaryPath  = "/api/opds/canary-path-key"
	canaryFeed  = "/private/canary7f3a9b1c5d2e8f46"
	canaryQuery = "?apiKey=canary-query-key"
)

// leakySite repeats every secret wherever a server could.
func leakySite(t *testing.T) (url string) {
	s := &routes{}
	url = webtest.Serve(t, webtest.Basic("ann", canaryPassword, s.serve)).URL
	keyed := func(id, title, href string) string {
		return `<entry><id>` + url + canaryPath + id + canaryQuery + `</id><title>` + title + `</title>` + cover(canaryPath+"/cover"+canaryQuery) +
			`<link rel="http://opds-spec.org/acquisition" type="application/epub+zip" href="` + canaryPath + href + canaryQuery + `"/></entry>`
	}
	s.set(canaryPath, catalog(`<link rel="next" href="`+canaryPath+`/lost`+canaryQuery+`"/>`+
		keyed("/1", "Whole", "/whole")+keyed("/2", "Missing", "/missing")+keyed("/3", "Cut", "/cut")+keyed("/4", "Looping", "/loop")+
		keyed("/5", "", "/untitled")+keyed("/6", "Shelf of canary-path-key", "/echo")))
	s.set(canaryPath+"/whole", file(book("Whole"))).set(canaryPath+"/echo", file(book("Echo")))
	s.set(canaryPath+"/untitled", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Disposition", `attachment; filename="canary-path-key.epub"`)
		file(book("Untitled"))(w, r)
	})
	s.set(canaryPath+"/cover", document("image/jpeg", testkit.JPEG(60, 80)))
	s.set(canaryPath+"/cut", func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Range") != "" {
			http.Error(w, r.RequestURI, http.StatusBadRequest)
			return
		}
		cutAfter(100_000, file(book("Cut")))(w, r)
	})
	s.set(canaryPath+"/loop", webtest.Status(http.StatusFound, "Location", canaryPath+"/loop"+canaryQuery))
	s.set("/moved"+canaryFeed, webtest.Status(http.StatusMovedPermanently, "Location", canaryFeed+canaryQuery))
	s.set(canaryFeed, document("application/rss+xml", []byte(`<rss version="2.0"><channel><link>`+url+canaryFeed+canaryQuery+`</link>`+
		item("Story", url+canaryFeed+"/story"+canaryQuery,
			`<p>Read <a href="`+canaryFeed+`/more`+canaryQuery+`">more</a>, or leave at `+url+canaryFeed+`/leave.</p><img src="`+canaryFeed+`/lost.jpg">`)+
		item("", url+canaryFeed+"/untitled", "")+item("Your feed is "+url+canaryFeed, "", "Text.")+`</channel></rss>`)))
	return url
}

func wantNoCanary(t *testing.T, library testkit.Library, runs ...testkit.Result) {
	t.Helper()
	wantNowhere(t, "canary", library, runs...)
	wantNowhere(t, base64.StdEncoding.EncodeToString([]byte("ann:"+canaryPassword)), library, runs...)
}

func withLogin(url string) string { return strings.Replace(url, "//", "//ann:"+canaryPassword+"@", 1) }

func TestSyncShowsAndStoresNoSecret(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	url := leakySite(t)
	library := testkit.NewLibrary(t, source("Home", url+canaryPath+canaryQuery, `user="ann" password="`+canaryPassword+`"`)+
		source("", withLogin(url)+"/moved"+canaryFeed+canaryQuery, `fulltext="always"`)+
		source(withLogin(url)+canaryPath+"/none", withLogin(url)+canaryPath+"/none")+
		source("", closedPort(t)+canaryFeed+canaryQuery, `token="canary-token" header="X-Key: canary-header" cookie="id=canary-cookie"`)+
		`<outline type="include" url="`+withLogin(url)+canaryPath+`/list.opml`+canaryQuery+`"/>`)
	dry := library.Run(t, "sync", "--dry-run")
	first := library.Sync(t)
	if first.Added != 4 {
		t.Fatalf("want three books and an edition\n%s", first.Result)
	}
	wantNoCanary(t, library, dry, first.Result, library.Run(t, "sync"), library.Run(t, "status"), library.Run(t, "status", "--json"),
		library.Run(t, "check"), library.Run(t, "check", "--json"), library.Run(t, "export"), library.Run(t, "restore"),
		library.Run(t, "inspect", library.Path("readersync.opml")), library.Run(t, "inspect", "--json", library.Path("readersync.opml")))
}

func TestCommandsGivenAURLShowAndStoreNoSecret(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	url := withLogin(leakySite(t))
	library := testkit.NewLibrary(t, "")
	var runs []testkit.Result
	for _, path := range []string{canaryPath, canaryFeed, canaryPath + "/untitled", canaryPath + "/none"} {
		target := url + path + canaryQuery
		runs = append(runs, library.Run(t, "inspect", target), library.Run(t, "inspect", "--json", target),
			library.Run(t, "browse", target), library.Run(t, "search", target, "word"), library.Run(t, "fetch", target), library.Run(t, "add", target))
	}
	testkit.Contains(t, runs[0].Stdout, "Whole")
	testkit.Contains(t, runs[2].Stdout, "Whole")
	testkit.Contains(t, strings.Join(library.Files(t), "\n"), "Whole", "News/")
	wantNoCanary(t, library, runs...)
}

func TestOrdinaryWordAsPasswordGarblesNothing(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const link = "/2024/05/a-secret-garden-reopens?id=1234567"
	s := (&routes{}).set("/opds", catalog(entry("Half a secret", "/lost", ""))).set("/feed", feed(item("A secret garden", link, "Text.")))
	url := webtest.Serve(t, s.serve).URL
	library := testkit.NewLibrary(t, source("Home", url+"/opds", `user="a" password="secret"`)+source("News", url+"/feed", `password="a" user="b" fulltext="never"`))
	testkit.Contains(t, library.Sync(t).Problems(), "Half a secret")
	var edition strings.Builder
	for _, content := range everything(t, library.Path("News")) {
		edition.WriteString(content)
	}
	if text := edition.String(); !strings.Contains(text, "A secret garden") || !strings.Contains(text, url+link) {
		t.Error("the edition lacks the story's title or link")
	}
	testkit.Contains(t, library.Run(t, "inspect", "--json", strings.Replace(url, "//", "//a:secret@", 1)+"/feed").Stdout, "A secret garden", url+link)
}

func TestControlCharactersNeverReachTheTerminal(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const inJSON, inXML = `A\u001b[2J\u0007\u009b31m\r\u202eZ`, "A\x1b[2J&#27;&#7;&#x9b;\u009b31m&#13;\u202eZ"
	publication := func(id, href string) string {
		return `{"metadata": {"identifier": "` + id + `", "title": "` + inJSON + `", "author": "` + inJSON + `"},
			"links": [{"rel": "http://opds-spec.org/acquisition", "type": "application/epub+zip", "href": "` + href + `"}]}`
	}
	s := shelf("One").
		set("/opds", document("application/opds+json", []byte(`{"metadata": {"title": "`+inJSON+`"}, "publications": [`+
			publication("1", "/books/One")+","+publication("2", `/lost\u009b`)+`]}`))).
		set("/root", document("application/opds+json", []byte(`{"metadata": {"title": "Root"}, "navigation": [{"title": "`+inJSON+`", "href": "/opds", "type": "application/opds+json"}]}`))).
		set("/feed", feed(`<item><title>`+inXML+`</title><author>`+inXML+`</author><link>/`+inXML+`</link><description>Text.</description></item>`)).
		set("/status", webtest.Raw("HTTP/1.1 418 \u009b31m\r\nContent-Length: 5\r\n\r\n\x1b[2J\a and more"))
	url := webtest.Serve(t, s.serve).URL
	library := testkit.NewLibrary(t, source("Home", url+"/opds")+source(inXML, url+"/feed")+source("Odd", url+"/status")+source("Root", url+"/root", `path="None"`))
	runs := []testkit.Result{
		library.Run(t, "sync", "--dry-run"), library.Run(t, "sync"), library.Run(t, "sync", "--json"), library.Run(t, "status"),
		library.Run(t, "status", "--json"), library.Run(t, "check"), library.Run(t, "browse", url+"/opds"), library.Run(t, "browse", url+"/root"),
		library.Run(t, "inspect", url+"/opds"), library.Run(t, "inspect", "--json", url+"/opds"), library.Run(t, "inspect", url+"/feed"),
		{Stdout: string(library.Read(t, "readersync-status.log")) + strings.Join(library.Files(t), "\n")},
	}
	wantCount(t, "files", len(library.Files(t)), 2)
	for i, run := range runs {
		if text := run.Stdout + run.Stderr; text == "" || strings.ContainsAny(text, "\x1b\a\r\u009b\u202e") {
			t.Errorf("run %d printed %q", i, text)
		}
	}
}

func TestNoNameEscapesTheLibraryOrReachesAShell(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	outer := t.TempDir()
	library := testkit.Library{Dir: filepath.Join(outer, "a", "b", "library"), Binary: testkit.Build(t)}
	titles := []string{"../../../../escaped", `..\..\..\..\escaped`, filepath.Join(outer, "escaped"), "..", "$(touch " + outer + "/run); `touch " + outer + "/run`", "../../readersync.opml"}
	s, entries := &routes{}, ""
	for i, title := range titles {
		href := "/books/" + string(rune('a'+i))
		entries += strings.Replace(entry(title, href, ""), "Ann Onym", "../..", 1)
		s.set(href, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Disposition", `attachment; filename="../../../../escaped.epub"`)
			file(testkit.Zip(testkit.Member{Name: "../../../../escaped.epub", Data: testkit.EPUB(title)}))(w, r)
		})
	}
	s.set("/opds", catalog(entries)).set("/feed", feed(item("../../escaped", "", "Text.")))
	url := webtest.Serve(t, s.serve).URL
	s.set("/list", document("text/x-opml", []byte(testkit.OPML(source("../../..", url+"/feed", `folder="../.." fulltext="never"`)+source("../../..", url+"/feed?2", `fulltext="never"`)))))
	library.Configure(t, source("Home", url+"/opds", `name="{author}{title}"`)+`<outline type="include" url="`+url+`/list"/>`)
	if pass := library.Sync(t); pass.Added <= len(titles) {
		t.Fatalf("want every book and an edition\n%s", pass.Result)
	}
	for _, name := range library.Files(t) {
		if !strings.HasPrefix(name, "Books/Home/") && !strings.HasPrefix(name, "News/") {
			t.Errorf("%s is outside its folder", name)
		}
	}
	for name := range everything(t, outer) {
		if !strings.HasPrefix(name, "a/b/library/") {
			t.Errorf("%s is outside the library", name)
		}
	}
}

func TestRemoteDocumentReadsNoLocalFile(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	dir := t.TempDir()
	local := func(name string, data []byte) string {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), data, 0o644))
		return filepath.ToSlash(filepath.Join(dir, name))
	}
	s := &routes{}
	server := webtest.Serve(t, s.serve)
	note, epub := local("note.txt", []byte("canary")), local("book.epub", testkit.EPUB("canary"))
	list := local("list.opml", []byte(testkit.OPML(source("canary", server.URL+"/unasked"))))
	news := local("feed.xml", []byte(`<rss><channel>`+item("canary", "", "canary")+`</channel></rss>`))
	picture := local("picture.jpg", testkit.JPEG(300, 300))

	s.set("/away", webtest.Status(http.StatusFound, "Location", "file://"+epub)).
		set("/opds", catalog(`<link rel="next" href="file://`+news+`"/>`+entry("A", "file://"+epub, cover("file://"+picture))+entry("B", epub, "")+entry("C", "/away", ""))).
		set("/feed", document("application/rss+xml", []byte(`<!DOCTYPE rss SYSTEM "`+server.URL+`/unasked" [<!ENTITY local SYSTEM "file://`+note+`">`+
			`<!ENTITY remote SYSTEM "`+server.URL+`/unasked">]><rss version="2.0"><channel><item><title>Entity &local; &remote;</title></item>`+
			item("Links", "file://"+note, `<p>Text.</p><img src="file://`+picture+`"><img src="`+picture+`">`)+`</channel></rss>`))).
		set("/list", document("text/x-opml", []byte(testkit.OPML(`<outline type="include" url="file://`+list+`"/><outline type="include" url="`+list+`"/>`+
			source("File", "file://"+news)+source("Path", news)))))
	library := testkit.NewLibrary(t, source("Home", server.URL+"/opds")+source("News", server.URL+"/feed", `fulltext="always"`)+
		`<outline type="include" url="`+server.URL+`/list"/>`)
	pass := library.Sync(t)
	if files := library.Files(t); len(files) != 1 || !strings.HasPrefix(files[0], "News/News/") {
		t.Fatalf("got %q, want only the edition\n%s", files, pass.Result)
	}
	wantNowhere(t, "canary", library, pass.Result)
	wantCount(t, "requests that a local file or an entity named", len(server.Requests("/unasked")), 0)
	pictures := 0
	for name := range everything(t, library.Path("News")) {
		pictures += strings.Count(name, ".jpg") + strings.Count(name, ".png")
	}
	wantCount(t, "pictures, with the cover", pictures, 1)
}
