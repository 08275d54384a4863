package setup

import (
	"archive/zip"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"readersync/internal/testkit"
)

func articlePage(title string) string {
	return `<!doctype html><html><head><title>` + title + `</title><link rel="alternate" type="application/rss+xml" href="/feed"></head><body><article>` +
		strings.Repeat("<p>"+title+" is what this is about, at a length that leaves no doubt that it is an article, and a long one.</p>", 12) + `</article></body></html>`
}

// listed returns a library with no OPML file, whose address list has these paths of a new site.
func listed(t *testing.T, paths ...string) (*site, testkit.Library) {
	s, library := newSite(t), emptyLibrary(t)
	s.serve("/gates", articlePage("Gates"))
	s.serve("/walls", articlePage("Walls"))
	s.serve("/Tides.epub", string(testkit.EPUB("Tides")))
	writeList(t, library, s, paths...)
	return s, library
}

func writeList(t *testing.T, library testkit.Library, s *site, paths ...string) {
	text := "\ufeff# Mine\r\n"
	for _, path := range paths {
		if strings.HasPrefix(path, "/opds") {
			text += strings.Replace(s.URL, "//", "//"+user+":"+password+"@", 1) + path + "\r\n"
		} else {
			text += s.URL + path + "\r\n"
		}
	}
	library.Write(t, "readersync.txt", []byte(text))
}

func filesUnder(t *testing.T, library testkit.Library, folder string) []string {
	return slices.DeleteFunc(library.Files(t), func(name string) bool { return !strings.HasPrefix(name, folder) })
}

// textOf joins an edition's files, in their order.
func textOf(t *testing.T, library testkit.Library, edition string) string {
	archive, err := zip.OpenReader(library.Path(edition))
	testkit.Must(t, err)
	defer func() { testkit.Must(t, archive.Close()) }()
	var text strings.Builder
	for _, member := range archive.File {
		data, err := fs.ReadFile(archive, member.Name)
		testkit.Must(t, err)
		text.Write(data)
	}
	return text.String()
}

func TestTheAddressListAloneIsASetUp(t *testing.T) {
	testkit.Slow(t)
	s, library := listed(t, "/gates", "/opds/next", "/feed", "/Tides.epub", "/walls")
	typed := library.Read(t, "readersync.txt")
	want(t, library.Run(t, "check"), 0, "127.0.0.1 (readersync.txt line 6)", "5 sources, 0 problems")
	want(t, library.Run(t, "sync", "--dry-run"), 0, "4 added")
	testkit.Equal(t, library.Files(t))

	pass := library.Sync(t).Want(t, 0, testkit.Counts{Added: 4})
	if len(pass.Sources) != 4 || pass.Sources[0].Name != "Read later" {
		t.Errorf("the articles are not reported as one source:\n%s", pass.Result)
	}
	testkit.Equal(t, filesUnder(t, library, "Books"), "Books/127.0.0.1/A. Madeup - Flood.epub", "Books/127.0.0.1/Tides.epub")
	editions := filesUnder(t, library, "News/Read later/")
	if len(editions) != 1 || len(filesUnder(t, library, "News/Harbour & sea/")) != 1 {
		t.Fatal(library.Files(t))
	}
	_, afterGates, _ := strings.Cut(textOf(t, library, editions[0]), "Gates is what")
	testkit.Contains(t, afterGates, "Walls is what")
	testkit.Equal(t, []string{string(library.Read(t, "readersync.txt"))}, string(typed))

	// The catalog and the feed are followed, under lasting names.
	wantListed(t, library, "127.0.0.1/127.0.0.1", "Harbour & sea/Harbour & sea")
	want(t, library.Run(t, "status"), 0, "Harbour & sea")
	want(t, library.Run(t, "export"), 0, `type="opds"`, s.URL+"/feed")
	s.serve("/opds/next", catalog("Up next", book("Flood")+book("Ebb")))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
}

func TestWhatTheListBroughtDoesNotComeAgain(t *testing.T) {
	testkit.Slow(t)
	remove := func(library testkit.Library, names ...string) {
		for _, name := range names {
			testkit.Must(t, os.RemoveAll(library.Path(name)))
		}
	}
	for name, lost := range map[string][]string{
		"deleted":                  {"News", "Books"},
		"lost state":               {".readersync"},
		"both":                     {".readersync", "News", "Books"},
		"lost note":                {".readersync-lines"},
		"deleted, and a lost note": {".readersync-lines", "News", "Books"},
		"lost state and note":      {".readersync", ".readersync-lines"},
	} {
		t.Run(name, func(t *testing.T) {
			s, library := listed(t, "/gates", "/Tides.epub")
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
			remove(library, lost...)
			books, editions := filesUnder(t, library, "Books"), filesUnder(t, library, "News")
			want(t, library.Run(t, "sync"), 0)
			testkit.Equal(t, append(filesUnder(t, library, "Books"), filesUnder(t, library, "News")...), append(books, editions...)...)
			wantListed(t, library)

			writeList(t, library, s, "/walls", "/gates?utm_source=mail", "/Tides.epub")
			library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
			fresh := slices.DeleteFunc(filesUnder(t, library, "News"), func(name string) bool { return slices.Contains(editions, name) })
			if text := textOf(t, library, fresh[0]); !strings.Contains(text, "Walls") || strings.Contains(text, "Gates") {
				t.Errorf("the second edition has %s", text)
			}
		})
	}
}

func TestAFailingLineIsNamedAndComesLater(t *testing.T) {
	testkit.Slow(t)
	s, library := listed(t, "/gates", "/late", "/a-short-note")
	s.serve("/a-short-note", page("/feed"))
	pass := library.Sync(t).Want(t, 3, testkit.Counts{Added: 1, Failed: 2})
	testkit.Contains(t, pass.Problems(), "readersync.txt line 3", "404", "readersync.txt line 4: no article")
	s.serve("/late", articlePage("Lateness"))
	want(t, library.Run(t, "remove", s.URL+"/a-short-note"), 0, "readersync.txt")
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	library.Sync(t).Want(t, 0, testkit.Counts{})
	if pass := library.Run(t, "sync"); pass.Stderr != "" {
		t.Errorf("a list that is done with gives %s", pass)
	}
}

func TestABookThatFailedComesLater(t *testing.T) {
	testkit.Slow(t)
	s, library := listed(t, "/Tides.epub")
	whole := string(testkit.EPUB("Tides"))
	s.serve("/Tides.epub", whole[:len(whole)/2])
	library.Sync(t)
	testkit.Equal(t, filesUnder(t, library, "Books"))
	s.serve("/Tides.epub", whole)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	wantListed(t, library)
}

func TestASignInPageDoesNotUseUpAFeedsLine(t *testing.T) {
	testkit.Slow(t)
	s, library := listed(t, "/feed")
	s.serve("/feed", strings.ReplaceAll(articlePage("Our terms"), "alternate", "help"))
	library.Sync(t).Want(t, 1, testkit.Counts{Failed: 1})
	s.serve("/feed", feed("Harbour"))
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
	wantListed(t, library, "Harbour/Harbour")
}

func TestLinesThatDifferOnlyInAKeyAreTwo(t *testing.T) {
	testkit.Slow(t)
	_, library := listed(t, "/gates?key=0123456789abcdef", "/gates?key=fedcba9876543210")
	want(t, library.Run(t, "check"), 0, "2 sources, 0 problems")
}

func TestALongReadingListComesInSeveralEditions(t *testing.T) {
	testkit.Slow(t)
	var paths []string
	for i := range 210 {
		paths = append(paths, fmt.Sprint("/", i))
	}
	s, library := listed(t, paths...)
	for _, path := range paths {
		s.serve(path, articlePage("Number "+path[1:]+" here"))
	}
	testkit.Contains(t, library.Sync(t).Want(t, 0, testkit.Counts{Added: 1}).Stderr, "the next sync goes on")
	library.Sync(t, "--due").Want(t, 0, testkit.Counts{Added: 1})
	wantListed(t, library)
	editions := filesUnder(t, library, "News")
	one, two := textOf(t, library, editions[0]), textOf(t, library, editions[1])
	for _, path := range paths {
		if words := "Number " + path[1:] + " here is what"; strings.Contains(one, words) == strings.Contains(two, words) {
			t.Errorf("%s is in both editions, or in neither", path)
		}
	}
}

func TestALineCanBeChangedAndRemovedByName(t *testing.T) {
	testkit.Slow(t)
	s, library := listed(t, "/feed", "/sport")
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 2})
	want(t, library.Run(t, "add", "sport", "--set", "keep=2"), 0)
	testkit.Contains(t, file(t, library), `rs:keep="2"`)
	wantListed(t, library, "Sport/Sport", "Harbour & sea/Harbour & sea")
	library.Sync(t).Want(t, 0, testkit.Counts{})
	want(t, library.Run(t, "remove", "Sport"), 0)
	want(t, library.Run(t, "remove", "Harbour & sea"), 0)
	wantListed(t, library)
	testkit.Equal(t, []string{string(library.Read(t, "readersync.txt"))}, "# Mine\r\n# "+s.URL+"/feed\r\n# "+s.URL+"/sport\r\n")
}

func TestCheckNamesTheListsSlips(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	library.Write(t, "Readersync.txt.txt", []byte("My list\nhttps://a.example/\nhtps://b.example/\nhttps://A.example\nhttps://http://c.example/\n"))
	want(t, library.Run(t, "check"), 3, "line 1: warning: this line is not an address", "line 3: this is not a web address",
		"line 4: warning: this address is already on line 2", "line 5: warning: the address begins twice", "2 sources")
}

func TestImportTakesOtherProgramsLists(t *testing.T) {
	testkit.Slow(t)
	s, library := listed(t, "/gates")
	files := map[string]string{
		"part_000000.csv": "title,url,time_added,tags,status\nGates," + s.URL + "/gates,1,,unread\nWalls," + s.URL + "/walls,2,,unread\n" +
			"Old," + s.URL + "/old,3,,archive\nOdd,nothing,4,,unread\n",
		"Tides.url": "[InternetShortcut]\r\nURL=" + s.URL + "/Tides.epub\r\n",
		"opds.lua": `return {["servers"] = {[1] = {["title"] = "Attic", ["url"] = "` + s.URL + `/opds/next", ["username"] = "` + user +
			`", ["password"] = "` + password + `"}}}`,
		"feed_config.lua": `return {{"` + s.URL + `/sport", limit = 5, enable_filter = true, filter_element = "<<"}}`,
	}
	dir := t.TempDir()
	for name, says := range map[string][]string{
		"part_000000.csv": {"Added 1 line", "1 already there", "1 archived article", "part_000000.csv line 5"},
		"Tides.url":       {"Added 1 line"},
		"opds.lua":        {"Added 1 source"},
		"feed_config.lua": {"Added 1 source", "feed_config.lua line 1: one setting is left out"},
	} {
		testkit.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(files[name]), 0o644))
		want(t, library.Run(t, "import", filepath.Join(dir, name)), 0, says...)
		want(t, library.Run(t, "import", filepath.Join(dir, name)), 0, "Added 0")
	}
	testkit.Contains(t, file(t, library), `rs:limit="5"`)
	library.Sync(t).Want(t, 0, testkit.Counts{Added: 4})
	testkit.Equal(t, filesUnder(t, library, "Books"), "Books/127.0.0.1/Tides.epub", "Books/Attic/A. Madeup - Flood.epub")
}

func TestAListThatIsATableCanBeEdited(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	library.Write(t, "readersync.txt", []byte("title,url\nOne,https://a.example/\nTwo,https://b.example/\n"))
	want(t, library.Run(t, "remove", "a.example"), 0)
	wantListed(t, library, "b.example/b.example")
}

func TestImportSaysWhatIsNoFile(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	library.Write(t, "in/list.csv", []byte("https://a.example/"))
	want(t, library.Run(t, "import", library.Dir), 2, "is a folder")
	want(t, library.Run(t, "import", "https://a.example/list?key="+password), 2, "readersync add")
	want(t, library.Run(t, "add", library.Path("in/list.csv")), 2, "readersync import")
}

func TestImportNamesAFilesSlips(t *testing.T) {
	testkit.Slow(t)
	library := emptyLibrary(t)
	library.Write(t, "in/mine.opml", []byte(testkit.OPML("<outline xmlUrl='https://a.example/'/>\nhttps://b.example/feed")))
	want(t, library.Run(t, "import", library.Path("in/mine.opml")), 0, "Added 1 source", "mine.opml line 3: an address stands here by itself")
}

func TestALineIsBroughtWhateverTheDefaultsFilter(t *testing.T) {
	testkit.Slow(t)
	_, library := listed(t, "/gates", "/Tides.epub", "/Lost.epub")
	library.Configure(t, `<rs:defaults include="comets" maxAge="1d" mirror="true" keep="1"/>`)
	library.Sync(t).Want(t, 3, testkit.Counts{Added: 2, Failed: 1})
	// The line that failed waits for its next try.
	library.Sync(t, "--due").Want(t, 0, testkit.Counts{})
}

func TestAListOfPostsIsFollowedThoughItReadsLikeAnArticle(t *testing.T) {
	testkit.Slow(t)
	for _, path := range []string{"/blog/", "/tag/sea"} {
		s, library := listed(t, path)
		s.serve(path, articlePage("Posts"))
		library.Sync(t).Want(t, 0, testkit.Counts{Added: 1})
		wantListed(t, library, "Harbour & sea/Harbour & sea")
	}
}
